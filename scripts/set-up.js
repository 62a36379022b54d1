// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
// Arguments are the package folders to install; the default is the project's own.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

const changedAt = (...path) => statSync(join(root, ...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(command, folder) {
  const { status } = spawnSync(`npm ${command}`, { cwd: join(root, folder), stdio: ["ignore", 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

for (const folder of process.argv.length > 2 ? process.argv.slice(2) : ["."]) {
  if (changedAt(folder, "node_modules", ".package-lock.json") >= changedAt(folder, "package-lock.json")) continue;
  console.error("Installing dependencies. Where SQLite has to be compiled, this takes two minutes, once.");
  npm("ci --include=dev", folder);
}

const sources = readdirSync(join(root, "src"), { recursive: true });
const builtAt = changedAt("dist", "cli", "main.js");
if (sources.some((file) => changedAt("src", file) > builtAt)) npm("run --silent build", ".");
