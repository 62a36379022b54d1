// Runs each file of `cases/` in a process of its own, so that its peak memory is its own.
// Arguments narrow them: `npm run bench -- past frame`.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";

const folder = fileURLToPath(new URL("cases/", import.meta.url));
const filters = process.argv.slice(2);
const cases = readdirSync(folder).filter((file) => filters.length === 0 || filters.some((part) => file.includes(part)));

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const file of cases) {
  console.log(`\n## ${file.replace(/\.tsx?$/, "")}`);
  const { status } = spawnSync(process.execPath, ["--expose-gc", "--import", "tsx", folder + file], {
    stdio: "inherit",
    env: { ...process.env, NODE_ENV: "production" },
  });
  if (status !== 0) process.exitCode = 1;
}
