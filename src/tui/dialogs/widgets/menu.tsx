import type { ReactElement } from "react";
import { useKeys } from "../dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./dialog-frame.tsx";
import { useAttempt, useSelection } from "./hooks.ts";
import { listLines, type Row } from "./lines.ts";

export interface MenuItem extends Row {
  /** What Enter does to it, if not "change". */
  readonly verb?: string;
  change(): void | Promise<void>;
  remove(): void | Promise<void>;
  /** A third thing to do with it, on the space bar. */
  readonly toggle?: { readonly does: string; run(): void };
}

interface MenuProps {
  readonly title: string;
  /** The first row: "Add an alert". */
  readonly addLabel: string;
  readonly items: readonly MenuItem[];
  onAdd(): void;
}

function hintsFor(item: MenuItem | undefined, count: number): Hint[] {
  const choose: Hint[] = count > 0 ? [["↑↓", "choose"]] : [];
  if (!item) return [["Enter", "add"], ["Esc", "close"], ...choose];
  const toggle: Hint[] = item.toggle ? [["Space", item.toggle.does]] : [];
  return [["Enter", item.verb ?? "change"], ["d", "remove"], ["Esc", "close"], ...toggle, ...choose];
}

/** Things that are set up, to add to, change or remove. */
export function Menu({ title, addLabel, items, onAdd }: MenuProps): ReactElement {
  const room = useTextRoom(68);
  const attempt = useAttempt(room.width);
  const rows = [{ label: `+ ${addLabel}` }, ...items];
  const selection = useSelection(rows.length);
  const item: MenuItem | undefined = items[selection.index - 1];
  useKeys((key) => {
    attempt.clear();
    if (attempt.isBusy || selection.move({ j: "down", k: "up" }[key] ?? key) !== null) return;
    if (key === "a" || key === "+" || (key === "enter" && !item)) onAdd();
    else if (item && key === "enter") attempt.run(item.change);
    else if (item && (key === "d" || key === "delete")) attempt.run(item.remove);
    else if (key === "space") item?.toggle?.run();
  });
  const { visible, position } = selection.scroll(room.height - attempt.lines.length);
  const lines = [...listLines(rows, room.width, visible, selection.index), ...attempt.lines];
  return (
    <DialogFrame title={title} room={room} hints={hintsFor(item, items.length)} position={position} lines={lines} />
  );
}
