import { type ReactElement, useState } from "react";
import { useDialog, useKeys } from "../dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./dialog-frame.tsx";
import { useAttempt } from "./hooks.ts";
import { type Line, listLines, paragraph, type Row } from "./lines.ts";
import { editField, fieldLine, textField } from "./text-field.ts";

interface ConfirmProps {
  readonly title: string;
  readonly verb: string;
  /** It may depend on the name that has been typed. */
  question(name: string): string;
  readonly facts: readonly Row[];
  /** A name that may be typed, and what it means to leave it out. */
  readonly name?: { readonly text?: string; readonly placeholder: string };
  /** Resolves to what was done, in words. */
  onConfirm(name: string): Promise<string>;
}

/** Says what is about to be written, and then where it went. That stays until a key, so that a path can be copied. */
export function Confirm({ title, verb, question, facts, name, onConfirm }: ConfirmProps): ReactElement {
  const { close } = useDialog();
  const room = useTextRoom(72);
  const attempt = useAttempt(room.width);
  const [field, setField] = useState(textField(name?.text, true));
  const [outcome, setOutcome] = useState<string | null>(null);
  const typed = field.text.trim();
  useKeys((key, input) => {
    if (attempt.isBusy) return;
    if (key === "enter" && outcome !== null) close();
    else if (key === "enter") attempt.run(() => onConfirm(typed).then(setOutcome));
    else if (name && outcome === null) {
      attempt.clear();
      setField(editField(field, input));
    }
  });
  if (outcome !== null) {
    const lines = outcome
      .split("\n")
      .flatMap((text) => paragraph(text, room.width, "good", room.height))
      .slice(0, room.height);
    return <DialogFrame title={title} room={room} hints={[["Enter", "close"]]} lines={lines} />;
  }
  const empty: Line = field.text === "" ? [[name?.placeholder ?? "", "muted"]] : [];
  const nameLines: Line[] = name ? [[], [["name > ", "accent"], ...fieldLine(field, room.width - 7), ...empty]] : [];
  const foot = [...nameLines, ...attempt.lines];
  const asking = [...paragraph(question(typed), room.width, "plain", 3), [], ...listLines(facts, room.width)];
  const lines = [...asking.slice(0, room.height - foot.length), ...foot];
  const cancel: Hint = ["Esc", "cancel"];
  return <DialogFrame title={title} room={room} hints={[["Enter", verb], cancel]} lines={lines} />;
}
