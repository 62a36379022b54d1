// What every venue with perpetuals must do, on a loopback server that speaks its protocol.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { readCaptureFile } from "../../support/captures.ts";
import { DIALECTS } from "../../support/mock-dialects.ts";
import { MOCK_START, startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFile } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { rounded, watchFeed } from "../../support/watched-feed.ts";

const FIELDS = ["markPrice", "indexPrice", "fundingRate", "fundingInterval", "nextFundingTime", "openInterest"];
const COVERAGE = { "bybit-linear": "all", "bybit-inverse": "all", hyperliquid: "none", bitstamp: "none" };
const isForOpenInterest = ({ path }) => path.endsWith("/openInterest");

async function perpetualOn(t, venue, options) {
  const exchange = await startMockExchange(venue, []);
  const [btc, eth] = ["BTC", "ETH"].map((base) => exchange.listPerpetual(base));
  return { exchange, btc, eth, ...watchFeed(t, exchange, options) };
}

function latestOf(events) {
  const live = events.filter(({ kind, backfill }) => kind === "ticker" && !backfill);
  const values = FIELDS.map((field) => live.findLast((event) => event[field] !== null)?.[field] ?? null);
  return values.map((value) => value && rounded(value));
}

for (const [venue, dialect] of Object.entries(DIALECTS).filter(([, { tickers }]) => tickers)) {
  describe(venue, () => {
    test("gives mark, index, funding and one side's open interest, live and from its raw capture", async (t) => {
      const rawPath = scratchFile("raw.ndjson");
      const { btc, start, events, instruments, feed, warnings } = await perpetualOn(t, venue, { rawPath });
      btc.perp.hours = dialect.funding?.hours ?? 4;
      await start(btc);
      await until(() => btc.isTickerSubscribed);
      btc.tick();
      const { hours, next } = btc.perp;
      const truth = [100.05, 100.25, -0.0002, hours * HOUR, next, 5000];
      const expected = truth.map((value, index) => (dialect.lacks?.includes(FIELDS[index]) ? null : value));
      await until(
        () => isDeepStrictEqual(latestOf(events), expected),
        () => `${latestOf(events)}`,
      );
      assert.equal(instruments[0].perpetual.liquidations, COVERAGE[venue] ?? "sample");
      await feed.stop();
      assert.deepEqual([latestOf((await readCaptureFile(rawPath)).events), warnings], [expected, []]);
    });

    if (dialect.liquidation) {
      test("a liquidation has the forced order's side and a base size, and belongs to its own market", async (t) => {
        const rawPath = scratchFile("raw.ndjson");
        const { btc, eth, start, of, feed } = await perpetualOn(t, venue, { rawPath });
        await start(btc);
        await until(() => btc.isTickerSubscribed);
        eth.liquidate(90, 7, "buy");
        btc.liquidate(99, 2, "sell");
        btc.liquidate(101, 0.5, "buy");
        await until(() => of("liquidation").length === 2);
        assert.deepEqual(
          of("liquidation").map(({ time, price, size, side }) => [time, price, rounded(size), side]),
          [
            [MOCK_START, 99, 2, "sell"],
            [MOCK_START, 101, 0.5, "buy"],
          ],
        );
        assert.equal(of("trade").length, dialect.hasLiquidationsInTrades ? 2 : 0);
        await feed.stop();
        const read = await readCaptureFile(rawPath);
        assert.deepEqual(
          read.events.filter(({ kind }) => kind === "liquidation"),
          of("liquidation"),
        );
      });
    }

    test("an unreadable ticker is counted, and costs no book update", async (t) => {
      const { btc, start, inStep, feed, statuses } = await perpetualOn(t, venue);
      await start(btc);
      await until(() => btc.isTickerSubscribed);
      btc.tick({ rate: "soon" });
      btc.update([[99, 1]]);
      await Promise.all([inStep(btc), until(() => feed.skipped.total === 1)]);
      assert.deepEqual(statuses(), ["connected"]);
    });

    test("past funding and open interest come oldest first, before the candles", async (t) => {
      const { btc, start, events, warnings } = await perpetualOn(t, venue);
      const noon = MOCK_START - 30_000;
      const { hours } = btc.perp;
      btc.pastFunding = [3, 2, 1].map((ago) => ({ time: noon - ago * hours * HOUR, rate: ago / -10_000 }));
      btc.pastOpenInterest = Array.from({ length: 290 }, (_, n) => ({
        time: noon - (289 - n) * 5 * MINUTE,
        size: n + 1,
      }));
      btc.pastTrade(noon - MINUTE, 100, 1);
      await start(btc, [{ timeframe: MINUTE, bars: 10 }]);
      const past = events.filter(({ backfill }) => backfill);
      const rowsOf = (field) => past.filter((event) => typeof event[field] === "number");
      assert.deepEqual(
        rowsOf("fundingRate").map(({ time, fundingRate, fundingInterval }) => [time, fundingRate, fundingInterval]),
        btc.pastFunding.map(({ time, rate }) => [time, rate, hours * HOUR]),
      );
      assert.deepEqual(
        rowsOf("openInterest").map(({ time, openInterest }) => ({ time, size: openInterest })),
        dialect.hasPastOpenInterest ? btc.pastOpenInterest : [],
      );
      assert.ok(
        past.slice(0, -1).every(({ time }, index) => time <= past[index + 1].time || index === past.length - 2),
      );
      assert.deepEqual([past.findIndex(({ kind }) => kind === "candle"), warnings], [past.length - 1, []]);
    });
  });
}

test("a failed poll gives no value and stops nothing, and a restated ticker does not make the last one fresh", async (t) => {
  let ahead = 0;
  const timings = { elapsed: () => performance.now() + ahead };
  const { exchange, btc, start, inStep, of, warnings, statuses, instruments } = await perpetualOn(t, "binance-usdm", {
    timings,
  });
  const polled = () => of("ticker").flatMap(({ openInterest }) => openInterest ?? []);
  const nextPoll = (isDone) =>
    until(() => {
      ahead += isDone() ? 0 : 2000;
      return isDone();
    });
  await start(btc);
  await until(() => polled().length === 1 && of("ticker").some(({ fundingInterval }) => fundingInterval === 8 * HOUR));
  assert.equal(instruments[0].perpetual.openInterestStaleAfter, MINUTE);

  for (const [index, body] of [{ status: 500 }, { symbol: btc.symbol, openInterest: "n/a" }, []].entries()) {
    exchange.onRest = (request) => (isForOpenInterest(request) ? body : undefined);
    await nextPoll(() => warnings.length > index);
  }
  assert.match(warnings[0], /open interest could not be had \(HTTP 500\), so what is shown of it may be stale/);
  exchange.time += 5 * MINUTE;
  btc.tick();
  btc.update([[99, 1]]);
  await Promise.all([inStep(btc), until(() => of("ticker").at(-1).markPrice !== null)]);
  assert.deepEqual([polled(), statuses()], [[5000], ["connected"]]);

  exchange.onRest = () => undefined;
  await nextPoll(() => polled().length > 1);
  assert.equal(polled()[1], 5000);
});

test("history that cannot be had is a warning, and the candles still come", async (t) => {
  const { exchange, btc, start, of, warnings } = await perpetualOn(t, "okx");
  exchange.onRest = ({ path }) => (path.includes("funding") ? { status: 503 } : undefined);
  btc.pastTrade(MOCK_START - MINUTE, 100, 1);
  await start(btc, [{ timeframe: MINUTE, bars: 10 }]);
  assert.equal(of("candle").length, 1);
  assert.deepEqual(warnings, [`${btc.name}: its past funding could not be had (HTTP 503), so that starts from now.`]);
});

test("a ticker that is older than the book does not move the start of the live events back", async (t) => {
  const { exchange, btc, start, of } = await perpetualOn(t, "okx");
  const greet = exchange.onSubscribe;
  exchange.onSubscribe = (client, channel, symbol) => {
    const [[, frame]] = exchange.dialect.tickers({ ...btc.perp, symbol: btc.symbol, time: MOCK_START - 5 * MINUTE });
    if (channel === "book") client.send(frame);
    greet(client, channel, symbol);
  };
  await start(btc);
  assert.deepEqual([of("status")[0].time, of("ticker")[0].time], [MOCK_START, MOCK_START]);
});
