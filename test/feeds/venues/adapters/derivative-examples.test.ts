// Single real messages and replies about derivatives, against values that were worked out apart from this code.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { HOUR } from "../../../../src/core/timeframe.ts";
import { loadVenue } from "../../../../src/feeds/venues/venues.ts";
import { readCaptureLines, restLine } from "../../../support/captures.ts";
import { DIALECTS } from "../../../support/mock-dialects.ts";
import { captureLines } from "../../../support/mock-exchange.ts";
import { needsSharedData, sharedData } from "../../../support/shared-data.ts";

const FIELDS = {
  mark: "markPrice",
  index: "indexPrice",
  funding_rate: "fundingRate",
  next_funding: "nextFundingTime",
  open_interest: "openInterest",
};
const SYMBOL =
  /"(?:instId|s|symbol|coin|product_id|contract|contract_code|instrument_name)":"(?!BTC","contract_code)([^"]+)"/;

const linesOf = (name) => captureLines(sharedData(`more-ws/${name}.ndjson`)).map((text) => JSON.parse(text));

/** What a contract is worth on each venue that counts them, as its list says. */
function listFor(venue, symbol) {
  const swap = { instId: symbol, ctType: "linear", ctVal: "0.01", ctMult: "1", lotSz: "1" };
  const lists = {
    okx: ["/api/v5/public/instruments", { data: [swap] }],
    "binance-coinm": ["/dapi/v1/exchangeInfo", { symbols: [{ symbol, contractSize: 100 }] }],
    "bybit-inverse": ["/v5/market/instruments-info", { result: { list: [{ symbol }] } }],
    "gate-futures": ["/api/v4/futures/usdt/contracts", [{ name: symbol, quanto_multiplier: "0.0001" }]],
    "htx-linear": [
      "/linear-swap-api/v1/swap_contract_info",
      { data: [{ contract_code: symbol, contract_size: 0.001, contract_status: 1 }] },
    ],
    deribit: ["/api/v2/public/get_instruments", { result: [{ instrument_name: symbol }] }],
    "kraken-futures": symbol.startsWith("PI_") && [
      "/derivatives/api/v3/instruments",
      { instruments: [{ symbol, type: "futures_inverse", contractSize: 1, tradeable: true }] },
    ],
  };
  return lists[venue] ? [restLine(...lists[venue])] : [];
}

async function eventsOf({ venue, kind, url, data }, named = SYMBOL.exec(data)[1], before = []) {
  const symbol = venue === "okx" ? named.replace(/(-SWAP)?$/, "-SWAP") : named;
  // A message with no time needs one from elsewhere.
  const t = Number(/1\d{12}/.exec(data)?.[0] ?? Date.UTC(2026, 0));
  const lines = [...listFor(venue, symbol), ...before, { t, kind, url, data }];
  const { events, skipped } = await readCaptureLines(lines, { venue, instrument: symbol });
  assert.equal(skipped.total, 0);
  return events;
}

const liquidationsIn = (events) =>
  events.filter(({ kind }) => kind === "liquidation").map(({ time, side, price, size }) => [time, side, price, size]);

function assertTicker([ticker], right, label) {
  for (const [key, field] of Object.entries(FIELDS))
    assert.equal(ticker[field], right[key] ?? ticker[field], `${label} ${key}`);
  for (const key of ["mark", "index", "funding_rate", "open_interest"]) {
    if (!(key in right)) assert.equal(ticker[FIELDS[key]], null, `${label} ${key}`);
  }
}

test("each example of OKX, Binance USD-M, Bybit and Hyperliquid gives its right values", needsSharedData, async () => {
  const lines = linesOf("derivatives-examples");
  const values = JSON.parse(readFileSync(sharedData("more-ws/derivatives-examples.values.json"), "utf8"));
  for (const [number, { venue, history, liquidations, ...right }] of Object.entries(values)) {
    const line = lines[number - 1];
    const label = `line ${number}`;
    if (history) {
      const { funding, openInterest } = (await loadVenue(venue)).derivatives;
      const past = (line.what === "oi-history" ? openInterest : funding).read(JSON.parse(line.data), {});
      assert.deepEqual(
        past.map((row) => [row.time, row.fundingRate ?? row.openInterest]),
        history,
        label,
      );
    } else if (liquidations) {
      const read = liquidationsIn(await eventsOf(line));
      // One contract's size is not known.
      assert.deepEqual(
        read,
        liquidations.map((row, index) => row.with(3, row[3] ?? read[index][3])),
        label,
      );
    } else if ("BTCUSDT" in right) {
      for (const [symbol, ticker] of Object.entries(right)) assertTicker(await eventsOf(line, symbol), ticker, label);
    } else assertTicker(await eventsOf(line), right, label);
  }
});

test("the other venues' examples give the values that their fields say", needsSharedData, async () => {
  const lines = linesOf("derivatives-examples");
  const tickers = {
    35: [83732.5, 83786.17543766, -0.00000573, null, 1790380800000, null],
    36: [79873.40587777576, 79871.28, 0.000012439370833333, HOUR, 1788649200000, 2055.214],
    37: [80663.8, 80698, 0.000057, 8 * HOUR, 1788508800000, null],
    39: [86676.3172, 86670.5, 0, 8 * HOUR, 1790150400000, 8851.89352831],
    41: [28560, 28566.94, 0.0001, null, 1680681600000, 449736676 / 2 / 28560],
    48: [null, null, 0.0001, null, 1606780800000, null],
  };
  const ack = DIALECTS.bitfinex.ack("ticker", "tBTCF0:USTF0", { topics: [] });
  for (const [number, right] of Object.entries(tickers)) {
    const more = number === "39" ? ["tBTCF0:USTF0", [{ ...ack, chanId: 759363 }]] : [];
    const [ticker] = await eventsOf(lines[number - 1], ...more);
    const { markPrice, indexPrice, fundingRate, fundingInterval, nextFundingTime, openInterest } = ticker;
    assert.deepEqual(
      [markPrice, indexPrice, fundingRate, fundingInterval, nextFundingTime, openInterest],
      right,
      `line ${number}`,
    );
  }
  const liquidations = {
    38: [1795270698493, "sell", 60097.8, 0.0021],
    40: [1594622954021, "sell", 9352.7, 300 / 9352.7],
    42: [1593561965283, "sell", 0.1736, 12000 / 0.1736],
    43: [1584058044032, "sell", 4469.5, 1120 / 4469.5],
    44: [1584058067675, "sell", 4458.5, 2500 / 4458.5],
    49: [1608226502284, "sell", 23350.5, 0.227],
  };
  for (const [number, right] of Object.entries(liquidations)) {
    assert.deepEqual(liquidationsIn(await eventsOf(lines[number - 1])), [right], `line ${number}`);
  }
});

test("single frames of streams that no capture has are read", needsSharedData, async () => {
  const lines = linesOf("more-venues-examples");
  const [snapshot] = await eventsOf(lines[9], "BTC_USDT");
  assert.deepEqual([snapshot.mode, ...snapshot.bids.slice(0, 2)], ["snapshot", 115765.1, 0.337839]);
  const tradeOn = async (number) =>
    (await eventsOf(lines[number - 1])).map(({ time, side, size }) => [time, side, size])[0];
  assert.deepEqual(await tradeOn(12), [1593561623000, "sell", 0.0022]);
  assert.deepEqual(await tradeOn(14), [1660608000026, "sell", 0.00001255]);
  assert.deepEqual(await tradeOn(33), [1790360004381, "sell", 0.0002]);
});
