import { type ReactElement, useEffectEvent, useLayoutEffect, useState } from "react";
import { messageOf } from "../../../core/user-error.ts";
import { useDialog, useKeys } from "../dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./dialog-frame.tsx";
import { useAttempt, useSelection } from "./hooks.ts";
import { errorLines, type Line, listLines, paragraph, type Row } from "./lines.ts";
import { editField, fieldLine, textField } from "./text-field.ts";

const MOST_MATCHES_SHOWN = 12;

interface PromptProps {
  readonly title: string;
  readonly width: number;
  readonly text?: string;
  /** Shown while the field is empty. */
  readonly placeholder: string;
  /** What Enter does, in a word. */
  readonly verb: string;
  /** Enter works on an empty field too. */
  readonly takesEmpty?: boolean;
  /** Shown under the field, to be read. */
  readonly examples?: readonly Row[];
  /** Shown under the field, to choose from. */
  search?(text: string): readonly Row[] | Promise<readonly Row[]>;
  /** Gets the label of the chosen match, or else the text. What it throws is shown under the field. */
  onSubmit(text: string, retype: (text: string) => void): void | Promise<void>;
}

interface Matches {
  readonly rows: readonly Row[];
  readonly error?: string;
  /** The search that is to replace these. */
  readonly next?: Promise<Matches>;
}

/** The matches of a text, and the one that is chosen. A slow answer never replaces that to a later text. */
function useMatches(text: string, search: PromptProps["search"]) {
  const { change } = useDialog();
  const [matches, setMatches] = useState<Matches>({ rows: [] });
  const selection = useSelection(matches.rows.length);
  const find = useEffectEvent((typed: string) => search?.(typed) ?? []);
  const show = useEffectEvent((found: Matches) => {
    setMatches(found);
    selection.select(0);
  });
  useLayoutEffect(() => {
    const found = find(text);
    if (!(found instanceof Promise)) return show({ rows: found });
    let isWanted = true;
    const next = found.then(
      (rows): Matches => ({ rows }),
      (error) => ({ rows: [], error: messageOf(error) }),
    );
    setMatches((last) => ({ ...last, next }));
    void next.then((answer) => isWanted && show(answer)).then(change);
    return () => {
      isWanted = false;
    };
  }, [text, change]);
  return { matches, selection };
}

/** One line to type, with examples or matches beneath it. */
export function Prompt({ title, placeholder, verb, examples = [], search, ...props }: PromptProps): ReactElement {
  const dialog = useDialog();
  const room = useTextRoom(props.width);
  const attempt = useAttempt(room.width);
  const [field, setField] = useState(textField(props.text));
  const { matches, selection } = useMatches(field.text.trim(), search);

  const submit = (match?: Row): void | Promise<void> => {
    const text = match?.label ?? field.text.trim();
    if ((text !== "" || props.takesEmpty) && dialog.isOpen())
      return props.onSubmit(text, (other) => setField(textField(other)));
  };
  useKeys((key, input) => {
    if (attempt.isBusy || selection.move(key) !== null) return;
    if (key === "enter") {
      attempt.run(() => matches.next?.then(({ rows }) => submit(rows[0])) ?? submit(matches.rows[selection.index]));
      return;
    }
    const edited = editField(field, input);
    if (edited.text !== field.text) attempt.clear();
    setField(edited);
  });

  /** At least one row, so that the list does not jump when there is something to say. */
  const news = (): Line[] => {
    if (attempt.lines.length > 0) return attempt.lines;
    if (matches.error !== undefined) return errorLines(matches.error, room.width);
    if (matches.next) return [[["Searching…", "muted"]]];
    const hasNoMatch = search && matches.rows.length === 0 && field.text !== "";
    return paragraph(hasNoMatch ? "Nothing in the list matches: Enter takes it as typed." : "", room.width, "muted", 1);
  };
  const empty: Line = field.text === "" ? [[placeholder, "muted"]] : [];
  const head: Line[] = [[["> ", "accent"], ...fieldLine(field, room.width - 2), ...empty], ...news()];
  const rows = room.height - head.length;
  const { visible, position } = selection.scroll(Math.min(rows, MOST_MATCHES_SHOWN));
  const lines = [
    ...head,
    ...listLines(matches.rows, room.width, visible, selection.index),
    ...listLines(examples, room.width).slice(0, rows),
  ];
  const choose: Hint[] = matches.rows.length > 1 ? [["↑↓", "choose"]] : [];
  const hints: Hint[] = [["Enter", verb], ["Esc", "cancel"], ...choose];
  return <DialogFrame title={title} room={room} hints={hints} position={position} lines={lines} />;
}

/** The rows whose label holds the text, best first. Failing that, those whose detail does. */
export function matching(rows: readonly Row[], text: string): Row[] {
  const wanted = text.toLowerCase();
  const named = rows.filter(({ label }) => label.toLowerCase().includes(wanted));
  const rank = ({ label }: Row): number => (label === wanted ? -1 : label.toLowerCase().indexOf(wanted));
  if (named.length > 0) return named.sort((a, b) => rank(a) - rank(b));
  return rows.filter(({ detail }) => detail?.toLowerCase().includes(wanted));
}
