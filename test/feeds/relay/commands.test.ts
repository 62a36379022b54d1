// The whole relay, through the real commands: exchange → recorders → broker → viewers.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { connect } from "../../../src/feeds/relay/connect.ts";
import { startTapedeck, tapedeck } from "../../support/cli.ts";
import { playCapture, startMockExchange } from "../../support/mock-exchange.ts";
import { needsNats } from "../../support/nats-server.ts";
import { scratchFile } from "../../support/scratch.ts";
import { needsSharedData, sharedData } from "../../support/shared-data.ts";
import { until } from "../../support/until.ts";
import { bookAfter, readTape } from "../../tape/tapes.ts";
import { serverFor } from "./relay.ts";

async function exchangeFor(t, starting = startMockExchange("okx")) {
  const exchange = await starting;
  t.after(() => exchange.stop());
  return exchange;
}

function start(t, args) {
  const run = startTapedeck(args);
  t.after(() => run.child.kill("SIGKILL"));
  run.stop = async (signal = "SIGINT") => {
    run.child.kill(signal);
    const { status, stderr } = await run.ended;
    if (signal === "SIGINT") assert.equal(status, 0, stderr);
  };
  return run;
}

/** What a tape that may still be growing holds of one market. */
const onTape = async (path, market) =>
  existsSync(path) ? readTape(path, { wants: (name) => name === market }).catch(() => []) : [];

const tradesOn = async (path, market) => (await onTape(path, market)).filter(({ kind }) => kind === "trade").length;

test(
  "two viewers' tapes equal two recorders', through a restart of the broker and of a recorder",
  needsNats,
  async (t) => {
    const server = await serverFor(t);
    const [exchange, untouched] = [await exchangeFor(t), await exchangeFor(t)];
    exchange.now = Date.now;
    const { markets } = exchange;
    const names = markets.map(({ name }) => name);
    const tapes = names.map(() => scratchFile("recorder.tape"));
    const viewed = [scratchFile("one.tape"), scratchFile("two.tape")];

    const startRecorder = (n) =>
      start(t, ["record", names[n], "--out", tapes[n], "--publish", server.url, ...exchange.flags]);
    const recorders = [startRecorder(0), startRecorder(1)];
    const trading = setInterval(() => {
      for (const market of markets) {
        market.update([[99, 1 + (market.id % 7)]]);
        market.trade(100.1, 0.5);
      }
    }, 20);
    t.after(() => clearInterval(trading));
    const flowsOn = async (paths) => {
      for (const [path, name] of paths) {
        const before = await tradesOn(path, name);
        await until(
          async () => (await tradesOn(path, name)) > before,
          () => JSON.stringify(recorders.map(({ output }) => output)),
        );
      }
    };
    const atRecorders = names.map((name, n) => [tapes[n], name]);
    const atViewers = viewed.flatMap((path) => names.map((name) => [path, name]));

    await flowsOn(atRecorders);
    const via = ["--via", server.url, ...untouched.flags];
    const viewers = [
      start(t, ["record", ...names, "--out", viewed[0], ...via]),
      start(t, ["live", ...names, "--json", "--record", viewed[1], ...via]),
    ];
    await flowsOn(atViewers);

    await server.stop();
    await flowsOn(atRecorders);
    await server.start();
    await flowsOn(atViewers);

    await recorders[0].stop("SIGKILL");
    recorders[0] = startRecorder(0);
    await flowsOn(atRecorders);
    await flowsOn(atViewers);

    for (const recorder of recorders) await recorder.stop();
    const recorded = await Promise.all(atRecorders.map(([path, name]) => onTape(path, name)));
    for (const [path, name] of atViewers) {
      await until(async () => (await onTape(path, name)).length >= recorded[names.indexOf(name)].length);
    }
    for (const viewer of viewers) await viewer.stop();

    for (const [path, name] of atViewers) assert.deepEqual(await onTape(path, name), recorded[names.indexOf(name)]);
    const outages = recorded.map((events) =>
      events.filter(({ status }) => status === "lost").map(({ detail }) => detail),
    );
    assert.deepEqual(outages, [["the recorder was not running"], []]);
    assert.deepEqual([untouched.requests, untouched.handshakes], [[], []]);

    const listed = await tapedeck(["markets", "okx", ...via]);
    assert.match(listed.stdout, /BTC-USDT[\s\S]*ETH-USDT/);
  },
);

test("Coinbase's real book of 46,000 levels reaches a viewer", {
  skip: needsNats.skip || needsSharedData.skip,
}, async (t) => {
  const market = "coinbase:BTC-USD";
  const capture = sharedData("ws/coinbase-advanced-btc-eth-2026-08-09.ndjson.gz");
  const exchange = await exchangeFor(t, playCapture("coinbase", capture));
  // Far below the usual 1 MB, which this book fits in whole once it is encoded.
  const server = await serverFor(t, { config: "max_payload: 65536" });
  const [tape, viewed] = [scratchFile("recorder.tape"), scratchFile("viewer.tape")];
  const recorder = start(t, ["record", market, "--out", tape, "--publish", server.url, ...exchange.flags]);
  await until(
    () => tradesOn(tape, market),
    () => recorder.output.stderr,
  );
  await recorder.stop();

  const recorded = await onTape(tape, market);
  const viewer = start(t, ["record", market, "--out", viewed, "--via", server.url, ...exchange.flags]);
  await until(
    async () => (await onTape(viewed, market)).length >= recorded.length,
    () => viewer.output.stderr,
  );
  await viewer.stop();
  assert.ok(isDeepStrictEqual(await onTape(viewed, market), recorded));
  const { bids, asks } = bookAfter(recorded);
  assert.ok(bids.size + asks.size > 45_000);
});

test("a recorder ends although its broker hangs", needsNats, async (t) => {
  const server = await serverFor(t);
  const { flags } = await exchangeFor(t);
  process.kill(server.pid, "SIGSTOP");
  const tape = scratchFile("a.tape");
  const recorder = start(t, ["record", "okx:BTC-USDT", "--out", tape, "--publish", server.url, ...flags]);
  await until(async () => (await onTape(tape, "okx:BTC-USDT")).length > 0);
  await recorder.stop();
  assert.match(recorder.output.stderr, /cannot be reached[\s\S]*events were not published/);
});

test("an attempt that a hanging broker never answers leaves no socket open", async (t) => {
  const silent = createServer().listen(0, "127.0.0.1");
  t.after(() => silent.close());
  await once(silent, "listening");
  const attempt = connect({ servers: `127.0.0.1:${silent.address().port}`, timeout: 500, reconnect: false });
  const [[socket]] = await Promise.all([once(silent, "connection"), assert.rejects(attempt, /timeout/)]);
  t.after(() => socket.destroy());
  await until(() => socket.resume().closed);
});

test("a refusal by the broker ends a command with status 2, and its password is not shown", needsNats, async (t) => {
  const server = await serverFor(t, { flags: ["--auth", "right"] });
  const { flags } = await exchangeFor(t);
  const url = server.url.replace("//", "//s3cret@");
  for (const args of [
    ["live", "--json", "--via", url],
    ["record", "--out", scratchFile("a.tape"), "--publish", url],
  ]) {
    const { status, stdout, stderr } = await tapedeck([...args, "okx:BTC-USDT", ...flags]);
    assert.deepEqual([status, stdout], [2, ""]);
    assert.match(stderr, /^tapedeck: The broker at 127\.0\.0\.1:\d+ refuses the credentials[^\n]*\n$/);
    assert.doesNotMatch(stderr, /s3cret/);
  }
});
