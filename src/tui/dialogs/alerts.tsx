import type { ReactElement } from "react";
import { useDialog } from "./dialog-stack.tsx";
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
function AlertPrompt({ index }: { readonly index: number }): ReactElement {
  const { state, close } = useDialog();
  const { session } = state;
  const text = session.alerts.at(index);
  return (
    <Prompt
      title={text === undefined ? "Add an alert" : "Change the alert"}
      width={68}
      text={text}
      placeholder="a metric, then >, < or crosses, then a level"
      verb="set"
      examples={EXAMPLES}
      onSubmit={(typed) => session.setAlerts([...new Set(session.alerts.toSpliced(index, 1, typed))]).then(close)}
    />
  );
}

export function AlertsDialog(): ReactElement {
  const { state, open } = useDialog();
  const { session } = state;
  const edit = (index: number): void => open(<AlertPrompt index={index} />);
  const items = session.alerts.map((label, index) => ({
    label,
    change: () => edit(index),
    remove: () => session.setAlerts(session.alerts.toSpliced(index, 1)),
  }));
  return <Menu title="Alerts" addLabel="Add an alert" items={items} onAdd={() => edit(items.length)} />;
}
