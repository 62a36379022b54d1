// The dialogs that write files.
import { type ReactElement, useState } from "react";
import { indicatorsOf } from "../../config/chart.ts";
import { formatDuration } from "../../core/timeframe.ts";
import type { Scene } from "../views/scene.ts";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { useAttempt } from "./widgets/hooks.ts";
import { listLines, paragraph, type Row } from "./widgets/lines.ts";

interface ConfirmProps {
  readonly title: string;
  readonly verb: string;
  readonly question: string;
  readonly facts: readonly Row[];
  /** Resolves to what was done, in words. */
  onConfirm(): Promise<string>;
}

/** Says what is about to be written, and then where it went. That stays until a key, so that a path can be copied. */
function Confirm({ title, verb, question, facts, onConfirm }: ConfirmProps): ReactElement {
  const { close } = useDialog();
  const room = useTextRoom(72);
  const attempt = useAttempt(room.width);
  const [outcome, setOutcome] = useState<string | null>(null);
  useKeys((key) => {
    if (key !== "enter" || attempt.isBusy) return;
    if (outcome === null) attempt.run(() => onConfirm().then(setOutcome));
    else close();
  });
  if (outcome !== null) {
    const lines = paragraph(outcome, room.width, "good", room.height);
    return <DialogFrame title={title} room={room} hints={[["Enter", "close"]]} lines={lines} />;
  }
  const asking = [...paragraph(question, room.width, "plain", 3), [], ...listLines(facts, room.width)];
  const lines = [...asking.slice(0, room.height - attempt.lines.length), ...attempt.lines];
  const cancel: Hint = ["Esc", "cancel"];
  return <DialogFrame title={title} room={room} hints={[["Enter", verb], cancel]} lines={lines} />;
}

/** It exports the moment at which it was opened, though the screen plays on behind it. */
export function ExportDialog({ scene, time, text }: { scene: Scene; time: number; text: string }): ReactElement {
  const { session } = useDialog().state;
  const { cursor, chart, timeframe, view, zone } = scene;
  return (
    <Confirm
      title="Export"
      verb="export"
      question="Write what is on screen to new files: this view as text, and its bars as a table."
      facts={[
        { label: "market", detail: cursor.instrument.name },
        { label: "time", detail: `${zone.date(time)} ${zone.clock(time)} ${zone.label(time)}` },
        { label: "view", detail: `${view}, ${formatDuration(timeframe)} bars` },
      ]}
      onConfirm={async () => `Wrote ${await session.exportScreen(cursor, { chart, timeframe }, text)}`}
    />
  );
}

const listOf = (names: readonly string[]): string => names.join(", ") || "none";

export function SaveDialog(): ReactElement {
  const { session, chart, pane } = useDialog().state;
  const { timeframe } = pane;
  return (
    <Confirm
      title="Save the set-up"
      verb="save"
      question="Write this to your configuration, for the next time."
      facts={[
        { label: "timeframe", detail: formatDuration(timeframe) },
        { label: "indicators", detail: listOf(indicatorsOf(chart).map(({ spec }) => spec.label)) },
        { label: "strategies", detail: listOf(session.strategies) },
        { label: "alerts", detail: listOf(session.alerts) },
      ]}
      onConfirm={async () => `Saved to ${await session.save({ chart, timeframe })}`}
    />
  );
}
