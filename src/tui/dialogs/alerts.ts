import type { Dialog } from "./dialog.ts";
import type { DialogContext } from "./dialog-context.ts";
import { Menu } from "./widgets/menu.tsx";
import { Prompt } from "./widgets/prompt.tsx";

const EXAMPLES = [
  { label: "obi > 0.6 for 5s", detail: "also spread, cvd, delta, volume" },
  { label: "price crosses ema:20", detail: "any indicator, or a number" },
  { label: "rsi:14 < 30", detail: "on the chart's timeframe" },
  { label: "trade size > 5", detail: "one large trade" },
  { label: "signal entry", detail: "any strategy's entry, or exit" },
];

/** An index past the last alert adds one. */
function alertPrompt({ state: { session }, dialogs }: DialogContext, index: number): Dialog {
  const text = session.alerts.at(index);
  return new Prompt(dialogs, {
    title: text === undefined ? "Add an alert" : "Change the alert",
    width: 68,
    text,
    placeholder: "a metric, then >, < or crosses, then a level",
    verb: "set",
    examples: EXAMPLES,
    async submit(typed, prompt) {
      await session.setAlerts([...new Set(session.alerts.toSpliced(index, 1, typed))]);
      dialogs.close(prompt);
    },
  });
}

export function alertsDialog(context: DialogContext): Dialog {
  const { session } = context.state;
  const edit = (index: number): void => context.dialogs.open(alertPrompt(context, index));
  return new Menu(context.dialogs, {
    title: "Alerts",
    addLabel: "Add an alert",
    add: () => edit(session.alerts.length),
    items: () =>
      session.alerts.map((label, index) => ({
        label,
        change: () => edit(index),
        remove: () => session.setAlerts(session.alerts.toSpliced(index, 1)),
      })),
  });
}
