import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { DAY, SECOND } from "../../src/core/timeframe.ts";
import { DailyTapes } from "../../src/tape/daily-tapes.ts";
import { startTapedeck } from "../support/cli.ts";
import { T0, trade } from "../support/events.ts";
import { keepBusy, monitorUser, untilSubscribed } from "../support/monitor.ts";
import { scratchFolder } from "../support/scratch.ts";
import { needsPty, tapedeckOnPty } from "../support/screen-pty.ts";
import { until } from "../support/until.ts";

for (const range of [[], ["--from", "2024-01-01"]]) {
  test(`a followed folder goes on into the next day's tape ${range.join(" ")}`, needsPty, async (t) => {
    const folder = scratchFolder();
    const tapes = new DailyTapes(folder);
    t.after(() => tapes.close());
    tapes.append(trade(T0 + DAY - SECOND, 101));
    tapes.save();
    const screen = tapedeckOnPty(t, ["replay", folder, "--follow", ...range], { width: 120 });
    await screen.shows(/TEST +101.*data \d+d \d+h old/);
    tapes.append(trade(T0 + DAY + SECOND, 102));
    await screen.shows(/TEST +102.*2024-01-02/);
    assert.doesNotMatch(screen.text, /LIVE|STOPPED/);
  });
}

test("a followed tape is LIVE while data comes, and says when the data or the recorder stops", needsPty, async (t) => {
  const { btc, exchange, env, onPty } = await monitorUser(t);
  const folder = scratchFolder();
  const recorder = startTapedeck(["record", btc.name, "--out", folder, ...exchange.flags], { env });
  t.after(() => recorder.child.kill("SIGKILL"));
  const rest = keepBusy(t, btc);
  await until(() => readdirSync(folder).some((name) => name.endsWith(".tape-wal")));
  const screen = onPty(["replay", folder, "--follow"]);
  await screen.shows(/● LIVE/);
  rest();
  await screen.shows(/data \d+ s old/);
  assert.doesNotMatch(screen.text, /LIVE|STOPPED/);
  recorder.child.kill("SIGKILL");
  await screen.shows(/RECORDER STOPPED/);
});

test("after a hang-up, the next live of those markets goes on from its tape, with a gap", needsPty, async (t) => {
  const { btc, eth, exchange, env, onPty, run } = await monitorUser(t);
  const kept = () => readdirSync(env.TMPDIR).filter((name) => name.startsWith("tapedeck-tape-"));
  const first = onPty(["live", btc.name, ...exchange.flags]);
  await untilSubscribed(btc);
  btc.trade(101, 2);
  await first.shows(/BTC-USDT +101/);
  await first.hangUp();
  const [tape] = kept();
  assert.ok(tape);

  await run("live", eth.name, "--duration", "200ms", ...exchange.flags);
  await until(() => exchange.clients.length === 0);
  exchange.onHandshake = () => ({ status: 403 });
  assert.equal((await run("live", btc.name, ...exchange.flags)).status, 2);
  assert.deepEqual(kept(), [tape]);

  exchange.onHandshake = () => undefined;
  const second = onPty(["live", "okx:btc/usdt", ...exchange.flags]);
  await untilSubscribed(btc);
  btc.trade(102, 1);
  await second.shows(/BTC-USDT +102[\s\S]*CVD \+?3\b/);
  second.type("f");
  await second.shows(/the recorder was not running/);
  second.type("recorder");
  await second.shows(/› .*the recorder was not running/);
  second.type("enter");
  await second.shows(/BTC-USDT +101.*BOOK STALE/);
  second.type("q");
  assert.equal(await second.ended, 0);
  assert.deepEqual(kept(), []);
});
