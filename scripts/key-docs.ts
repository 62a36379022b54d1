// Writes docs/keys.md from the key table: `node --import tsx scripts/key-docs.ts`.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Binding, KEY_GROUPS, keyLabels } from "../src/tui/keys/binding.ts";
import { KEY_TABLE } from "../src/tui/keys/key-table.ts";

export const KEY_DOCS_PATH = fileURLToPath(new URL("../docs/keys.md", import.meta.url));

const INTRODUCTION = `<!-- Made by scripts/key-docs.ts from src/tui/keys/key-table.ts. Change those, then run the script. -->

# Keys

\`?\` shows these on screen. A key that can do nothing says why in the last row.`;

const THE_REST = `## In a dialog

| Keys | Action |
|---|---|
| \`↑\` \`↓\` or \`Tab\` | Choose a row or a field. |
| \`Enter\` | Apply it. A wrong value is explained where you typed it. |
| \`Esc\` | Go back. With no dialog open, it turns the crosshair off. |
| \`d\` or \`Delete\` | Remove the chosen indicator, strategy or alert. |
| \`Space\` | Hide or show the chosen indicator; change a field that has choices. |
| \`Ctrl+A\` \`Ctrl+E\` \`Ctrl+W\` \`Ctrl+U\` \`Ctrl+K\` | Edit the line, as in a shell. |

## Mouse

With \`--mouse\`, a click or a drag on the scrubber goes to that time, and the wheel steps by bars. Most terminals then
select text only while Shift is held, which is why the mouse is off by default.`;

function row(binding: Binding): string {
  const keys = keyLabels(binding).map((labels) => labels.map((label) => `\`${label}\``).join(" "));
  const does = `${binding.does[0].toUpperCase()}${binding.does.slice(1)}.`;
  return `| ${keys.join(" or ")} | ${[does, binding.more].filter(Boolean).join(" ")} |`;
}

export function keyDocs(): string {
  const sections = KEY_GROUPS.map((name) => {
    const rows = KEY_TABLE.filter(({ group }) => group === name).map(row);
    return [`## ${name}`, "", "| Keys | Action |", "|---|---|", ...rows].join("\n");
  });
  return `${[INTRODUCTION, ...sections, THE_REST].join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(KEY_DOCS_PATH, keyDocs());
