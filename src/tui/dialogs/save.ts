import { indicatorsOf } from "../../config/chart.ts";
import { formatDuration } from "../../core/timeframe.ts";
import type { Dialog } from "./dialog.ts";
import type { DialogContext } from "./dialog-context.ts";
import { Confirm } from "./widgets/confirm.tsx";

const listOf = (names: readonly string[]): string => names.join(", ") || "none";

export function saveDialog({ state: { session, chart, timeframe }, dialogs }: DialogContext): Dialog {
  return new Confirm(dialogs, {
    title: "Save the set-up",
    verb: "save",
    question: "Write this to your configuration, for the next time.",
    facts: [
      { label: "timeframe", detail: formatDuration(timeframe) },
      { label: "indicators", detail: listOf(indicatorsOf(chart).map(({ spec }) => spec.label)) },
      { label: "strategies", detail: listOf(session.strategies) },
      { label: "alerts", detail: listOf(session.alerts) },
    ],
    run: async () => `Saved to ${await session.save({ chart, timeframe })}`,
  });
}
