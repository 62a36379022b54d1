import assert from "node:assert/strict";
import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Retention } from "../../../src/app/background/retention.ts";
import { SavedSetup } from "../../../src/app/background/saved-setup.ts";
import { DAY, HOUR } from "../../../src/core/timeframe.ts";
import { DailyTapes } from "../../../src/tape/daily-tapes.ts";
import { TapeWriter } from "../../../src/tape/tape-writer.ts";
import { T0, trade } from "../../support/events.ts";
import { monitorUser } from "../../support/monitor.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { needsPty } from "../../support/screen-pty.ts";
import { until } from "../../support/until.ts";

const daysIn = (folder) => readdirSync(folder).flatMap((name) => /^2024-01-(\d\d)\.tape$/.exec(name)?.[1] ?? []);

/** Records the first five days of 2024, to noon. */
function recordDays(t, limits, folder = scratchFolder()) {
  const warnings = [];
  const saved = new SavedSetup(scratchFile("setup.json"), assert.fail);
  const retention = new Retention(folder, saved, { log() {}, warn: (text) => warnings.push(text) });
  const tapes = new DailyTapes(folder, { onNewTape: (path) => retention.onNewTape(path) });
  t.after(() => tapes.close());
  const now = T0 + 4.5 * DAY;
  for (let time = T0; time <= now; time += HOUR / 2) tapes.append(trade(time, 100));
  tapes.save();
  retention.onLog(tapes.log("TEST").origin);
  saved.change(limits);
  // The first call only gives notice.
  const prune = () => [1, 2].map(() => retention.prune(tapes, now));
  return { folder, tapes, saved, retention, warnings, prune };
}

test("a day goes once all of it is older than --keep, and the log then starts after it", (t) => {
  const { folder, tapes, prune } = recordDays(t, { keep: 2 * DAY });
  prune();
  assert.deepEqual(daysIn(folder), ["03", "04", "05"]);
  const log = tapes.log("TEST");
  assert.equal(log.chunkAt(log.first).events[0].time, T0 + 2 * DAY);
});

test("--max-size takes the oldest first, and warns of a last tape that is too large", (t) => {
  const { folder, saved, retention, warnings, prune } = recordDays(t, {});
  saved.change({ maxSize: retention.bytes - 1 });
  prune();
  assert.deepEqual([daysIn(folder), warnings], [["02", "03", "04", "05"], []]);
  saved.change({ maxSize: 1 });
  prune();
  assert.deepEqual([daysIn(folder), warnings.length], [["05"], 1]);
});

test("no file that it did not make is deleted: not one that it added to, nor one put in the place of its own", (t) => {
  const [folder, foreign] = [scratchFolder(), scratchFile("foreign.tape")];
  const writer = TapeWriter.open(foreign);
  writer.append(trade(T0, 1, 1, "buy", { instrument: "OTHER" }));
  writer.close();
  copyFileSync(foreign, join(folder, "2024-01-01.tape"));
  writeFileSync(join(folder, "notes.txt"), "mine");
  const { prune } = recordDays(t, { keep: 1, maxSize: 1 }, folder);
  writeFileSync(join(folder, "2024-01-02.tape"), "no tape at all");
  copyFileSync(join(folder, "2024-01-04.tape"), join(folder, "2023-12-31.tape"));
  prune();
  assert.deepEqual(daysIn(folder), ["01", "02", "05"]);
  assert.ok(["notes.txt", "2023-12-31.tape"].every((name) => readdirSync(folder).includes(name)));
});

/** A screen that is paused on the first day of a monitor that keeps one. */
async function pausedScreen(t) {
  const { exchange, btc, folder, attach, start, status } = await monitorUser(t);
  exchange.now = () => exchange.time;
  const screen = attach(btc.name, "--keep", "1d");
  await screen.shows(/BTC-USDT/);
  let price = 100;
  btc.trade(price, 1);
  await screen.shows(/BTC-USDT +100/);
  screen.type("space", "home");
  await screen.shows(/PAUSED[\s\S]*12:00/);
  const passDays = (days, left) => {
    for (let step = 0; step < 48 * days; step++) {
      exchange.time += HOUR / 2;
      btc.trade(++price, 1);
      btc.update([[99, price]]);
    }
    return until(() => daysIn(join(folder, "tapes")).join() === left);
  };
  const whileSuspended = async (work) => {
    const pid = await screen.pid;
    process.kill(pid, "SIGSTOP");
    await work().finally(() => process.kill(pid, "SIGCONT"));
  };
  return { screen, attach, start, status, passDays, whileSuspended };
}

test("a screen lives through the deletion of the day that it shows, awake or suspended", needsPty, async (t) => {
  const { screen, attach, start, status, passDays, whileSuspended } = await pausedScreen(t);
  await passDays(2, "02,03");
  await screen.shows(/BTC-USDT +1[2-9]\d.*PAUSED/);
  await whileSuspended(() => passDays(1, "03,04"));
  await screen.shows(/BTC-USDT +(1[7-9]|2\d)\d.*PAUSED/);
  screen.type("end");
  await screen.shows(/BTC-USDT +244[\s\S]*CVD \+145/);

  // The monitor runs over what is left, too.
  await start("--alert", "price > sma:3", "-s", "bbrs");
  const next = attach("-t", "4h");
  await next.shows(/BTC-USDT +244/);
  next.type("home");
  await next.shows(/BTC-USDT +(1[7-9]|2\d)\d.*REWOUND/);
  assert.equal((await status()).length, 1);
});

test("a screen that was suspended until all its tapes had gone ends, and says why", needsPty, async (t) => {
  const { screen, passDays, whileSuspended } = await pausedScreen(t);
  await whileSuspended(() => passDays(3, "03,04"));
  assert.equal(await screen.ended, 2);
  assert.match(screen.history.join(""), /have been deleted/);
});
