// What every venue must do, on a loopback server that speaks its protocol.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { baseLevels } from "../../../src/feeds/venues/sync/contracts.ts";
import { TIMINGS } from "../../../src/feeds/venues/timings.ts";
import { RestClient } from "../../../src/feeds/venues/transport/rest-client.ts";
import { loadVenue, VENUE_NAMES } from "../../../src/feeds/venues/venues.ts";
import { readCaptureFile } from "../../support/captures.ts";
import { DIALECTS } from "../../support/mock-dialects.ts";
import { MOCK_START } from "../../support/mock-exchange.ts";
import { readBars } from "../../support/pipelines.ts";
import { scratchFile } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { levelsOf, mockAndFeed, rounded } from "../../support/watched-feed.ts";

const ohlcv = ({ start, open, high, low, close, volume }) => [start, open, high, low, close, rounded(volume)];

function barsOf(events, timeframe) {
  const { bars } = readBars(events, timeframe);
  return bars.filter(({ volume }) => volume > 0).map(ohlcv);
}

test("the mock exchange speaks every venue, and no other", () => assert.deepEqual(Object.keys(DIALECTS), VENUE_NAMES));

for (const venue of VENUE_NAMES) {
  const dialect = DIALECTS[venue];
  const { typed = (base) => `${base}/${dialect.quote}`.toLowerCase() } = dialect;

  describe(venue, () => {
    test("lists its instruments, understands a loose symbol, and gives a wrong one its nearest", async (t) => {
      const { feed, btc, eth } = await mockAndFeed(t, venue);
      const names = (await feed.list(venue)).map(({ name }) => name);
      assert.deepEqual(names.slice(0, 2), [btc.name, eth.name]);
      const { name, base, tickSize, lotSize } = await feed.add(`${venue}:${typed("ETH")}`, []);
      assert.deepEqual([name, base, tickSize, lotSize], [eth.name, "ETH", dialect.tick, dialect.lot]);
      await assert.rejects(
        feed.add(
          btc.name.replace(/(?<=:.*)(BTC|XBT)/i, (name) => `${name}${name.at(-1)}`),
          [],
        ),
        {
          name: "UserError",
          message: new RegExp(`has no market .* The nearest: ${btc.symbol}`),
        },
      );
    });

    test("keeps the server's book, and starts with `connected` at the venue's time", async (t) => {
      const { btc, events, start, inStep, warnings, feed } = await mockAndFeed(t, venue);
      await start(btc);
      btc.update(
        [
          [100, 0],
          [99.8, 7],
        ],
        [[100.1, 0.25]],
      );
      const market = await inStep(btc);
      assert.deepEqual(levelsOf(market), {
        bids: [
          [99.9, 3],
          [99.8, 7],
        ],
        asks: [
          [100.1, 0.25],
          [100.2, 4],
        ],
      });
      assert.equal(events[0].status, "connected");
      assert.ok(events[0].time >= MOCK_START && events[0].time < MOCK_START + MINUTE);
      assert.equal(feed.health(btc.name).state, "live");
      assert.deepEqual(warnings, []);
    });

    test("a trade's side is the taker's", async (t) => {
      const { btc, start, of } = await mockAndFeed(t, venue);
      const market = await start(btc);
      btc.trade(100, 2, "sell");
      await until(() => rounded(market.cvd) === -2);
      btc.trade(100.1, 0.5, "buy");
      await until(() => rounded(market.cvd) === -1.5);
      const seen = of("trade").map(({ time, price, size, side }) => [time, price, rounded(size), side]);
      assert.deepEqual(seen, [
        [MOCK_START, 100, 2, "sell"],
        [MOCK_START, 100.1, 0.5, "buy"],
      ]);
    });

    test("trades that are repeated after a reconnect count once", async (t) => {
      const { exchange, btc, start, of, statuses, inStep } = await mockAndFeed(t, venue);
      await start(btc);
      const trades = [1, 2, 3].map(() => btc.trade(100, 1));
      await until(() => of("trade").length === 3);
      exchange.drop();
      await until(() => statuses().length === 3);
      await inStep(btc);
      for (const trade of trades.slice(1)) btc.repeat(trade);
      btc.trade(100.1, 1);
      await until(() => of("trade").at(-1).price === 100.1);
      assert.deepEqual(
        of("trade").map(({ size }) => rounded(size)),
        [1, 1, 1, 1],
      );
      assert.deepEqual(statuses(), ["connected", "lost", "connected"]);
    });

    test("a missed update is one gap, and the book is stale until the next snapshot", async (t) => {
      const states = [];
      const watched = await mockAndFeed(t, venue, {
        timings: dialect.isUnchecked && { refresh: 20 },
        onEvent: () => states.push(watched.markets.get(watched.btc.name).book.status),
      });
      const { btc, start, inStep, statuses } = watched;
      await start(btc);
      btc.subscribers("book")[0].encode(btc.change([[99.9, 0]]));
      btc.update([[100, 9]]);
      await inStep(btc);
      // A whole book mends it at once, and an unchecked one at its next refresh.
      const gaps = dialect.hasWholeBooks || dialect.isUnchecked ? 0 : 1;
      assert.equal(watched.instruments[0].uncheckedBook, dialect.isUnchecked);
      assert.equal(statuses().filter((status) => status === "gap").length, gaps);
      assert.equal(states.includes("stale"), gaps > 0);
    });

    test("a market added while running shares the connection", async (t) => {
      const { exchange, btc, eth, start, inStep, instruments } = await mockAndFeed(t, venue);
      await start(btc);
      await start(eth);
      await start(eth);
      eth.update([[99.5, 1]]);
      btc.update([], [[100.5, 1]]);
      await Promise.all([inStep(btc), inStep(eth)]);
      assert.deepEqual(
        exchange.handshakes.map(({ path }) => path.split("?")[0]).sort(),
        exchange.dialect.paths.toSorted(),
      );
      assert.equal(instruments.length, 2);
    });

    test("pongs and unknown frames are no error, and garbage is counted and skipped", async (t) => {
      const { exchange, btc, start, of, feed, statuses } = await mockAndFeed(t, venue, { timings: { ping: 1 } });
      await start(btc);
      btc.trade(100, 1);
      if (exchange.dialect.ping) await until(() => exchange.pings > 0);
      const [client] = btc.subscribers("trades");
      client.send('{"channel":"news","event":"pong","data":{"topic":[]}}');
      btc.trade(100, 2);
      await until(() => of("trade").length === 2);
      assert.equal(feed.skipped.total, 0);
      for (const garbage of ['{"cut', Buffer.from([0xff, 0xfe, 0]), "null"]) client.send(garbage);
      btc.trade(100, 3);
      await until(() => of("trade").length === 3);
      assert.deepEqual(feed.skipped.toJSON(), { "unreadable frame": 3 });
      assert.deepEqual(statuses(), ["connected"]);
    });

    test("a backfill gives each timeframe the venue's own bars, the open one included", async (t) => {
      const { btc, start, events, of, warnings } = await mockAndFeed(t, venue);
      for (let minute = 0; minute < 3000; minute++) {
        btc.pastTrade(MOCK_START - 10_000 - minute * MINUTE, 90 + (minute % 17), 1 + (minute % 3));
      }
      await start(btc, [
        { timeframe: MINUTE, bars: 400 },
        { timeframe: 2 * HOUR, bars: 12 },
      ]);
      btc.trade(120, 5);
      await until(() => of("trade").length === 1);
      assert.deepEqual(barsOf(events, MINUTE).slice(-401), btc.candles(MINUTE).slice(-401).map(ohlcv));
      assert.deepEqual(
        barsOf(events, 2 * HOUR),
        btc
          .candles(2 * HOUR)
          .slice(-13)
          .map(ohlcv),
      );
      assert.deepEqual([...new Set(of("candle").map(({ timeframe }) => timeframe))], [HOUR, MINUTE]);
      assert.deepEqual(warnings, []);
    });

    test("an outage is logged and filled from the venue's candles, and none is invented", async (t) => {
      const { exchange, btc, start, events, of, statuses, inStep } = await mockAndFeed(t, venue);
      await start(btc, []);
      btc.trade(100, 1);
      await until(() => of("trade").length === 1);
      exchange.drop();
      btc.pastTrade(MOCK_START + 5000, 101, 2);
      btc.pastTrade(MOCK_START + 2 * MINUTE, 102, 3);
      btc.pastTrade(MOCK_START + 3 * MINUTE - 5000, 103, 4);
      exchange.time += 3 * MINUTE;
      await until(() => btc.isSubscribed);
      btc.update([[99, 1]]);
      await inStep(btc);
      assert.deepEqual(statuses(), ["connected", "lost", "connected"]);
      assert.deepEqual(
        barsOf(events, MINUTE).map((bar) => bar[5]),
        [3, 3, 4],
      );
      assert.deepEqual(barsOf(events, MINUTE), btc.candles(MINUTE).map(ohlcv));
    });

    test("where only the socket and the book can be had, it goes on with warnings", async (t) => {
      const { exchange, btc, feed, inStep, warnings } = await mockAndFeed(t, venue);
      exchange.onRest = ({ path }) => (/depth|order_?book|bullet/.test(path) ? undefined : { status: 404 });
      const adding = feed.add(`${venue}:${typed("BTC")}`, [{ timeframe: MINUTE, bars: 10 }]);
      if (dialect.countsContracts) return assert.rejects(adding, /needs its contract size.*HTTP 404/);
      const { name, tickSize } = await adding;
      assert.deepEqual([name, tickSize], [btc.name, undefined]);
      await inStep(btc);
      const [ofList, ofBackfill, ...more] = warnings.filter((text) => !text.includes("may be stale"));
      assert.match(ofList, /instrument list could not be had \(HTTP 404\)/);
      assert.match(ofBackfill, /backfill failed \(HTTP 404\)/);
      assert.deepEqual(more, []);
    });

    test("its book by REST reads as the streamed one", async (t) => {
      const { exchange, btc } = await mockAndFeed(t, venue);
      const adapter = await loadVenue(venue);
      const rest = new RestClient(adapter, { ...exchange.urls, direct: true }, { ...TIMINGS, paceFactor: 0 });
      const ask = async (request) => (await rest.request(request, t.signal)).json;
      const listing = adapter.list
        .read(await ask(adapter.list.requestFor(btc.symbol)))
        .find(({ symbol }) => symbol === btc.symbol);
      const { bids, asks } = adapter.book.restBook.read(await ask(adapter.book.restBook.request(listing)));
      const inBase = (levels) => [...baseLevels(levels, listing.contract)].map(rounded);
      assert.deepEqual([inBase(bids), inBase(asks)], [btc.book.bids.flat(), btc.book.asks.flat()]);
    });

    if (dialect.serverPings) {
      test("the server's ping is answered on its own socket", async (t) => {
        const { exchange, btc, start } = await mockAndFeed(t, venue);
        await start(btc);
        for (const client of exchange.clients) {
          const [ping, answer] = dialect.serverPings[client.path];
          client.send(ping);
          await until(() => client.messages.some((text) => answer.test(text)));
        }
      });
    }

    test("an id that does not fit a double keeps its digits", async (t) => {
      const { btc, start, of } = await mockAndFeed(t, venue);
      await start(btc);
      const [client] = btc.subscribers("trades");
      for (const id of ["9007199254740992", "9007199254740993"]) {
        const frame = dialect.trade({ ...btc.pastTrade(MOCK_START, 100, 1), id: 123456789 });
        client.send(client.encode(frame).replace(/"?123456789"?/g, id));
      }
      await until(() => of("trade").length === 2);
      assert.match(of("trade")[1].id, /9007199254740993$/);
    });

    test("a subscription that is taken and stays silent is named, and costs the other markets nothing", async (t) => {
      let ahead = 0;
      const timings = { elapsed: () => performance.now() + ahead, snapshot: 20_000, silence: 50_000 };
      const { exchange, btc, eth, start, feed, warnings, inStep } = await mockAndFeed(t, venue, { timings });
      await start(btc);
      const greet = exchange.onSubscribe;
      exchange.onSubscribe = (client, channel, symbol) => symbol === eth.symbol || greet(client, channel, symbol);
      await feed.add(eth.name, []);
      await until(() => eth.isSubscribed);
      const warning = await until(() => {
        ahead += 5000;
        btc.update([[99, ahead]]);
        eth.change([[99, ahead]]);
        return warnings.find((text) => text.startsWith(eth.name));
      });
      assert.match(warning, /did not refuse the subscription, but sends no book/);
      await inStep(btc);
      assert.equal(exchange.handshakes.length, dialect.paths.length);
    });

    test("a venue's error is shown as text", async (t) => {
      const { exchange, btc, start, warnings } = await mockAndFeed(t, venue);
      await start(btc);
      btc.subscribers("book")[0].send(exchange.dialect.error("slow\u001b[2J\u001b]0;title\u0007\r\ndown"));
      await until(() => warnings.length > 0);
      assert.match(warnings[0], /says: slow\[2J\]0;title {2}down/);
    });

    test("its raw capture reads back, with no flag, to the same books and trades across a reconnect", async (t) => {
      const rawPath = scratchFile("raw.ndjson");
      const { exchange, btc, eth, start, inStep, feed, of, statuses, instruments } = await mockAndFeed(t, venue, {
        rawPath,
      });
      await Promise.all([start(btc), start(eth)]);
      for (const price of [99, 98]) {
        exchange.drop();
        await Promise.all([inStep(btc), inStep(eth)]);
        await until(() => statuses().length === (price === 99 ? 6 : 10));
        btc.update([[price, 1]]);
        eth.update([[price, 2]]);
        eth.trade(100, price, "sell");
        await Promise.all([inStep(btc), inStep(eth), until(() => rounded(of("trade").at(-1)?.size ?? 0) === price)]);
      }
      await feed.stop();
      const read = await readCaptureFile(rawPath);
      for (const mock of [btc, eth]) assert.deepEqual(levelsOf(read.markets.get(mock.name)), mock.book);
      assert.deepEqual(
        read.events.filter(({ kind }) => kind === "trade"),
        of("trade"),
      );
      assert.equal(read.markets.get(btc.name).counts.gaps, 2);
      for (const { kind, arrival } of ["book", "trade", "status", "clock"].flatMap(of))
        assert.ok(Math.abs(arrival - Date.now()) < 60_000, kind);
      assert.deepEqual(read.instruments.get(btc.name), {
        ...instruments.find(({ name }) => name === btc.name),
        contents: { book: true, trades: true, candles: null },
      });
    });
  });
}
