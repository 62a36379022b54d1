import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createConnection, createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { FileLock } from "../../../src/io/file-lock.ts";
import { BIN, isolatedEnv, startTapedeck } from "../../support/cli.ts";
import { keepBusy, monitorUser, untilSubscribed } from "../../support/monitor.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { startWebhookServer } from "../../support/webhook-server.ts";

const namesOf = ([{ markets }]) => markets.map(({ name }) => name).sort();

test("start returns once a market is recorded, status describes it, and stop leaves whole tapes", async (t) => {
  const user = await monitorUser(t);
  const { btc, eth, folder } = user;
  assert.deepEqual(await user.status(), []);
  await user.start("okx:btc/usdt", "--keep", "3d", "--max-size", "1.5GB");
  const { time } = btc.trade(101, 1);
  await until(async () => (await user.pricesOnTape().catch(() => [])).length === 1);

  const { stderr } = await user.start(eth.name, "demo", "--fee", "3");
  assert.match(stderr, /--fee changed nothing[\s\S]*goes on recording.*REEL-SIM \(SIMULATED\)/);
  const [status, ...others] = await user.status();
  assert.deepEqual([status.name, status.tapes, others], ["default", join(folder, "tapes"), []]);
  assert.deepEqual([status.keep_ms, status.max_size_bytes], [3 * 86_400_000, 1.5e9]);
  assert.deepEqual(namesOf([status]), [btc.name, eth.name, "okx:REEL-SIM"]);
  assert.ok(status.markets[0].state === "live" && status.markets[0].last_event_timestamp >= time);
  assert.match((await user.run("status")).stdout, /okx:BTC-USDT +live, data .* old[\s\S]*of 1\.5 GB, kept for 3d/);

  assert.match((await user.run("stop")).stderr, /has stopped/);
  assert.deepEqual(await user.status(), []);
  assert.ok(readdirSync(status.tapes).every((name) => name.endsWith(".tape")));
  assert.deepEqual(await user.pricesOnTape(), [101]);
  assert.match((await user.run("stop")).stderr, /is not running/);
});

test("only its user can reach it, and a webhook's address is nowhere to be read", async (t) => {
  const [user, webhook] = [await monitorUser(t), await startWebhookServer(t)];
  const address = `${webhook.url.href}-of-mine`;
  await user.start(user.btc.name, "--alert", "price > 105");
  const { stderr } = await user.start("--webhook", address);
  for (const price of [100, 106]) user.btc.trade(price, 1);
  await until(() => webhook.bodies.length === 1);

  const modes = [user.folder, join(user.folder, "control.sock")].map((path) => statSync(path).mode & 0o777);
  assert.deepEqual(modes, [0o700, 0o600]);
  const [status] = await user.status();
  const files = readdirSync(user.folder, { recursive: true }).map((name) => join(user.folder, name));
  const readable = [...files, `/proc/${status.pid}/cmdline`].filter(
    (path) => existsSync(path) && statSync(path).isFile(),
  );
  for (const text of [stderr, JSON.stringify(status), ...readable.map((path) => readFileSync(path, "latin1"))]) {
    assert.doesNotMatch(text, /secret-of-mine/);
  }
  await user.run("stop");
  assert.match((await user.start()).stderr, /The last run had --webhook, and this one does not/);
});

test("a start that fails says why, and leaves no monitor and nothing saved", async (t) => {
  const user = await monitorUser(t);
  for (const [args, reason] of [
    [["okx:BTC-USTD"], /BTC-USDT/],
    [[user.btc.name, "--alert", "prise > 1"], /prise/],
    [[], /Name a market/],
    [["demo", "--name", "../up"], /cannot name a monitor/],
    [["demo", "--max-size", "lots"], /500MB/],
  ]) {
    const { status, stderr } = await user.run("start", ...args, ...user.exchange.flags);
    assert.equal(status, 2);
    assert.match(stderr, reason);
  }
  assert.deepEqual(await user.run("status"), { status: 0, stdout: "No monitor is running.\n", stderr: "" });
});

test("two that are started at once become one, also where the folder's path is too long for a socket", async (t) => {
  const home = join(scratchFolder(), "long".repeat(30));
  mkdirSync(home);
  const user = await monitorUser(t, home);
  await Promise.all([user.start(user.btc.name), user.start(user.eth.name)]);
  assert.deepEqual(namesOf(await user.status()), [user.btc.name, user.eth.name]);
  assert.equal(user.exchange.clients.length, 1);
  const rival = await user.run("start", "--foreground", ...user.exchange.flags);
  assert.deepEqual([rival.status, /running already/.test(rival.stderr)], [2, true]);
});

test("after a kill, status says so, and the next start clears the socket and goes on from the tape", async (t) => {
  const user = await monitorUser(t);
  await user.start(user.btc.name, "--alert", "price > 500", "-s", "bbrs");
  user.btc.trade(101, 1);
  await until(async () => (await user.pricesOnTape().catch(() => [])).length === 1);
  const [{ pid }] = await user.status();
  process.kill(pid, "SIGKILL");
  await until(async () => (await user.status()).length === 0);
  assert.ok(existsSync(join(user.folder, "control.sock")));
  assert.match((await user.run("status")).stderr, /was killed/);

  await user.start();
  user.btc.trade(102, 1);
  const [{ alerts, strategies }] = await user.status();
  assert.deepEqual([alerts, strategies], [["price > 500"], ["bbrs"]]);
  await user.run("stop");
  assert.deepEqual(await user.pricesOnTape(), [101, 102]);
});

test("a damaged set-up is put aside, and the monitor starts", async (t) => {
  const user = await monitorUser(t);
  mkdirSync(user.folder, { recursive: true });
  writeFileSync(join(user.folder, "setup.json"), '{"markets": 7}');
  assert.match((await user.start(user.btc.name)).stderr, /setup\.json cannot be read \("markets"/);
  assert.equal(readFileSync(join(user.folder, "setup.json.damaged"), "utf8"), '{"markets": 7}');
});

test("a saved market that its venue has dropped is shown as failed, and the others go on", async (t) => {
  const user = await monitorUser(t);
  await user.start(user.btc.name, user.eth.name);
  await user.run("stop");
  user.exchange.markets.pop();
  user.env.XDG_CACHE_HOME = scratchFolder();
  assert.match((await user.start()).stderr, /okx:ETH-USDT is not being recorded/);
  const [{ markets }] = await user.status();
  assert.deepEqual(
    markets.map(({ state }) => state),
    ["live", "failed"],
  );
  await user.run("stop", user.eth.name);
  assert.deepEqual(namesOf(await user.status()), [user.btc.name]);
});

test("a monitor of another release is named as such, and can be stopped", async (t) => {
  const user = await monitorUser(t);
  mkdirSync(user.folder, { recursive: true });
  const lock = FileLock.tryOn(join(user.folder, "monitor"));
  const server = createServer((socket) => {
    socket.on("error", () => {}).write('{"release":"9.0.0","protocol":40,"pid":7,"tapes":"/tapes"}\n');
    socket.on("data", (line) => {
      if (JSON.parse(line).command !== "stop") return;
      server.close();
      socket.destroy();
      lock.release();
    });
  });
  await once(server.listen(join(user.folder, "control.sock")), "listening");
  t.after(() => server.close());

  const [status] = await user.status();
  assert.deepEqual([status.release, status.pid, status.markets], ["9.0.0", 7, []]);
  const refused = await user.run("start", "demo");
  assert.equal(refused.status, 2);
  assert.match(refused.stderr, /another release of tapedeck \(9\.0\.0.*tapedeck stop/);
  assert.match((await user.run("stop")).stderr, /has stopped/);
  assert.equal(server.listening, false);
});

test("a client that sends rubbish is cut off, and the monitor goes on", async (t) => {
  const user = await monitorUser(t);
  await user.start(user.btc.name);
  const lines = ['{"id":1,"command":"setAlerts","args":7}', '{"id":2,"command":"constructor"}', "GET / HTTP/1.1"];
  const socket = createConnection(join(user.folder, "control.sock"));
  socket.resume().write(`${lines.join("\n")}\n`);
  await once(socket, "close");
  assert.equal((await user.status())[0].markets[0].state, "live");
});

test("in the foreground it prints lines, as attach does with no terminal, and SIGTERM ends both well", async (t) => {
  const user = await monitorUser(t);
  const { btc, env, exchange } = user;
  const args = ["start", "--foreground", btc.name, "--json", "--alert", "trade size > 5", ...exchange.flags];
  const monitor = startTapedeck(args, { env });
  await until(() => monitor.output.stderr.includes("is recording"));
  const reader = startTapedeck(["attach", ...exchange.flags], { env });
  await until(() => reader.output.stderr.includes("prints JSON lines"));
  await user.status();
  for (const size of [1, 9]) btc.trade(100, size);
  await until(() => [monitor, reader].every(({ output }) => output.stdout.includes('"type":"alert"')));
  monitor.child.kill("SIGTERM");
  assert.deepEqual([(await monitor.ended).status, (await reader.ended).status], [0, 0]);
  assert.deepEqual(await user.run("status", "--json"), { status: 0, stdout: "[]\n", stderr: "" });
});

test("when its tape can grow no more it ends, status says why, and the tape is whole", async (t) => {
  const user = await monitorUser(t);
  const { btc, env, exchange } = user;
  const command = [process.execPath, BIN, "start", btc.name, ...exchange.flags];
  const limited = spawn("sh", ["-c", 'trap "" XFSZ; ulimit -f 400; exec "$@"', "sh", ...command], {
    env: isolatedEnv(env),
  });
  await untilSubscribed(btc);
  btc.trade(101, 1);
  assert.deepEqual(await once(limited, "close"), [0, null]);
  keepBusy(t, btc);
  await until(() => !existsSync(join(user.folder, "control.sock")));
  await until(async () => /ended at .* Cannot write .*\.tape: /.test((await user.run("status")).stderr));
  assert.deepEqual(await user.pricesOnTape(), [101]);
});
