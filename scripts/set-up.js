// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
// Arguments are the package folders to install; the default is the project's own.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

const changedAt = (...path) => statSync(join(root, ...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(command, folder) {
  const { status } = spawnSync(`npm ${command}`, { cwd: join(root, folder), stdio: ["ignore", 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

// From Node 22 on, SQLite comes compiled (see src/io/open-database.ts), and no package needs its install script. npm
// would still run node-gyp, for that package and for the one that only Node 20 uses.
const isPrebuilt = Number.parseInt(process.versions.node, 10) >= 22;
const sqlite = isPrebuilt ? "better-sqlite3-13" : "better-sqlite3/build/Release/better_sqlite3.node";
const hasSqlite = () => existsSync(join(root, "node_modules", sqlite));

for (const folder of process.argv.length > 2 ? process.argv.slice(2) : ["."]) {
  const isCurrent = changedAt(folder, "node_modules", ".package-lock.json") >= changedAt(folder, "package-lock.json");
  if (isCurrent && hasSqlite()) continue;
  console.error(`Installing dependencies.${isPrebuilt ? "" : " On Node 20, compiling SQLite can take two minutes."}`);
  npm(`ci --include=dev --include=optional${isPrebuilt ? " --ignore-scripts" : ""}`, folder);
}
if (!hasSqlite()) {
  console.error("SQLite could not be compiled. Use Node 22 or later, or install Python, make and a C++ compiler.");
  process.exit(1);
}

// Folders count too: deleting a file changes its folder.
const sources = [".", ...readdirSync(join(root, "src"), { recursive: true })];
const builtAt = changedAt("dist", "cli", "main.js");
if (sources.some((file) => changedAt("src", file) > builtAt)) npm("run --silent build", ".");
