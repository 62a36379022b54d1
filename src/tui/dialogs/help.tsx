import { type ReactElement, useRef, useState } from "react";
import type { ScreenState } from "../app/screen-state.ts";
import type { Action } from "../keys/action.ts";
import { KEY_TABLE } from "../keys/key-table.ts";
import { type Keymap, keyLabel } from "../keys/keymap.ts";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { useSelection } from "./widgets/hooks.ts";
import { type Line, padTo, paragraph } from "./widgets/lines.ts";
import { editField, fieldLine, textField } from "./widgets/text-field.ts";

const KEYS_WIDTH = 7;
const COLUMN_WIDTH = 38;
const MOST_COLUMNS = 3;
const ADVICE_ROWS = 2;
const GLOSSARY = "OBI is the book's imbalance, from -1 (all asks) to +1 (all bids). CVD is volume bought less sold.";

/** A heading, or an action. */
type Entry = string | Action;

/** A key finds its action, and words find those that have them all. */
function entriesFor(text: string, keys: Keymap): Entry[] {
  const groups = Object.entries(KEY_TABLE);
  if (text === "") return groups.flatMap(([heading, actions]) => [heading, ...actions]);
  const words = text.toLowerCase().split(/\s+/);
  const hasWords = (...texts: string[]): boolean => words.every((word) => texts.join(" ").toLowerCase().includes(word));
  const rankOf = ({ name, does, more = "", views = [] }: Action, heading: string): number =>
    [
      keys.of(name).some((key) => key === text || keyLabel(key) === text),
      does.startsWith(text),
      hasWords(does),
      hasWords(does, name, more, heading, ...views),
    ].indexOf(true);
  return groups
    .flatMap(([heading, actions]) => actions.map((action) => ({ action, rank: rankOf(action, heading) })))
    .filter(({ rank }) => rank >= 0)
    .sort((a, b) => a.rank - b.rank)
    .map(({ action }) => action);
}

function entryLine(entry: Entry | undefined, isChosen: boolean, { keys, theme }: ScreenState, width: number): Line {
  if (typeof entry !== "object") return [[padTo(entry ?? "", width), "accent"]];
  const labels = keys.of(entry.name).map((key) => keyLabel(key, theme.ascii));
  const label = labels.join(" ").length <= KEYS_WIDTH ? labels.join(" ") : labels[0].replace("Shift+", "S-");
  return [
    [isChosen ? "›" : " ", "accent"],
    [padTo(label, KEYS_WIDTH + 1), "strong"],
    [padTo(entry.does, width - KEYS_WIDTH - 2), isChosen ? "accent" : "plain"],
  ];
}

function adviceOn({ name, more = "", views }: Action): string {
  return [more.replaceAll("`", ""), views && `In: ${views.join(", ")}.`, `(${name})`].filter(Boolean).join(" ");
}

/** Every action with its keys, in as many columns as fit. Typing narrows them, and Enter runs the chosen one. */
export function HelpDialog({ run }: { run(action: Action): void }): ReactElement {
  const { state, close, room: most } = useDialog();
  const columns = Math.max(1, Math.min(MOST_COLUMNS, Math.floor((most.width - 4) / COLUMN_WIDTH)));
  const room = useTextRoom(columns * COLUMN_WIDTH + 4);
  const [field, setField] = useState(textField());
  const entries = entriesFor(field.text.trim(), state.keys);
  const actions = entries.filter((entry) => typeof entry === "object");
  const selection = useSelection(actions.length);
  const chosen = actions.at(selection.index);
  const all = entriesFor("", state.keys).length;
  const rows = Math.max(1, Math.min(Math.ceil(all / columns), room.height - ADVICE_ROWS - 2));
  const place = chosen ? entries.indexOf(chosen) : 0;

  useKeys((key, input) => {
    if (selection.move(key) !== null) return;
    if (key === "left" || key === "right") {
      const beside = Math.max(0, Math.min(entries.length - 1, place + (key === "left" ? -rows : rows)));
      selection.select(entries.slice(0, beside).filter((entry) => typeof entry === "object").length);
    } else if (key === "enter" || (key === "?" && field.text === "")) {
      close();
      if (key === "enter" && chosen) run(chosen);
    } else {
      setField(editField(field, input));
      selection.select(0);
    }
  });

  // It scrolls sideways, a column at a time.
  const first = useRef(0);
  const column = Math.floor(place / rows);
  first.current = Math.max(column - columns + 1, Math.min(first.current, column));
  const lineAt = (row: number): Line =>
    Array.from({ length: columns }, (_, index) => entries[(first.current + index) * rows + row]).flatMap((entry) =>
      entryLine(entry, entry === chosen, state, Math.floor(room.width / columns)),
    );
  const isUntouched = field.text === "" && selection.index === 0;
  const advice = isUntouched ? GLOSSARY : chosen ? adviceOn(chosen) : "No action has those words.";
  const adviceLines = paragraph(advice, room.width, "muted", ADVICE_ROWS);
  const lines: Line[] = [
    [["> ", "accent"], ...fieldLine(field, room.width - 2), [field.text === "" ? "type to search" : "", "muted"]],
    ...Array.from({ length: rows }, (_, row) => lineAt(row)),
    [],
    ...Array.from({ length: ADVICE_ROWS }, (_, row) => adviceLines[row] ?? []),
  ];
  const isCut = entries.length > rows * columns;
  const more: Hint[] = isCut ? [["←→", "more"]] : [];
  const hints: Hint[] = [["Enter", "run"], ["Esc", "close"], ["↑↓", "choose"], ...more];
  const position = isCut ? `${selection.index + 1} of ${actions.length}` : "";
  return <DialogFrame title="Keys" room={room} hints={hints} position={position} lines={lines} />;
}
