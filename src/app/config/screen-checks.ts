// What only the screen's own tables can say about a configuration's `keys` and `screen`.
import type { JsonPath } from "../../config/json-text.ts";
import type { Configuration, SavedScreen } from "../../config/schema.ts";
import {
  certainName,
  errorAt,
  type Remark,
  renameTo,
  setTo,
  unknownName,
  warningAt,
} from "../../config/validation/finding.ts";
import { suggestName } from "../../core/nearest.ts";
import type { Action } from "../../tui/keys/action.ts";
import { ACTIONS } from "../../tui/keys/key-table.ts";
import { Keymap, keyChoices } from "../../tui/keys/keymap.ts";
import { isKeyName, KEY_WORDS } from "../../tui/terminal/input-decoder.ts";
import { VIEW_NAMES } from "../../tui/views/scene.ts";

/** So that there is always a way out. */
const FIXED = { action: "interrupt", key: "ctrl+c" };

function unknownKeyOf(path: JsonPath, what: string, known: readonly string[]): Remark {
  const typed = String(path.at(-1));
  const meant = certainName(typed, known);
  return errorAt(
    path,
    `There is no ${what} "${typed}".`,
    suggestName(typed, known),
    meant ? renameTo(path, meant) : undefined,
  );
}

function wrongKey(path: JsonPath, key: string): Remark {
  const meant = key
    .toLowerCase()
    .replace(/^(ctrl|shift)[- ]/, "$1+")
    .replace(/^ $/, "space")
    .replace(/^esc$/, "escape");
  const message = `"${key}" is no key that a terminal reports.`;
  if (isKeyName(meant)) return errorAt(path, message, `Write "${meant}".`, setTo(path, meant));
  return errorAt(
    path,
    message,
    `Write one character, ctrl+ and a letter but h, i, j or m, or one of: ${KEY_WORDS.join(", ")}.`,
  );
}

/** They could both want a key at one time. */
const overlap = (a: Action, b: Action): boolean =>
  !a.when === !b.when && (a.views?.some((view) => b.views?.includes(view) ?? true) ?? true);

export function keyRemarks(keys: NonNullable<Configuration["keys"]>): Remark[] {
  const chosen = keyChoices(keys);
  const keymap = new Keymap(ACTIONS, chosen);
  const seen: { action: Action; key: string }[] = [];
  const remarksOn = (action: Action, key: string, path: JsonPath): Remark[] => {
    if (!isKeyName(key)) return [wrongKey(path, key)];
    if (key === FIXED.key) return [errorAt(path, `${key} always quits.`, "Choose another key.")];
    const rival = seen.find((other) => other.key === key && other.action !== action && overlap(other.action, action));
    seen.push({ action, key });
    if (rival) return [errorAt(path, `"${key}" is given to "${rival.action.name}" too.`, "Give it to one of them.")];
    return ACTIONS.filter(
      ({ name, keys }) => keys.split(" ").includes(key) && !chosen[name] && keymap.of(name).length === 0,
    ).map(({ name }) =>
      warningAt(
        path,
        `"${key}" was the key of "${name}", which now has none.`,
        `Give "${name}" another key, or [] if it needs none.`,
      ),
    );
  };
  return Object.entries(chosen).flatMap(([name, list]) => {
    const path = ["keys", name];
    const action = ACTIONS.find((each) => each.name === name);
    if (!action)
      return [
        unknownKeyOf(
          path,
          "action",
          ACTIONS.map(({ name }) => name),
        ),
      ];
    if (name === FIXED.action) return [errorAt(path, `${FIXED.key} always quits.`, 'To add a key, give it to "quit".')];
    return list.flatMap((key, index) => remarksOn(action, key, Array.isArray(keys[name]) ? [...path, index] : path));
  });
}

export function screenRemarks({ panes, focus }: Partial<SavedScreen>): Remark[] {
  const isView = (name: string): boolean => VIEW_NAMES.some((view) => view === name);
  const ofPanes = (panes ?? []).flatMap((pane, index) => {
    const path = ["screen", "panes", index];
    const byView = (["hidden", "groupings"] as const).flatMap((key) =>
      Object.keys(pane[key] ?? {}).flatMap((view) =>
        isView(view) ? [] : unknownKeyOf([...path, key, view], "view", VIEW_NAMES),
      ),
    );
    return pane.view && !isView(pane.view)
      ? [unknownName([...path, "view"], "view", pane.view, VIEW_NAMES), ...byView]
      : byView;
  });
  const hasFocus = !focus || focus <= (panes?.length ?? 1);
  return hasFocus
    ? ofPanes
    : [...ofPanes, errorAt(["screen", "focus"], `There is no pane ${focus}.`, "Write 1, or add a pane.")];
}
