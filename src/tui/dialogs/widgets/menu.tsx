import type { ReactElement } from "react";
import type { Size } from "../../../render/draw/surface.ts";
import { type Dialog, type DialogInput, keyName } from "../dialog.ts";
import type { DialogStack } from "../dialog-stack.ts";
import { Attempt } from "./attempt.ts";
import { DialogFrame, FRAME_COLUMNS, FRAME_ROWS, type Hint } from "./dialog-frame.tsx";
import { listLines, type Row } from "./lines.ts";
import { Selection } from "./selection.ts";

export interface MenuItem extends Row {
  change(): void | Promise<void>;
  remove(): void | Promise<void>;
  /** A third thing to do with it, on the space bar. */
  readonly toggle?: { readonly does: string; run(): void };
}

export interface MenuSetup {
  readonly title: string;
  /** The first row: "Add an alert". */
  readonly addLabel: string;
  add(): void;
  items(): readonly MenuItem[];
}

/** Things that are set up, to add to, change or remove. */
export class Menu implements Dialog {
  readonly width = 68;
  private readonly selection = new Selection();
  private readonly attempt: Attempt;

  constructor(
    stack: DialogStack,
    private readonly setup: MenuSetup,
  ) {
    this.attempt = new Attempt(stack, this);
  }

  handle(input: DialogInput): void {
    const key = { j: "down", k: "up" }[keyName(input)] ?? keyName(input);
    const items = this.setup.items();
    this.attempt.error = null;
    this.selection.keepWithin(items.length + 1);
    if (this.attempt.isBusy || this.selection.move(key, items.length + 1)) return;
    const item: MenuItem | undefined = items[this.selection.index - 1];
    if (key === "a" || key === "+" || (key === "enter" && !item)) this.setup.add();
    else if (item && key === "enter") this.attempt.run(item.change);
    else if (item && (key === "d" || key === "delete")) this.attempt.run(item.remove);
    else if (key === "space") item?.toggle?.run();
  }

  render(room: Size): ReactElement {
    const items = this.setup.items();
    const rows = [{ label: `+ ${this.setup.addLabel}` }, ...items];
    const width = room.width - FRAME_COLUMNS;
    const news = this.attempt.lines(width, 4);
    const visible = this.selection.visible(rows.length, room.height - FRAME_ROWS - news.length);
    return (
      <DialogFrame
        title={this.setup.title}
        room={room}
        hints={hintsFor(items[this.selection.index - 1], items.length)}
        position={this.selection.position(rows.length, visible.length)}
        columns={[[...listLines(rows, visible, this.selection.index, width), ...news]]}
      />
    );
  }
}

function hintsFor(item: MenuItem | undefined, count: number): Hint[] {
  const choose: Hint[] = count > 0 ? [["↑↓", "choose"]] : [];
  if (!item) return [["Enter", "add"], ["Esc", "close"], ...choose];
  const toggle: Hint[] = item.toggle ? [["Space", item.toggle.does]] : [];
  return [["Enter", "change"], ["d", "remove"], ["Esc", "close"], ...toggle, ...choose];
}
