import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../../src/core/random.ts";
import { startTapedeck, tapedeck, tapedeckJson } from "../../support/cli.ts";
import { startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFile } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";

const SECONDS = 400;
const STRATEGIES = ["bbrs:timeframe=2s", "orderflow:timeframe=5s", "meta-trend:timeframe=1s"];

/** Seconds of a wandering price and a book that leans at random, as fast as the socket takes them. */
function play(exchange, market) {
  const random = seededRandom(3);
  let price = 100;
  for (let second = 0; second < SECONDS; second++) {
    exchange.time += 1000;
    price = Math.round(100 * price * (1 + (random() - 0.5) * 0.002)) / 100;
    market.update([[100, Math.ceil(random() * 900)]], [[100.1, Math.ceil(random() * 900)]]);
    market.trade(price, Math.ceil(random() * 9), random() < 0.5 ? "buy" : "sell");
  }
}

test("one stream gives identical signals live over a socket, replayed from its tape, and in check", async (t) => {
  const exchange = await startMockExchange("okx");
  t.after(() => exchange.stop());
  const [market] = exchange.markets;
  const tape = scratchFile("stream.tape");
  const chosen = STRATEGIES.flatMap((strategy) => ["-s", strategy]);
  const live = startTapedeck([
    "live",
    market.name,
    ...exchange.flags,
    ...chosen,
    "-t",
    "1s",
    "--json",
    "--record",
    tape,
  ]);
  t.after(() => live.child.kill());
  await until(
    () => market.isSubscribed && live.output.stdout.includes("connected"),
    () => live.output.stderr,
  );
  play(exchange, market);
  await until(
    () => live.output.stdout.includes(`"timestamp":${exchange.time - 1000}`),
    () => live.output.stderr,
  );
  live.child.kill("SIGINT");

  const essence = ({ timestamp, strategy, action, price, confidence, reason }) => [
    timestamp,
    strategy,
    action,
    price,
    confidence,
    reason,
  ];
  const lines = (await live.ended).stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const heard = lines.filter(({ type }) => type === "signal");
  const replayed = await tapedeckJson(["export", tape, "--what", "signals", "--format", "json", ...chosen]);
  assert.deepEqual(replayed.map(essence), heard.map(essence));

  for (const strategy of STRATEGIES) {
    const own = heard.filter((signal) => signal.strategy === strategy);
    assert.ok(own.length > 5, `${strategy} gave ${own.length} signals`);
    const { stdout, stderr } = await tapedeck(["check", tape, "-s", strategy, "--json", "--signals"]);
    assert.equal(stderr, "");
    const { signals } = JSON.parse(stdout);
    assert.deepEqual(signals.map(essence), own.map(essence));
  }
});
