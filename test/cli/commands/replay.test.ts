import assert from "node:assert/strict";
import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { BIN } from "../../support/cli.ts";
import { T0 } from "../../support/events.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { needsPty, Pty, tapedeckOnPty } from "../../support/screen-pty.ts";
import { until } from "../../support/until.ts";

const SIZE = { width: 120, height: 36 };
const row = (minute) => `${T0 + minute * MINUTE},${500 + minute},${502 + minute},${499 + minute},${501 + minute},3\n`;

function candleFile() {
  const path = scratchFile("COIN.csv");
  writeFileSync(
    path,
    `timestamp,open,high,low,close,volume\n${Array.from({ length: 90 }, (_, minute) => row(minute)).join("")}`,
  );
  return path;
}

test(
  "saving a strategy's file runs it again and keeps the cursor, and a broken save names its line",
  needsPty,
  async (t) => {
    const file = scratchFile("mine.ts");
    const save = (body) =>
      writeFileSync(
        file,
        `import { defineStrategy, entry } from "tapedeck";\nexport default defineStrategy({ warmUp: 1,\n${body} });\n`,
      );
    const saying = (reason) => `create: () => ({ onBar: () => entry("${reason}") })`;
    save(saying("first thought"));
    const pty = tapedeckOnPty(t, [candleFile(), "-s", file, "--at", "00:40", "--paused"], SIZE);
    await pty.shows(/first thought/);
    save("create: ((");
    await pty.shows(/mine\.ts:3/);
    save(saying("second thought"));
    await pty.shows(/second thought/);
    assert.match(pty.text, /00:40 UTC/);
  },
);

test("saving an indicator's file draws it again", needsPty, async (t) => {
  const file = scratchFile("level.js");
  const save = (value) =>
    writeFileSync(
      file,
      `import { defineIndicator } from "tapedeck";
      export default defineIndicator({ type: "level", create: () => ({ update: () => ${value}, peek: () => ${value} }) });`,
    );
  save(777);
  const pty = tapedeckOnPty(t, [candleFile(), "-i", file, "--paused"], SIZE);
  await pty.shows(/777/);
  save(888);
  await pty.shows(/888/);
});

test("--follow shows rows that a collector adds", needsPty, async (t) => {
  const path = candleFile();
  const pty = tapedeckOnPty(t, ["replay", path, "--follow"], SIZE);
  await pty.shows(/COIN +5(89|90)/);
  appendFileSync(path, row(90) + row(91));
  await pty.shows(/COIN +59[12]/);
});

test("the dashboard files and an export of the screen end at the cursor", needsPty, async (t) => {
  const folder = scratchFolder();
  const args = [candleFile(), "--at", "00:40", "--paused", "--dashboard", "files"];
  const pty = new Pty(["sh", "-c", 'cd "$0" && exec "$@"', folder, process.execPath, BIN, ...args], SIZE);
  t.after(() => pty.hangUp());
  await pty.shows(/00:40 UTC/);
  const file = join(folder, "files", "ohlc_data.json");
  await until(() => existsSync(file) && JSON.parse(readFileSync(file, "utf8")).length === 40);
  pty.type("e");
  await pty.shows(/Enter export/);
  pty.type("\r");
  const table = await until(
    () => readdirSync(folder).find((name) => name.endsWith(".csv")),
    () => pty.text,
  );
  assert.match(
    readFileSync(join(folder, table), "utf8").trimEnd().split("\n").at(-1),
    /T00:39:00.000Z,539,541,538,540,3,true/,
  );
});
