// Writes docs/keys.md from the key table: `node --import tsx scripts/key-docs.ts`.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Binding, KEY_GROUPS, keyLabels } from "../src/tui/keys/binding.ts";
import { KEY_TABLE } from "../src/tui/keys/key-table.ts";

export const KEY_DOCS_PATH = fileURLToPath(new URL("../docs/keys.md", import.meta.url));

const INTRODUCTION = `<!-- Made by scripts/key-docs.ts from src/tui/keys/key-table.ts. Change those, then run the script. -->

# Keys

\`?\` shows these on screen. A key that can do nothing says why in the last row.`;

const IN_A_DIALOG = [
  ["`↑` `↓` or `Tab`", "Choose a row or a field."],
  ["`Enter`", "Apply it. A wrong value is explained where you typed it."],
  ["`Esc`", "Go back. With no dialog open, it turns the crosshair off."],
  ["`a`", "Add an indicator, a strategy or an alert to its list."],
  ["`d` or `Delete`", "Remove the chosen one."],
  ["`Space`", "Hide or show the chosen indicator; change a field that has choices."],
  ["`Ctrl+W` `Ctrl+U` `Ctrl+K`", "Delete a word, to the start or to the end, as in a shell."],
];

const MOUSE = `## Mouse

With \`--mouse\`, a click or a drag on the scrubber goes to that time, and the wheel steps by bars. Most terminals then
select text only while Shift is held, which is why the mouse is off by default.`;

function rowOf(binding: Binding): string[] {
  const keys = keyLabels(binding).map((labels) => labels.map((label) => `\`${label}\``).join(" "));
  const does = `${binding.does[0].toUpperCase()}${binding.does.slice(1)}.`;
  return [keys.join(" or "), [does, binding.more].filter(Boolean).join(" ")];
}

/** Its columns are aligned as the formatter would leave them. */
function section(title: string, rows: readonly string[][]): string {
  const head = ["Keys", "Action"];
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  const line = (row: readonly string[]): string => `| ${row.map((cell, at) => cell.padEnd(widths[at])).join(" | ")} |`;
  return [`## ${title}`, "", ...[head, widths.map((width) => "-".repeat(width)), ...rows].map(line)].join("\n");
}

export function keyDocs(): string {
  const groups = KEY_GROUPS.map((name) => section(name, KEY_TABLE.filter(({ group }) => group === name).map(rowOf)));
  return `${[INTRODUCTION, ...groups, section("In a dialog", IN_A_DIALOG), MOUSE].join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(KEY_DOCS_PATH, keyDocs());
