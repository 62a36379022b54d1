import { type ReactElement, useState } from "react";
import { type Binding, keyLabels } from "../keys/binding.ts";
import { KEY_TABLE } from "../keys/key-table.ts";
import { VIEW_NAMES } from "../views/scene.ts";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { type Line, padTo, widest } from "./widgets/lines.ts";

const WIDTH = 78;
const SCROLL_STEPS: Readonly<Record<string, number>> = { up: -1, k: -1, down: 1, j: 1, pageup: -8, pagedown: 8 };

const labelOf = (binding: Binding): string => {
  const [usual, second = []] = keyLabels(binding);
  const all = [...usual, ...second].join(" ");
  return all.length <= 12 ? all : usual[0] + (second.length > 0 ? ` ${second.join(" ")}` : "");
};

function column(groups: readonly Binding["group"][]): Line[] {
  const bindings = KEY_TABLE.filter(({ group }) => groups.includes(group));
  const width = widest(bindings.map(labelOf)) + 1;
  return groups.flatMap((name): Line[] => [
    [[name, "accent"]],
    ...bindings
      .filter(({ group }) => group === name)
      .map((binding): Line => [[padTo(labelOf(binding), width), "strong"], [` ${binding.does}`]]),
  ]);
}

const LEFT = column(["Time", "Program"]);
const RIGHT = column(["Look", "Set up"]);
const NOTES: Line[] = [
  VIEW_NAMES.flatMap(
    (view, index): Line => [[`${index + 1}`, "strong"], [` ${view}${index < VIEW_NAMES.length - 1 ? "  " : ""}`]],
  ),
  [
    ["OBI", "strong"],
    [" book imbalance, -1 all asks to +1 all bids  ", "muted"],
    ["CVD", "strong"],
    [" bought less sold", "muted"],
  ],
];

/** The key table, in two columns where they fit. Any key but those that scroll closes it. */
export function HelpDialog(): ReactElement {
  const dialog = useDialog();
  const room = useTextRoom(WIDTH);
  const columns = dialog.room.width < WIDTH ? [[...LEFT, ...RIGHT]] : [LEFT, RIGHT];
  const hidden = Math.max(0, ...columns.map(({ length }) => length - room.height));
  const [scrolled, setScrolled] = useState(0);
  const first = Math.min(scrolled, hidden);
  useKeys((key) => (key in SCROLL_STEPS ? setScrolled(Math.max(0, first + SCROLL_STEPS[key])) : dialog.close()));
  const [lines, beside] = columns.map((all) => all.slice(first, first + room.height));
  const notes = beside && room.height > LEFT.length + NOTES.length ? [[], ...NOTES] : [];
  const scroll: Hint[] = hidden > 0 ? [["↑↓", "scroll"]] : [];
  const hints: Hint[] = [["Esc", "close"], ...scroll];
  return <DialogFrame title="Keys" room={room} hints={hints} lines={lines} beside={beside} foot={notes} />;
}
