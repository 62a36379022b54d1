import { type ReactElement, useState } from "react";
import { panelsInReach, toggleHidden } from "../app/arrange.ts";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { useSelection } from "./widgets/hooks.ts";
import { errorLines, listLines } from "./widgets/lines.ts";

const HINTS: readonly Hint[] = [
  ["Space", "hide, show"],
  ["Esc", "close"],
  ["Enter", "zoom"],
];

/** `panels` are the ids of those that the view has room for. One that gets room later joins them. */
export function PanelsDialog({ panels }: { readonly panels: readonly string[] }): ReactElement {
  const { state, close } = useDialog();
  const { pane } = state;
  const room = useTextRoom(48);
  const [ids, setIds] = useState([...new Set([...panels, ...pane.hidden])]);
  const [error, setError] = useState<string | null>(null);
  const selection = useSelection(ids.length);
  useKeys((key) => {
    const id = ids[selection.index];
    setError(null);
    if (selection.move({ j: "down", k: "up" }[key] ?? key) !== null) return;
    if (key === "enter") {
      pane.zoomed = id;
      close();
    } else if (key === "space") {
      setError(toggleHidden(state, id));
      setIds([...new Set([...ids, ...panelsInReach(state)])]);
    }
  });
  const rows = ids.map((id) => ({ label: `[${pane.hidden.includes(id) ? " " : "x"}] ${id}` }));
  const errors = errorLines(error, room.width);
  const { visible, position } = selection.scroll(room.height - errors.length);
  const lines = [...listLines(rows, room.width, visible, selection.index), ...errors];
  return <DialogFrame title="Panels" room={room} hints={HINTS} position={position} lines={lines} />;
}
