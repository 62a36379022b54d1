import { formatDuration } from "../../core/timeframe.ts";
import type { Dialog } from "./dialog.ts";
import type { DialogContext } from "./dialog-context.ts";
import { Confirm } from "./widgets/confirm.tsx";

/** It exports the moment at which it was opened, though the screen plays on behind it. */
export function exportDialog(context: DialogContext): Dialog {
  const { session, player, chart, timeframe, view, zone } = context.state;
  const { cursor, time } = player;
  const text = context.frameText();
  return new Confirm(context.dialogs, {
    title: "Export",
    verb: "export",
    question: "Write what is on screen to new files: this view as text, and its bars as a table.",
    facts: [
      { label: "market", detail: cursor.instrument.name },
      { label: "time", detail: `${zone.date(time)} ${zone.clock(time)} ${zone.label(time)}` },
      { label: "view", detail: `${view}, ${formatDuration(timeframe)} bars` },
    ],
    run: async () => `Wrote ${await session.exportScreen(cursor, { chart, timeframe }, text)}`,
  });
}
