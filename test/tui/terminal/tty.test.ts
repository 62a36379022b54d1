// The built command on a real pseudo-terminal.
import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { TapeReader } from "../../../src/tape/tape-reader.ts";
import { BIN, tapedeck } from "../../support/cli.ts";
import { T0 } from "../../support/events.ts";
import { startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFile } from "../../support/scratch.ts";
import { needsPty, Pty, tapedeckOnPty } from "../../support/screen-pty.ts";
import { until } from "../../support/until.ts";

const PAUSED_AND_LOADED = /╭[\s\S]*space play/;
const needsBash = { skip: needsPty.skip || (existsSync("/bin/bash") ? false : "job control needs bash") };

function fileOf(name, text) {
  const path = scratchFile(name);
  writeFileSync(path, text);
  return path;
}

const rows = Array.from({ length: 300 }, (_, n) => `${T0 + n * 60_000},${100 + n},${102 + n},${99 + n},${101 + n},1`);
const CANDLES = fileOf("candles.csv", ["timestamp,open,high,low,close,volume", ...rows].join("\n"));
const REPLAY = ["replay", CANDLES, "--paused", "--at", "02:00"];
const quoted = (words) => words.map((word) => `'${word}'`).join(" ");

/** Runs the replay between two readings of the terminal's settings. */
function betweenSettings(t, nodeFlags = []) {
  const script = `stty -g; ${quoted([process.execPath, ...nodeFlags, BIN, ...REPLAY])} <&1 & echo pid $!; wait $!; echo status $?; stty -g`;
  const pty = new Pty(["/bin/sh", "-c", script]);
  t.after(() => pty.hangUp());
  return pty;
}

async function assertGivenBack(pty) {
  await pty.ended;
  const lines = pty.lines.filter(Boolean);
  assert.equal(pty.isOnAlternateScreen, false);
  assert.ok(pty.output.lastIndexOf("\x1b[?25h") > pty.output.lastIndexOf("\x1b[?25l"));
  const settings = pty.output.match(/^[\da-f:]{30,}/gm);
  assert.deepEqual(settings, [settings[0], settings[0]], lines.join("\n"));
}

function tradeIdsIn(path, market) {
  const tape = TapeReader.open(path);
  const log = tape.instruments.has(market) ? tape.log(market) : { length: 0 };
  const events = Array.from({ length: log.length }, (_, at) => log.chunkAt(at).events[at - log.chunkAt(at).first]);
  tape.close();
  return events.filter(({ kind }) => kind === "trade").map(({ id }) => Number(id));
}

async function recordLive(t, options) {
  const exchange = await startMockExchange("okx", ["BTC"]);
  t.after(() => exchange.stop());
  const [market] = exchange.markets;
  const path = scratchFile("live.tape");
  const pty = tapedeckOnPty(t, ["live", market.name, "--record", path, ...exchange.flags], options);
  return { exchange, market, pty, recorded: () => tradeIdsIn(path, market.name) };
}

const idsTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

test("with no terminal there is a one-line hint, and no stack trace", async () => {
  const { status, stdout, stderr } = await tapedeck(REPLAY);
  assert.deepEqual([status, stdout], [2, ""]);
  assert.match(stderr, /^tapedeck: [^\n]*ssh -t[^\n]*\n$/);
});

test("a signal gives the terminal back with the settings that it had", needsPty, async (t) => {
  const pty = betweenSettings(t);
  await pty.shows(PAUSED_AND_LOADED);
  process.kill(Number(/pid (\d+)/.exec(pty.output)[1]), "SIGTERM");
  await assertGivenBack(pty);
  assert.match(pty.text, /status 0/);
});

test("a crash gives the terminal back, and its message can be read", needsPty, async (t) => {
  const crash = fileOf("crash.mjs", 'process.on("SIGUSR2", () => { throw new Error("out of the blue"); });');
  const pty = betweenSettings(t, ["--import", pathToFileURL(crash).href]);
  await pty.shows(PAUSED_AND_LOADED);
  process.kill(Number(/pid (\d+)/.exec(pty.output)[1]), "SIGUSR2");
  await assertGivenBack(pty);
  assert.match(pty.history.join("\n"), /Error: out of the blue/);
});

test("Ctrl+Z gives a usable shell, and fg a whole screen at the new size with working keys", needsBash, async (t) => {
  const pty = new Pty(["/bin/bash", "--norc", "-i"], { env: { PS1: "$ " } });
  t.after(() => pty.hangUp());
  pty.type(`${quoted([process.execPath, BIN, ...REPLAY])}\r`);
  await pty.shows(PAUSED_AND_LOADED);
  pty.type("ctrl+z");
  await pty.shows(/Stopped[\s\S]*^\$$/m);
  assert.equal(pty.isOnAlternateScreen, false);
  assert.ok(pty.output.lastIndexOf("\x1b[?25h") > pty.output.lastIndexOf("\x1b[?25l"));
  pty.resize(100, 30);
  pty.type("echo $((6 * 7))\r");
  await pty.shows(/^42$/m);
  pty.type("fg\r");
  await until(
    () => /space play/.test(pty.lines[29]) && pty.lines[1].length === 100,
    () => pty.text,
  );
  pty.type("right");
  await pty.shows(/02:01/);
  pty.type("q");
  await until(() => !pty.isOnAlternateScreen);
});

test(
  "with NODE_ENV unset, dialogs leave no timing entries; and console.log keeps to the status line",
  needsPty,
  async (t) => {
    const report = scratchFile("entries.json");
    const probe = fileOf(
      "probe.mjs",
      `import { writeFileSync } from "node:fs";
     import { createRequire } from "node:module";
     process.on("SIGUSR2", () => console.log("printed by a strategy"));
     process.on("exit", () => writeFileSync(${JSON.stringify(report)}, JSON.stringify({
       measures: performance.getEntriesByType("measure").length,
       builds: Object.values(createRequire(import.meta.url).cache)
         .filter(({ loaded }) => loaded)
         .flatMap(({ id }) => /react\\.(\\w+)\\.js/.exec(id)?.[1] ?? []),
     })));`,
    );
    const pty = tapedeckOnPty(t, REPLAY, { env: { NODE_OPTIONS: `--import=${pathToFileURL(probe)}` } });
    await pty.shows(PAUSED_AND_LOADED);
    process.kill(await pty.pid, "SIGUSR2");
    await until(
      () => pty.footer === "printed by a strategy",
      () => pty.text,
    );
    pty.type("i");
    await pty.shows(/Add an indicator/);
    pty.type("ctrl+c");
    assert.equal(await pty.ended, 0);
    assert.deepEqual(JSON.parse(readFileSync(report, "utf8")), { measures: 0, builds: ["production"] });
  },
);

test("a hang-up ends the program in good order, and the recording is whole", needsPty, async (t) => {
  const { market, pty, recorded } = await recordLive(t);
  await until(() => market.isSubscribed);
  for (let price = 101; price <= 150; price++) market.trade(price, 1);
  await pty.shows(/^ okx.BTC-USDT +150/);
  assert.equal(await pty.hangUp(), 0);
  assert.deepEqual(recorded(), idsTo(50));
});

test("a terminal that stops reading never holds the recording up, and gets no backlog", needsPty, async (t) => {
  const size = { width: 250, height: 70, env: { COLORTERM: "truecolor" } };
  const { exchange, market, pty, recorded } = await recordLive(t, size);
  // With no answers to go by, the screen writes until the kernel's buffer is full.
  pty.answers = false;
  await until(() => market.isSubscribed);
  market.trade(100, 1);
  await pty.shows(/╭/);
  pty.readAt(0);
  const written = pty.output.length;
  while (market.trades.length < 400) {
    exchange.time += 1000;
    market.trade(100 + (market.trades.length % 17), 1);
    // Each of these asks for a whole frame of several kilobytes. The pause keeps them in separate reads.
    pty.type("ctrl+l");
    await sleep(2);
  }
  market.trade(777, 1);
  await until(() => recorded().length === 401);
  pty.readAt(1e9);
  await pty.shows(/^ okx.BTC-USDT +777/);
  const frames = pty.output.slice(written).split("\x1b[?2026h").length - 1;
  assert.ok(frames < 40, `${frames} frames were kept`);
  pty.type("q");
  assert.equal(await pty.ended, 0);
  assert.deepEqual(recorded(), idsTo(401));
});
