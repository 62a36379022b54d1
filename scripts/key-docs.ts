// Writes docs/keys.md from the key table: `node --import tsx scripts/key-docs.ts`.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Action } from "../src/tui/keys/action.ts";
import { KEY_TABLE } from "../src/tui/keys/key-table.ts";
import { keyLabel } from "../src/tui/keys/keymap.ts";

export const KEY_DOCS_PATH = fileURLToPath(new URL("../docs/keys.md", import.meta.url));

const INTRODUCTION = `<!-- Made by scripts/key-docs.ts from src/tui/keys/key-table.ts. Change those, then run the script. -->

# Keys

\`?\` lists these on screen: type a word to search them, and press Enter to run one. That is also the way to an action
with no key. A key that can do nothing says why in the last row. To [change a key](configuration.md#keys), use its
action's name.`;

const IN_A_DIALOG = [
  ["`↑` `↓` or `Tab`", "Choose a row or a field."],
  ["`Enter`", "Apply it. A wrong value is explained where you typed it."],
  ["`Esc`", "Go back."],
  ["`a`", "Add an indicator, a strategy or an alert to its list."],
  ["`d` or `Delete`", "Remove the chosen one."],
  ["`Space`", "Hide or show the chosen indicator; change a field that has choices."],
  ["`Ctrl+W` `Ctrl+U` `Ctrl+K`", "Delete a word, to the start or to the end, as in a shell."],
];

const MOUSE = `## Mouse

With \`--mouse\`, a click or a drag on the scrubber goes to that time, and the wheel steps by bars. Most terminals then
select text only while Shift is held, which is why the mouse is off by default.`;

function rowOf({ name, keys, does, more, views }: Action): string[] {
  const labels = keys.split(" ").flatMap((key) => (key === "" ? [] : `\`${keyLabel(key).replace("|", "\\|")}\``));
  const sentences = [`${does[0].toUpperCase()}${does.slice(1)}.`, more, views && `In: ${views.join(", ")}.`];
  return [labels.join(" or "), sentences.filter(Boolean).join(" "), `\`${name}\``];
}

function section(title: string, rows: readonly string[][]): string {
  const head = ["Keys", "Action", "Name"].slice(0, rows[0].length);
  const lines = [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`);
  return [`## ${title}`, "", ...lines].join("\n");
}

export function keyDocs(): string {
  const groups = Object.entries(KEY_TABLE).map(([title, actions]) => section(title, actions.map(rowOf)));
  return `${[INTRODUCTION, ...groups, section("In a dialog", IN_A_DIALOG), MOUSE].join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(KEY_DOCS_PATH, keyDocs());
