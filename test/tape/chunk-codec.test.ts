import assert from "node:assert/strict";
import { test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { MINUTE } from "../../src/core/timeframe.ts";
import { decodeChunk, encodeChunk } from "../../src/tape/chunk-codec.ts";
import { EVENT_CODECS } from "../../src/tape/event-codecs.ts";
import {
  candle,
  clock,
  delta,
  liquidation,
  snapshot,
  status,
  T0,
  ticker,
  trade,
  withOrders,
} from "../support/events.ts";
import { marketEvents } from "./tapes.ts";
import { VERSION_2_EVENTS } from "./version-2.ts";

const roundTrip = (events) => decodeChunk(encodeChunk(events), "TEST").events;

const decimal = fc
  .tuple(fc.bigInt(-10n, 10n ** 17n), fc.nat(24))
  .map(([digits, places]) => Number(`${digits}e-${places}`));
const number = fc.oneof(decimal, fc.nat(1000), fc.double());
const time = fc.oneof(fc.integer({ min: T0, max: T0 + MINUTE }), fc.maxSafeInteger());
const levels = fc.array(fc.tuple(number, number));
const text = fc.oneof(fc.string({ unit: "binary" }), fc.bigInt(0n, 10n ** 20n).map(String));
const field = fc.option(number);
const counted = (event, seed) => {
  const countsFor = (side) => Array.from({ length: side.length / 2 }, (_, i) => (seed * (i + 1)) % 300);
  return withOrders(event, countsFor(event.bids), countsFor(event.asks));
};
const ANY_OF_KIND = {
  book: fc
    .tuple(
      time,
      levels,
      levels,
      fc.constantFrom("snapshot", "delta", "loose", "keyframe"),
      fc.option(fc.nat(), { freq: 2 }),
    )
    .map(([at, bids, asks, mode, seed]) => {
      const event = { ...delta(at, bids, asks), mode };
      return seed === null ? event : counted(event, seed);
    }),
  trade: fc
    .tuple(
      fc.option(fc.record({ member: text, mergedPrice: number }), { freq: 2 }),
      time,
      number,
      number,
      fc.constantFrom("buy", "sell", null),
      fc.option(text),
    )
    .map(([merged, ...all]) => ({ ...trade(...all), ...merged })),
  candle: fc
    .tuple(time, fc.nat(), fc.array(number, { minLength: 5, maxLength: 5 }), fc.option(number), fc.boolean())
    .map(([start, timeframe, values, buyVolume, backfill]) =>
      candle(start, timeframe, values, { buyVolume, backfill }),
    ),
  status: fc.tuple(time, fc.constantFrom("connected", "lost", "gap"), text).map((all) => status(...all)),
  clock: fc
    .tuple(time, fc.option(fc.record({ leftOut: fc.array(text) }), { freq: 2 }))
    .map(([at, merged]) => ({ ...clock(at), ...merged })),
  ticker: fc
    .tuple(
      time,
      fc.record({
        markPrice: field,
        indexPrice: field,
        fundingRate: field,
        fundingInterval: field,
        nextFundingTime: field,
        openInterest: field,
        backfill: fc.boolean(),
      }),
    )
    .map((all) => ticker(...all)),
  liquidation: fc.tuple(time, number, number, fc.constantFrom("buy", "sell")).map((all) => liquidation(...all)),
};
const anyEvent = fc
  .tuple(
    fc.oneof(...Object.values(ANY_OF_KIND)),
    fc.option(fc.integer({ min: T0 - MINUTE, max: T0 + MINUTE }), { freq: 2 }),
  )
  .map(([event, arrival]) => (arrival === null || Math.abs(event.time) > 1e15 ? event : { ...event, arrival }));

test("every kind of event has a code of its own, and is in the round trip below", () => {
  assert.deepEqual(Object.keys(ANY_OF_KIND), Object.keys(EVENT_CODECS));
  const codes = Object.values(EVENT_CODECS).map(({ code }) => code);
  assert.equal(new Set(codes.filter((code) => code < 64)).size, codes.length);
});

test("any events come back as they went in", () => {
  const comesBack = (events) => assert.deepEqual(roundTrip(events), events);
  fc.assert(fc.property(fc.array(anyEvent, { maxLength: 30 }), comesBack), { seed: 1, numRuns: 300 });
});

test("awkward numbers among ordinary ones come back as the very same doubles", () => {
  const awkward = [-0, 1e-300, 1 / 3, 0.1 + 0.2, 5e-324, 2 ** 53, -1.5, Number.MAX_VALUE, Number.NaN, 500 / 60_123.4];
  const events = awkward.flatMap((value, i) => [trade(T0, 100.5 + i, 0.25), trade(T0, value, value)]);
  const back = roundTrip(events);
  for (const [i, { price, size }] of events.entries()) {
    assert.ok(Object.is(back[i].price, price) && Object.is(back[i].size, size), `${price}`);
  }
});

test("trade ids come back as the same text", () => {
  const ids = ["7", "007", "0", "", "-1", "1e3", "1.0", "9007199254740993", "a\u0000b", "\ud800", "1\n", null];
  for (const near of [0, 1000, 3_741_000_000])
    for (const step of [0, 1, 7, 999, 1000, 1001, 42]) ids.push(`${near + step}`);
  const back = roundTrip(ids.map((id) => trade(T0, 1, 1, "buy", id)));
  assert.deepEqual(
    back.map(({ id }) => id),
    ids,
  );
});

test("an inverse swap's sizes are exact, and take about the room of its contracts", () => {
  const bookOf = (sizeOf) => {
    const prices = Array.from({ length: 2000 }, (_, i) => (600_000 - i) / 10);
    return [
      snapshot(
        T0,
        prices.map((price, i) => [price, sizeOf((i * i) % 977, price)]),
        [],
      ),
    ];
  };
  const inverse = bookOf((contracts, price) => (contracts * 100) / price);
  assert.deepEqual(roundTrip(inverse), inverse);
  assert.ok(encodeChunk(inverse).length < 1.1 * encodeChunk(bookOf((contracts) => contracts)).length);
});

const sample = [
  ...marketEvents(5000).slice(1),
  status(T0, "gap", "why"),
  candle(T0, MINUTE, [1, 2, 1, 2]),
  ...VERSION_2_EVENTS.slice(0, 7),
];

test("with any one bit changed, a chunk is refused or unchanged in meaning", () => {
  const bytes = encodeChunk(sample);
  let refused = 0;
  for (let at = 0; at < bytes.length; at++) {
    const changed = Buffer.from(bytes);
    changed[at] ^= 1 << (at % 8);
    const events = decodeChunk(changed, "TEST")?.events ?? null;
    if (events === null) refused++;
    else assert.deepEqual(events, sample);
  }
  assert.ok(refused >= bytes.length - 10, "only the gzip header's ten bytes may be free to change");
});

test("nonsense under a right checksum gives well-formed events or a refusal", () => {
  const unpacked = gunzipSync(encodeChunk(sample));
  const edits = fc.array(fc.tuple(fc.nat(unpacked.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.property(
    edits,
    fc.option(fc.nat(unpacked.length), { nil: undefined, freq: 2 }),
    (changes, cut) => {
      const bytes = Buffer.from(unpacked);
      for (const [at, byte] of changes) bytes[at] = byte;
      for (const event of decodeChunk(gzipSync(bytes.subarray(0, cut)), "TEST")?.events ?? []) {
        assert.ok(Object.values(event).every((value) => value !== undefined));
      }
    },
  );
  fc.assert(property, { seed: 2, numRuns: 2000 });
});

test("no bytes, a huge count and a gzip bomb are refused", () => {
  const hugeCount = Buffer.from([0, 0xff, 0xff, 0xff, 0xff, 0x0f]);
  for (const bytes of [Buffer.alloc(0), gzipSync(hugeCount), gzipSync(Buffer.alloc(40 * 2 ** 20), { level: 1 })]) {
    assert.equal(decodeChunk(bytes, "TEST"), null);
  }
});
