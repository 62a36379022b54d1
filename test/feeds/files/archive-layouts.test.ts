// The layouts of the public archives and of freqtrade's folders, under the names that their files have.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { DAY, HOUR, MINUTE, MONTH } from "../../../src/core/timeframe.ts";
import { candle, delta, liquidation, snapshot, T0, ticker, trade } from "../../support/events.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { fileOf, readAll, tarOf, zipOf } from "../../support/sources.ts";

const [T1, T8] = [T0 + MINUTE, T0 + 8 * HOUR];
const TARDIS = "exchange,symbol,timestamp,local_timestamp";
const paid = (time, fundingRate, fundingInterval) =>
  ticker(time, { fundingRate, fundingInterval, nextFundingTime: time });
const kline = (start, zeros = "") => `${start}${zeros},100,102,99,101,7,${start + MINUTE - 1}${zeros},707,5,3,303,0`;
const KLINES = [T0, T1].map((start) => candle(start, MINUTE, [100, 102, 99, 101, 7], { buyVolume: 3 }));
const TRADES = [trade(T0, 100, 2, "buy", "7"), trade(T1, 99, 3, "sell", "8")];
const FUNDING = [`${T0 + 3},8,0.0001`, `${T8},8,-0.0002`];
const METRICS = ["2024-01-01 00:00:00,TEST,500.5,50050,1.1,1.2,1.3,1.4", "2024-01-01 00:05:00,TEST,501,50100,,,,"];
const OPEN_INTEREST = [ticker(T0, { openInterest: 500.5 }), ticker(T0 + 5 * MINUTE, { openInterest: 501 })];

function packed(name, lines) {
  const text = `${lines.join("\n")}\n`;
  if (name.endsWith(".zip")) return zipOf({ [name.replace(".zip", ".csv")]: text });
  return gzipSync(name.endsWith(".tar.gz") ? tarOf({ [name.replace(".tar.gz", ".data")]: text }) : text);
}

const LAYOUTS = {
  "Binance's spot candles, in microseconds": ["TEST-1m-2024-01-01.zip", [kline(T0, "000"), kline(T1, "000")], KLINES],
  "Binance's futures candles": [
    "TEST-1m-2024-01.zip",
    [
      "open_time,open,high,low,close,volume,close_time,quote_volume,count,taker_buy_volume,taker_buy_quote_volume,ignore",
      kline(T0),
      kline(T1),
    ],
    KLINES,
  ],
  "Binance's month of one candle": [
    "TEST-1mo-2024-01.zip",
    [kline(T0)],
    [{ ...KLINES[0], timeframe: MONTH, time: T0 + 31 * DAY }],
  ],
  "Binance's futures aggTrades": [
    "TEST-aggTrades-2024-01-01.zip",
    [
      "agg_trade_id,price,quantity,first_trade_id,last_trade_id,transact_time,is_buyer_maker",
      `8,99,3,2,2,${T1},true`,
      `7,100,2,1,1,${T0},false`,
    ],
    TRADES,
  ],
  "Binance's funding": [
    "TEST-fundingRate-2024-01.zip",
    ["calc_time,funding_interval_hours,last_funding_rate", ...FUNDING, FUNDING[1]],
    [paid(T0, 0.0001, 8 * HOUR), paid(T8, -0.0002, 8 * HOUR)],
  ],
  "Binance's funding with no header": [
    "TEST-fundingRate-2024-01.zip",
    FUNDING,
    [paid(T0, 0.0001, 8 * HOUR), paid(T8, -0.0002, 8 * HOUR)],
  ],
  "Binance's metrics": [
    "TEST-metrics-2024-01-01.zip",
    [
      "create_time,symbol,sum_open_interest,sum_open_interest_value,count_toptrader_long_short_ratio,sum_toptrader_long_short_ratio,count_long_short_ratio,sum_taker_long_short_vol_ratio",
      ...METRICS,
    ],
    OPEN_INTEREST,
  ],
  "Binance's metrics with no header": ["TEST-metrics-2024-01-01.zip", METRICS, OPEN_INTEREST],
  "Bybit's derivatives": [
    "TEST2024-01-01.csv.gz",
    [
      "timestamp,symbol,side,size,price,tickDirection,trdMatchID,grossValue,homeNotional,foreignNotional,RPI",
      `${T1 / 1000}.0,TEST,Sell,3,99,MinusTick,8,2.97e+10,3,297,0`,
      `${T0 / 1000}.0004,TEST,Buy,2,100,PlusTick,7,2e+10,2,200,0`,
    ],
    TRADES,
  ],
  "Bybit's spot": [
    "TEST_2024-01-01.csv.gz",
    ["id,timestamp,price,volume,side,rpi", `7,${T0},100,2,buy,0`, `8,${T1},99,3,sell,0`],
    TRADES,
  ],
  "OKX's trades": [
    "TEST-trades-2024-01-01.zip",
    [
      "instrument_name,trade_id,side,price,size,created_time,source",
      `TEST,7,buy,100,2e0,${T0},0`,
      `TEST,8,sell,99,3,${T1},0`,
    ],
    TRADES,
  ],
  "OKX's old trades, written for both sides": [
    "TEST-trades-2024-01-01.zip",
    [
      "trade_id/交易id,side/交易方向,size/数量,price/价格,created_time/成交时间",
      `8,sell,3,99,${T1}`,
      `7,buy,2,100,${T0}`,
      `7,sell,2,100,${T0}`,
      `8,buy,3,99,${T1}`,
    ],
    TRADES.flatMap((event) => Array(2).fill({ ...event, side: null })),
  ],
  "OKX's swap candles, all unconfirmed": [
    "TEST-candlesticks-2024-01-01.zip",
    [
      "instrument_name,open,high,low,close,vol,vol_ccy,vol_quote,open_time,confirm",
      ...[0, 1, 2].map((n) => `TEST,50,52,49,51,700,7,357,${T0 + n * MINUTE},0`),
    ],
    [0, 1, 2].map((n) => candle(T0 + n * MINUTE, MINUTE, [50, 52, 49, 51, 7])),
  ],
  "OKX's funding, with a hole": [
    "TEST-fundingrates-2024-01.zip",
    ["instrument_name,funding_rate,funding_time", `TEST,1e-4,${T0}`, `TEST,0,${T8}`, `TEST,0.0003,${T0 + DAY}`],
    [paid(T0, 0.0001, null), paid(T8, 0, 8 * HOUR), paid(T0 + DAY, 0.0003, 8 * HOUR)],
  ],
  "OKX's books": [
    "TEST-L2orderbook-400lv-2024-01-01.tar.gz",
    [
      `{"instId":"TEST","action":"snapshot","ts":"${T0}","asks":[["101","2","3"]],"bids":[["100","1","1"]]}`,
      `{"instId":"TEST","action":"update","ts":"${T0 + 10}","asks":[],"bids":[["100","0","0"]]}`,
      `{"instId":"TEST","action":"snapshot","ts":"${T1}","asks":[["102","2","1"]],"bids":[["99","1","1"]]}`,
    ],
    [snapshot(T0, [[100, 1]], [[101, 2]]), delta(T0 + 10, [[100, 0]], []), snapshot(T1, [[99, 1]], [[102, 2]])],
  ],
  "Tardis' book, an update for each arrival": [
    "x_incremental_book_L2_2024-01-01_TEST.csv.gz",
    [
      `${TARDIS},is_snapshot,side,price,amount`,
      `x,TEST,${T0}000,${T0}100,true,bid,100,1`,
      `x,TEST,${T0}000,${T0}100,true,ask,101,2`,
      `x,TEST,${T1}000,${T1}100,false,bid,99,1`,
      `x,TEST,${T1}000,${T1}200,false,bid,99,0`,
    ],
    [snapshot(T0, [[100, 1]], [[101, 2]]), delta(T1, [[99, 1]], []), delta(T1, [[99, 0]], [])],
  ],
  "Tardis' quotes": [
    "x_quotes_2024-01-01_TEST.csv.gz",
    [`${TARDIS},ask_amount,ask_price,bid_price,bid_amount`, `x,TEST,${T0}000,${T0}100,2,101,100,1`],
    [snapshot(T0, [[100, 1]], [[101, 2]])],
  ],
  "Tardis' tickers": [
    "x_derivative_ticker_2024-01-01_TEST.csv.gz",
    [
      `${TARDIS},funding_timestamp,funding_rate,predicted_funding_rate,open_interest,last_price,index_price,mark_price`,
      `x,TEST,${T0}000,${T0}100,,,,,100,100.5,100.25`,
      `x,TEST,${T1}000,${T1}100,${T8}000,-0.0001,0.0002,500,100,100.5,`,
      `x,TEST,${T8}000,${T8}100,${T8 + 8 * HOUR}000,0,,500,100,,`,
    ],
    [
      ticker(T0, { markPrice: 100.25, indexPrice: 100.5 }),
      ticker(T1, { indexPrice: 100.5, fundingRate: -0.0001, nextFundingTime: T8, openInterest: 500 }),
      ticker(T8, { fundingRate: 0, fundingInterval: 8 * HOUR, nextFundingTime: T8 + 8 * HOUR, openInterest: 500 }),
    ],
  ],
  ...Object.fromEntries(
    ["x_liquidations_2024-01-01_TEST.csv.gz", "x/liquidations/2024/01/01/TEST.csv.gz"].map((name) => [
      `Tardis' liquidations in ${name}`,
      [
        name,
        [`${TARDIS},id,side,price,amount`, `x,TEST,${T0}000,${T0}100,,sell,100,2`],
        [liquidation(T0, 100, 2, "sell")],
      ],
    ]),
  ),
  "our own export of liquidations": [
    "TEST.csv.gz",
    ["timestamp,time,side,price,size,notional", `${T0},2024-01-01T00:00:00.000Z,buy,100,2,200`],
    [liquidation(T0, 100, 2, "buy")],
  ],
  "our own export of a perpetual": [
    "TEST.csv.gz",
    [
      "timestamp,time,mark,index,funding_rate,funding_hours,next_funding_timestamp,open_interest",
      `${T0},2024-01-01T00:00:00.000Z,100,101,0.0001,8,${T8},5`,
    ],
    [
      ticker(T0, {
        markPrice: 100,
        indexPrice: 101,
        fundingRate: 0.0001,
        fundingInterval: 8 * HOUR,
        nextFundingTime: T8,
        openInterest: 5,
      }),
    ],
  ],
};

for (const [title, [name, lines, expected]] of Object.entries(LAYOUTS)) {
  test(`${title} read rightly`, async () => {
    const { events, skipped } = await readAll(fileOf(packed(name, lines), scratchFile(name)));
    assert.deepEqual({ events, skipped }, { events: expected, skipped: {} });
  });
}

test("a rate that is sampled between settlements is not paid", async () => {
  const { events } = await readAll(
    fileOf(["time,funding_rate", ...[0, 5, 10].map((n) => `${T0 + n * MINUTE},0.0001`)]),
  );
  assert.deepEqual(
    events.map(({ nextFundingTime }) => nextFundingTime),
    [null, null, null],
  );
});

test("funding joins the market whose name means the same, or the only one", async () => {
  for (const name of ["TEST-fundingRate-2024-01.csv", "te_st-funding.csv", "funding.csv"]) {
    const funding = fileOf(["calc_time,funding_interval_hours,last_funding_rate", FUNDING[1]], scratchFile(name));
    const { events, source } = await readAll([
      funding,
      fileOf([kline(T0), kline(T1)], scratchFile("TEST-1m-2024-01.csv")),
    ]);
    assert.deepEqual(events, [...KLINES, paid(T8, -0.0002, 8 * HOUR)]);
    assert.deepEqual(
      [...source.instruments.values()],
      [{ name: "TEST", contents: { book: false, trades: false, candles: MINUTE } }],
    );
  }
});

test("a freqtrade folder reads by pair, with its funding and mark, at the timeframe that is asked for", async () => {
  const folder = scratchFolder();
  const save = (name, rows) => fileOf(JSON.stringify(rows), join(folder, "binance", "futures", name));
  const bars = (step, price) =>
    Array.from({ length: (16 * HOUR) / step }, (_, n) => [T0 + n * step, price, price, price, price, 1]);
  save("BTC_USDT_USDT-5m-futures.json", bars(5 * MINUTE, 100));
  save("BTC_USDT_USDT-1h-futures.json", [[T0 - DAY, 1, 1, 1, 1, 1], ...bars(HOUR, 100)]);
  save("BTC_USDT_USDT-8h-mark.json", bars(8 * HOUR, 101));
  save("BTC_USDT_USDT-8h-funding_rate.json", [
    [T0 + 17, 0.0001, 0, 0, 0, 0],
    [T8, -0.0002, 0, 0, 0, 0],
  ]);
  save("ETH_USDT_USDT-5m-futures.json", bars(5 * MINUTE, 10));
  save("leverage_tiers_USDT.json", { updated: "2024-01-01" });

  const read = (options) => readAll(folder, { instrument: "BTC/USDT:USDT", onWarning: assert.fail, ...options });
  const { events, source } = await read({ timeframe: 15 * MINUTE });
  const ofKind = (wanted) => events.filter(({ kind }) => kind === wanted);
  assert.deepEqual(
    [[...source.instruments.keys()], source.files.length, ofKind("candle").length],
    [["BTC_USDT_USDT"], 4, 192],
  );
  assert.deepEqual(
    ofKind("ticker")
      .map(({ time, fundingRate, markPrice }) => [time, fundingRate ?? markPrice])
      .sort(),
    [
      [T0, 0.0001],
      [T0, 101],
      [T8, -0.0002],
      [T8, 101],
    ],
  );
  const timeframeWith = async (options) =>
    (await read(options)).source.instruments.get("BTC_USDT_USDT").contents.candles;
  assert.equal(await timeframeWith({}), HOUR);
  assert.equal(await timeframeWith({ instrument: "BTC_USDT_USDT-5m-futures" }), 5 * MINUTE);
  assert.deepEqual([...(await read({ instrument: "eth,btc" })).source.instruments.keys()].sort(), [
    "BTC_USDT_USDT",
    "ETH_USDT_USDT",
  ]);
});
