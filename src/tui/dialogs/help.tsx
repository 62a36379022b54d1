import type { ReactElement } from "react";
import type { Size } from "../../render/draw/surface.ts";
import type { Toned } from "../app/ink/tone.tsx";
import { type Binding, keyLabels } from "../keys/binding.ts";
import { KEY_TABLE } from "../keys/key-table.ts";
import { VIEW_NAMES } from "../views/scene.ts";
import { type Dialog, type DialogInput, keyName } from "./dialog.ts";
import type { DialogStack } from "./dialog-stack.ts";
import { DialogFrame, FRAME_ROWS, type Hint } from "./widgets/dialog-frame.tsx";
import { padTo, widest } from "./widgets/lines.ts";

const WIDTH = 78;
const SCROLL_STEPS: Readonly<Record<string, number>> = { up: -1, k: -1, down: 1, j: 1, pageup: -8, pagedown: 8 };

const labelOf = (binding: Binding): string => {
  const [usual, second = []] = keyLabels(binding);
  const all = [...usual, ...second].join(" ");
  return all.length <= 12 ? all : usual[0] + (second.length > 0 ? ` ${second.join(" ")}` : "");
};

function column(groups: readonly Binding["group"][]): Toned[][] {
  const bindings = KEY_TABLE.filter(({ group }) => groups.includes(group));
  const width = widest(bindings.map(labelOf)) + 1;
  return groups.flatMap((name): Toned[][] => [
    [[name, "accent"]],
    ...bindings
      .filter(({ group }) => group === name)
      .map((binding): Toned[] => [[padTo(labelOf(binding), width), "strong"], [` ${binding.does}`]]),
  ]);
}

const LEFT = column(["Time", "Program"]);
const RIGHT = column(["Look", "Set up"]);
const NOTES: Toned[][] = [
  VIEW_NAMES.flatMap((view, index): Toned[] => [[`${index + 1}`, "strong"], [` ${view}${index < 5 ? "  " : ""}`]]),
  [
    ["OBI", "strong"],
    [" book imbalance, -1 all asks to +1 all bids  ", "muted"],
    ["CVD", "strong"],
    [" bought less sold", "muted"],
  ],
];

/** The key table, in two columns where they fit. Any key but those that scroll closes it. */
export class Help implements Dialog {
  readonly width = WIDTH;
  private firstRow = 0;

  constructor(private readonly stack: DialogStack) {}

  handle(input: DialogInput): void {
    const step = SCROLL_STEPS[keyName(input)];
    if (step === undefined) this.stack.close(this);
    else this.firstRow = Math.max(0, this.firstRow + step);
  }

  render(room: Size): ReactElement {
    const rows = room.height - FRAME_ROWS;
    const columns = room.width < WIDTH ? [[...LEFT, ...RIGHT]] : [LEFT, RIGHT];
    const hidden = Math.max(0, ...columns.map(({ length }) => length - rows));
    this.firstRow = Math.min(this.firstRow, hidden);
    const notes = columns.length > 1 && rows > LEFT.length + NOTES.length ? [[], ...NOTES] : [];
    const scroll: Hint[] = hidden > 0 ? [["↑↓", "scroll"]] : [];
    const visible = columns.map((lines) => lines.slice(this.firstRow, this.firstRow + rows));
    return (
      <DialogFrame title="Keys" room={room} hints={[["Esc", "close"], ...scroll]} columns={visible} foot={notes} />
    );
  }
}
