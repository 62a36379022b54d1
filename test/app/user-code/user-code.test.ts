import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { loadStrategy } from "../../../src/app/user-code/load-strategy.ts";
import { assertNear } from "../../support/near.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { minutes, runTrader } from "../../support/trader.ts";
import { indicatorFromFile } from "../../support/user-files.ts";

/** Saves files in a folder far from any node_modules, and returns the path of the first. */
function save(files, folder = scratchFolder()) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return join(folder, Object.keys(files)[0]);
}

const IMPORT = 'import { defineStrategy, entry } from "tapedeck";';
const saying = (reason) => `defineStrategy({ warmUp: 1, create: () => ({ onBar: () => entry(${reason}) }) })`;
const reasonOf = async (text) => runTrader(minutes([1]), { strategies: [await loadStrategy(text)] }).signals[0].reason;

test("TypeScript, modules and CommonJS all find tapedeck, wherever they lie", async () => {
  const files = {
    "my plan (2).ts": `\uFEFF${IMPORT}\r\nenum Mood { Calm = "ok" }\r\nexport default ${saying("Mood.Calm")};\r\n`,
    "utf-16.ts": Buffer.from(`\uFEFF${IMPORT} export default ${saying('"ok"')};`, "utf16le"),
    "plan.js": `${IMPORT} export default ${saying('"ok"')};`,
    "plan.mjs": `${IMPORT} const word = await Promise.resolve("ok"); export default ${saying("word")};`,
    "plan.cjs": `const { defineStrategy, entry } = require("tapedeck"); module.exports = ${saying('"ok"')};`,
  };
  for (const [name, text] of Object.entries(files)) assert.equal(await reasonOf(save({ [name]: text })), "ok", name);
});

test("a file takes parameters, and is called by its own name", async () => {
  const path = save({
    "mine.ts": `${IMPORT} export default defineStrategy({ parameters: { period: 3, loud: false }, warmUp: (p) => p.period,
      signals: (bars) => bars.map(() => null) });`,
  });
  const { label, file, needs } = await loadStrategy(`${path}:period=9,timeframe=1h`);
  assert.deepEqual([label, file, needs], ["mine:timeframe=1h,period=9", path, [{ timeframe: 3_600_000, bars: 9 }]]);
  await assert.rejects(loadStrategy(`${path}:perod=9`), /Did you mean "period"/);
  await assert.rejects(loadStrategy(`${path}:period=0`), /warmUp must be a whole number of bars, 1 or more, not 0/);
});

test("loading again gives the code as it is now saved, in the files that it imports too", async () => {
  const folder = scratchFolder();
  for (const version of [1, 2]) {
    const files = {
      "mine.js": `${IMPORT} import a from "./a.ts"; import b from "./b.mjs"; import c from "./c.cjs";
        export default ${saying(`[${version}, a, b, c].join()`)};`,
      "a.ts": `export default ${version};`,
      "b.mjs": `export default ${version};`,
      "c.cjs": `module.exports = ${version};`,
      "package.json": '{ "type": "module" }',
    };
    assert.equal(await reasonOf(save(files, folder)), Array(4).fill(version).join());
  }
});

test("a file that does not compile, or throws as it loads, is shown with its own line", async () => {
  const faults = [
    [
      { "a.ts": `${IMPORT}\ninterface A { x: number }\n\nconst b = {;` },
      /a\.ts:4: does not compile: Unexpected token$/,
    ],
    [
      { "a.ts": 'import { Ema } from "tapedeck";\ntype A = {\n  x: 1;\n};\nnew Ema(-1);' },
      /a\.ts:5: ema: period must be/,
    ],
    [{ "a.ts": 'import "./b.js";', "b.js": "\nnull.x;" }, /b\.js:2: Cannot read properties of null/],
    [{ "a.ts": 'import { Emma } from "tapedeck";\nnew Emma();' }, /a\.ts:2: tapedeck has no "Emma"/],
    [{ "a.ts": "export default () => [];" }, /a\.ts holds no strategy/],
    [{ "a.ts": "" }, /a\.ts holds no strategy/],
    [
      { "a.ts": `${IMPORT} export default defineStrategy({ warmUp: 1, create() {} });` },
      /must return an object with onBar/,
    ],
  ];
  for (const [files, message] of faults)
    await assert.rejects(loadStrategy(save(files)), { name: "UserError", message });
  await assert.rejects(loadStrategy("./no-such.ts"), /Cannot load \.\/no-such\.ts: there is no such file/);
});

test("a file that throws on a bar is logged with its own line, and the rest go on", async () => {
  const path = save({ "bad.ts": `${IMPORT}\n\nexport default ${saying("\nundefined.close")};` });
  const strategies = [await loadStrategy(path), "random:entryProbability=1"];
  const { notices, signals } = runTrader(minutes([1, 2, 3, 4]), { strategies });
  assert.ok(notices.at(-1).message.startsWith(`bad is switched off after 3 errors: ${path}:4: Cannot read`));
  assert.equal(signals.length, 4);
});

test("a user's reason stays plain text", async () => {
  assert.equal(await reasonOf(save({ "a.ts": `${IMPORT} export default ${saying('"a\\x1b[2J\\nb"')};` })), "a[2J b");
});

test("the example indicator gives the change in per cent", async () => {
  const spec = await indicatorFromFile("examples/momentum.ts:2");
  const columns = spec.create();
  const values = minutes([100, 50, 110, 40]).map((bar) => columns.update(bar)[0]);
  assert.deepEqual([spec.readyAt, values[0], values[1]], [3, null, null]);
  assertNear(values[2], 10);
  assertNear(values[3], -20);
});
