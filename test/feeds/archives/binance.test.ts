import assert from "node:assert/strict";
import { test } from "node:test";
import { DAY, HOUR } from "../../../src/core/timeframe.ts";
import { at, only, startRig, startsOf } from "./archive-server.ts";

const HOURLY = { timeframe: HOUR };
const HEADER =
  "open_time,open,high,low,close,volume,close_time,quote_volume,count,taker_buy_volume,taker_buy_quote_volume,ignore";

const kline = (start, unit = 1) => `${start * unit},100,102,99,101,7,${(start + HOUR) * unit - 1},700,12,4,400,0`;
const klines = (from, days, unit) => startsOf(at(from), days, HOUR).map((start) => kline(start, unit));
const klinePath = (date, market = "spot", symbol = "BTCUSDT") =>
  `/data/${market}/${date.length > 7 ? "daily" : "monthly"}/klines/${symbol}/1h/${symbol}-1h-${date}.zip`;

for (const hasListing of [true, false]) {
  test(`a month's missing days come from daily files, ${hasListing ? "by its listing" : "asked for by name"}`, async (t) => {
    const { archive, fetch, fetchAgainOffline } = await startRig(t, "binance");
    archive.hasListing = hasListing;
    // December stops half-way through the 20th and lacks three more days, of which one has no daily file either.
    const december = [...klines("2024-12-01", 19.5), ...klines("2024-12-24", 8)];
    archive.put(klinePath("2024-12"), [...december, december.at(-1)]);
    for (const day of [19, 20, 21, 23]) archive.put(klinePath(`2024-12-${day}`), klines(`2024-12-${day}`, 1));
    // January has no monthly file, and its times are microseconds.
    for (let day = 1; day <= 8; day++) archive.put(klinePath(`2025-01-0${day}`), klines(`2025-01-0${day}`, 1, 1000));

    const request = ["btc/usdt", "candles", "2024-12-10", "2025-01-09", HOURLY];
    const { events, warnings, market, progress } = await fetch(...request);
    const starts = startsOf(at("2024-12-10"), 30, HOUR).filter((start) => new Date(start).getUTCDate() !== 22);
    assert.deepEqual(
      events.map(({ instrument, start, volume, buyVolume }) => [instrument, start, volume, buyVolume]),
      starts.map((start) => ["binance:BTCUSDT", start, 7, 4]),
    );
    assert.deepEqual(warnings, ["binance:BTCUSDT has 1 gap in its candles: 2024-12-22."]);
    assert.deepEqual(market.instrument.contents, { book: false, trades: false, candles: HOUR });
    assert.ok(!archive.downloads.includes("BTCUSDT-1h-2024-12-19.zip"));
    assert.equal(archive.requests.includes(`HEAD ${klinePath("2025-01-03")}`), !hasListing);
    assert.equal(progress.at(-1), 1);

    const again = await fetchAgainOffline(...request);
    assert.deepEqual([again.events, again.warnings, again.confirmed], [events, warnings, []]);
  });
}

test("what the archive has yet to publish comes by REST, and its closed days need no server again", async (t) => {
  const { archive, exchange, fetch, fetchAgainOffline } = await startRig(t, "binance");
  archive.put(klinePath("2026-01-13"), klines("2026-01-13", 1));
  for (const start of startsOf(at("2026-01-13"), 2.5, HOUR)) exchange.markets[0].pastTrade(start, 200, 1);
  exchange.markets[0].pastTrade(exchange.time, 300, 1);

  const { events, warnings } = await fetch("BTCUSDT", "candles", "2026-01-13", "2026-01-15T12:00:30", HOURLY);
  assert.deepEqual(
    events.map(({ start, close }) => [start, close]),
    startsOf(at("2026-01-13"), 2.5, HOUR).map((start) => [start, start < at("2026-01-14") ? 101 : 200]),
  );
  assert.deepEqual(warnings, []);
  exchange.time -= 3 * DAY;
  const again = await fetchAgainOffline("BTCUSDT", "candles", "2026-01-13", "2026-01-15", HOURLY);
  assert.deepEqual([again.events, again.warnings], [events.slice(0, 48), []]);
});

test("a perpetual's candles come with its funding, from files with a header and without", async (t) => {
  const { archive, fetch } = await startRig(t, "binance-usdm");
  archive.put(klinePath("2022-04", "futures/um"), klines("2022-04-01", 30));
  archive.put(klinePath("2022-05", "futures/um"), [HEADER, ...klines("2022-05-01", 31)]);
  for (const [month, days] of Object.entries({ "2022-04": 30, "2022-05": 31 })) {
    archive.put(`/data/futures/um/monthly/fundingRate/BTCUSDT/BTCUSDT-fundingRate-${month}.zip`, [
      "calc_time,funding_interval_hours,last_funding_rate",
      ...startsOf(at(`${month}-01`), days, 8 * HOUR).map((time) => `${time + 3},8,-0.0001`),
    ]);
  }
  const { events, warnings } = await fetch("BTCUSDT", "candles", "2022-04-20", "2022-05-10", HOURLY);
  assert.equal(only("candle", events).length, 20 * 24);
  assert.deepEqual(
    only("ticker", events).map(({ time, fundingRate, fundingInterval }) => [time, fundingRate, fundingInterval]),
    startsOf(at("2022-04-20"), 20, 8 * HOUR).map((time) => [time, -0.0001, 8 * HOUR]),
  );
  assert.deepEqual(warnings, []);
});

test("trades that are doubled or out of order count once, in order, and a missing day is an outage", async (t) => {
  const { archive, fetch } = await startRig(t, "binance");
  const row = (id, time, isMaker) => `${id},100.5,0.25,${id},${id},${time},${isMaker},True`;
  const path = (date) => `/data/spot/daily/aggTrades/BTCUSDT/BTCUSDT-aggTrades-${date}.zip`;
  const [first, third] = [at("2024-03-05"), at("2024-03-07")];
  const second = row(2, first + 20, "False");
  archive.put(path("2024-03-05"), [second, row(1, first + 10, "True"), second, row(3, first + 20, "True")]);
  archive.put(path("2024-03-07"), [row(9, third + 5, "False"), row(10, third + 6, "False")]);

  const { events, warnings } = await fetch("BTCUSDT", "richest", "2024-03-05", "2024-03-08");
  assert.deepEqual(
    events.map(({ id, side, status }) => status ?? `${id} ${side}`),
    ["1 sell", "2 buy", "3 sell", "lost", "connected", "9 buy", "10 buy"],
  );
  assert.deepEqual(warnings, ["binance:BTCUSDT has 1 gap in its trades: 2024-03-06."]);
});

test("coin-margined sizes become coins", async (t) => {
  const { archive, exchange, fetch } = await startRig(t, "binance-coinm");
  const day = at("2024-03-05");
  exchange.onRest = ({ path }) =>
    path.endsWith("exchangeInfo")
      ? {
          symbols: [{ symbol: "BTCUSD_PERP", contractStatus: "TRADING", contractType: "PERPETUAL", contractSize: 100 }],
        }
      : undefined;
  archive.put("/data/futures/cm/daily/aggTrades/BTCUSD_PERP/BTCUSD_PERP-aggTrades-2024-03-05.zip", [
    "agg_trade_id,price,quantity,first_trade_id,last_trade_id,transact_time,is_buyer_maker",
    `1,50000,25,1,1,${day + 1},true`,
  ]);
  archive.put(klinePath("2024-03-05", "futures/cm", "BTCUSD_PERP"), [HEADER, ...klines("2024-03-05", 1)]);

  const [trade] = (await fetch("BTCUSD_PERP", "trades", "2024-03-05", "2024-03-06")).events;
  assert.deepEqual([trade.size, trade.side], [0.05, "sell"]);
  const [candle] = (await fetch("BTCUSD_PERP", "candles", "2024-03-05", "2024-03-06", HOURLY)).events;
  assert.deepEqual([candle.volume, candle.buyVolume], [700, 400]);
});

test("a market that is delisted, or whose venue turns us away, is still read from the archive", async (t) => {
  const { archive, exchange, fetch } = await startRig(t, "binance");
  for (const symbol of ["FTTUSDT", "币安USDT"])
    archive.put(klinePath("2022-11-08", "spot", symbol), klines("2022-11-08", 1));
  assert.equal((await fetch("ftt/usdt", "candles", "2022-11-08", "2022-11-09", HOURLY)).events.length, 24);
  await assert.rejects(fetch("BTCUSTD", "candles", "2022-11-08", "2022-11-09"), /HTTP 404.*The nearest: BTCUSDT/);
  exchange.onRest = () => ({ status: 451 });
  assert.equal((await fetch("币安USDT", "candles", "2022-11-08", "2022-11-09", HOURLY)).events.length, 24);
});

test("dates before the listing are named so, and cost few requests", async (t) => {
  const { archive, fetch } = await startRig(t, "binance");
  archive.put(klinePath("2023-05"), klines("2023-05-03", 29));
  archive.put(klinePath("2023-05-03"), klines("2023-05-03", 1));
  await assert.rejects(
    fetch("BTCUSDT", "candles", "2019-01-01", "2020-01-01", HOURLY),
    /no candles for 2019-01-01 to 2019-12-31, which is before it was listed. Its files start on 2023-05-03/,
  );
  const { warnings } = await fetch("BTCUSDT", "candles", "2019-01-01", "2023-06-01", HOURLY);
  assert.match(warnings.join(), /no candles before 2023-05-03 00:00. It may not have been listed yet/);
  assert.ok(archive.requests.length < 20, `it made ${archive.requests.length}`);
});
