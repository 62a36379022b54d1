import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { keepBusy, monitorUser } from "../../support/monitor.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { needsPty } from "../../support/screen-pty.ts";
import { until } from "../../support/until.ts";
import { startWebhookServer } from "../../support/webhook-server.ts";

test("attach, add an alert, hang up and attach again: it rang once, and no trade is lost", needsPty, async (t) => {
  const [user, webhook] = [await monitorUser(t), await startWebhookServer(t)];
  const { btc } = user;
  keepBusy(t, btc);
  const first = user.attach(btc.name, "--webhook", webhook.url.href);
  await first.shows(/LIVE/);
  for (const price of [101, 102]) btc.trade(price, 1);
  await first.shows(/BTC-USDT +102/);
  first.type("a", "enter", "price > 105", "enter");
  await until(async () => (await user.status())[0].alerts.length === 1);
  first.type("escape", "m");
  await first.shows(/Bookmark set/);
  await first.hangUp();

  for (const price of [103, 106, 107]) btc.trade(price, 1);
  await until(() => webhook.bodies.length > 0);
  const second = user.attach();
  await second.shows(/While you were away[\s\S]*→ 107[\s\S]*1 alert, no signal, no gap[\s\S]*alert +price.*106/);
  second.type("enter");
  await second.shows(/REWOUND/);
  assert.doesNotMatch(second.text, /While you were away/);
  second.type("'");
  await second.shows(/BTC-USDT +102.*REWOUND/);
  second.type("end");
  btc.trade(108, 1);
  await second.shows(/BTC-USDT +108.*LIVE/);
  assert.match(second.text, /CVD \+?6\b/);

  second.type("q");
  assert.equal(await second.ended, 0);
  assert.match(second.history.join(" "), /The monitor keeps running/);
  await user.run("stop");
  assert.deepEqual(await user.pricesOnTape(), [101, 102, 103, 106, 107, 108]);
  assert.deepEqual(
    webhook.bodies.map(({ value }) => value),
    [106],
  );
});

test("what one screen changes shows on another, and lasts through a restart that both outlive", needsPty, async (t) => {
  const user = await monitorUser(t);
  const { btc, eth } = user;
  keepBusy(t, btc);
  await user.start(btc.name, eth.name, "-s", "bbrs", "-s", "meta-trend", "--alert", "price > 500");
  const [one, other] = [user.attach(btc.name), user.attach(eth.name, "--view", "strategies")];
  await Promise.all([one.shows(/BTC-USDT.*LIVE/), other.shows(/ETH-USDT[\s\S]*bbrs/)]);
  one.type("s", "down", "d");
  await until(() => !other.text.includes("bbrs") && other.text.includes("meta-trend"));
  one.type("escape", "a", "down", "d");
  await until(() => one.text.includes("Add an alert") && !one.text.includes("price > 500"));
  one.type("escape", "M", "down", "down", "d");
  await other.shows(/okx BTC-USDT/);
  await until(() => !eth.isSubscribed);
  await until(() => !one.text.includes(eth.name));
  one.type("d");
  await one.shows(/is the only market/);

  await user.run("stop");
  await other.shows(/MONITOR STOPPED/);
  assert.doesNotMatch(other.lines[0], /LIVE|REC/);
  await user.start();
  const [{ markets, strategies, alerts }] = await user.status();
  assert.deepEqual([markets.map(({ name }) => name), strategies, alerts], [[btc.name], ["meta-trend"], []]);
  btc.trade(123, 1);
  await other.shows(/BTC-USDT +123.*LIVE/);

  other.type("/", "okx:ETH-USDT");
  await other.shows(/› okx:ETH-USDT/);
  other.type("enter");
  await other.shows(/okx ETH-USDT/);
  assert.ok(eth.isSubscribed);
});

test("a user's strategy runs in the monitor alone, and a screen shows its signals", needsPty, async (t) => {
  const user = await monitorUser(t);
  const file = join(scratchFolder(), "mine.ts");
  writeFileSync(
    file,
    `import { defineStrategy } from "tapedeck";
    export default defineStrategy({
      timeframe: "1s",
      warmUp: 1,
      create: () => ({ onBar: () => ({ action: "entry", reason: "run by " + process.pid }) }),
    });`,
  );
  const screen = user.attach(user.btc.name, "-s", file);
  const timer = setInterval(() => user.btc.trade(100, 1), 100);
  t.after(() => clearInterval(timer));
  await screen.shows(/run by \d+/);
  assert.equal(Number(/run by (\d+)/.exec(screen.text)[1]), (await user.status())[0].pid);
});

test("a screen that stops reading holds nothing up, and misses nothing when it wakes", needsPty, async (t) => {
  const [user, webhook] = [await monitorUser(t), await startWebhookServer(t)];
  const { btc } = user;
  const screen = user.attach(btc.name, "--alert", "price > 9000", "--webhook", webhook.url.href);
  keepBusy(t, btc);
  await screen.shows(/LIVE/);
  const pid = await screen.pid;
  process.kill(pid, "SIGSTOP");
  try {
    // Levels that pack badly fill the socket.
    for (let burst = 0; burst < 30; burst++) {
      for (let nth = 0; nth < 600; nth++) btc.trade(100, 0.001);
      btc.update(Array.from({ length: 4000 }, (_, level) => [50 + level / 100, Math.sin(burst * 4000 + level) + 2]));
    }
    btc.trade(9999, 1);
    await until(() => webhook.bodies.length === 1);
  } finally {
    process.kill(pid, "SIGCONT");
  }
  await screen.shows(/BTC-USDT +9,999.*LIVE[\s\S]*CVD \+19\.0/);
});

test("a monitor that is silent or killed is not LIVE, and the past can still be rewound", needsPty, async (t) => {
  const user = await monitorUser(t);
  const { btc } = user;
  keepBusy(t, btc);
  const screen = user.attach(btc.name);
  await screen.shows(/LIVE/);
  for (const price of [101, 102]) btc.trade(price, 1);
  await screen.shows(/BTC-USDT +102/);
  const [{ pid }] = await user.status();
  process.kill(pid, "SIGSTOP");
  await screen.shows(/RECONNECTING.*data \d+ s old/).finally(() => process.kill(pid, "SIGKILL"));
  await screen.shows(/MONITOR STOPPED[\s\S]*gone without a word/);
  screen.type("home");
  await screen.shows(/REWOUND/);
  screen.type("end");
  await user.start();
  btc.trade(103, 1);
  await screen.shows(/BTC-USDT +103.*LIVE/);
});
