import type { ReactElement } from "react";
import { confineAlert } from "../../engine/alerts/parse-alert.ts";
import { useDialog } from "./dialog-stack.tsx";
import { Menu } from "./widgets/menu.tsx";
import { Prompt } from "./widgets/prompt.tsx";

const EXAMPLES = [
  { label: "price > 70000 once", detail: "also drawn as a line" },
  { label: "sweep > $1M cooldown 5m", detail: "also liquidation, trade size" },
  { label: "wall pulled > $2M", detail: "or eaten" },
  { label: "obi > 0.6 for 5s", detail: "also spread, cvd, delta, volume" },
  { label: "price crosses ema:20", detail: "any indicator, or a number" },
  { label: "rsi:14 < 30", detail: "on the chart's timeframe" },
  { label: "signal entry", detail: "any strategy's entry, or exit" },
];
const FOR_ALL = { label: "all price > 70000", detail: "on every market; or name another" };

/** An index past the last alert adds one. */
function AlertPrompt({ index }: { readonly index: number }): ReactElement {
  const { state, close } = useDialog();
  const { session } = state;
  const text = session.alerts.at(index);
  // With one market there is nothing to choose, unless more can be added.
  const confines = text === undefined && (session.timelines.length > 1 || session.addMarket !== undefined);
  const set = (typed: string): Promise<void> => {
    const rule = confines ? confineAlert(typed, state.market) : typed;
    return session.setAlerts([...new Set(session.alerts.toSpliced(index, 1, rule))]).then(close);
  };
  return (
    <Prompt
      title={text === undefined ? "Add an alert" : "Change the alert"}
      width={68}
      text={text}
      placeholder={confines ? `a rule for ${state.market}` : "a metric, then >, < or crosses, then a level"}
      verb="set"
      examples={confines ? [...EXAMPLES, FOR_ALL] : EXAMPLES}
      onSubmit={set}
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
