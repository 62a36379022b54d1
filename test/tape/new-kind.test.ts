import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "../support/scratch.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));

test("a new member of MarketEvent fails the type checker until it has a codec", () => {
  const copy = scratchFolder();
  for (const path of ["src/core", "src/tape", "package.json"])
    cpSync(join(root, path), join(copy, path), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"));
  const config = JSON.parse(readFileSync(join(root, "tsconfig.json"), "utf8"));
  writeFileSync(join(copy, "tsconfig.json"), JSON.stringify({ ...config, include: ["src/tape/chunk-codec.ts"] }));
  const typeCheck = () => spawnSync(join(root, "node_modules/.bin/tsc"), ["--noEmit"], { cwd: copy, encoding: "utf8" });
  const edit = (path, from, to) =>
    writeFileSync(join(copy, path), readFileSync(join(copy, path), "utf8").replace(from, to));

  edit("src/core/events.ts", /type MarketEvent =\s*\|?/, "type MarketEvent = HaltEvent |");
  appendFileSync(join(copy, "src/core/events.ts"), 'export interface HaltEvent extends EventBase { kind: "halt" }');
  assert.match(typeCheck().stdout, /event-codecs\.ts.*Property 'halt' is missing/);

  const codec = `{ code: 63, write: (_, events) => events.map(() => 0),
    read: (_, instrument) => (time) => ({ kind: "halt", instrument, time }) }`;
  edit("src/tape/event-codecs.ts", /const EVENT_CODECS.*= \{/, `$& halt: ${codec},`);
  const { status, stdout } = typeCheck();
  assert.equal(status, 0, stdout);
});
