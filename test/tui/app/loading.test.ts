import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { tapedeck } from "../../support/cli.ts";
import { T0, trade } from "../../support/events.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { tapeOf } from "../../support/tapes.ts";

// Ink cannot load without React, which is CommonJS and so shows in `require.cache`.
const probe = join(scratchFolder(), "probe.cjs");
writeFileSync(
  probe,
  'process.on("exit", () => console.error("React:", require.resolve(process.env.REACT) in require.cache));',
);

async function loadsReact(...args) {
  const env = { NODE_OPTIONS: `--require "${probe}"`, REACT: join(process.cwd(), "node_modules/react") };
  const { status, stderr } = await tapedeck(args, { env });
  assert.equal(status, 0, stderr);
  return /React: true/.test(stderr);
}

test("only a command that draws a frame loads Ink", async () => {
  const tape = tapeOf([trade(T0, 100)]);
  assert.equal(await loadsReact("snapshot", tape), true);
  assert.equal(await loadsReact("snapshot", tape, "--json"), false);
  assert.equal(await loadsReact("demo", "--json", "--duration", "1s"), false);
  assert.equal(await loadsReact("--help"), false);
});
