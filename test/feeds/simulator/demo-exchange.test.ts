import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import WebSocket from "ws";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { startDemoExchange } from "../../../src/feeds/simulator/demo-exchange.ts";
import { ExchangeFeed } from "../../../src/feeds/venues/exchange-feed.ts";
import { readBars } from "../../support/pipelines.ts";
import { until } from "../../support/until.ts";
import { auditMarket } from "./audit.ts";

async function connect(context, options = {}) {
  const exchange = await startDemoExchange({ seed: 1, bookRate: 200, tradeRate: 200, ...options });
  const heard = { events: [], warnings: [] };
  const listener = {
    instrument() {},
    event: (event) => heard.events.push(event),
    warning: (message) => heard.warnings.push(message),
    failure: (_, error) => heard.warnings.push(error.message),
  };
  const feed = new ExchangeFeed(listener, { wsUrl: exchange.wsUrl, restUrl: exchange.restUrl, direct: true });
  context.after(async () => {
    await feed.stop();
    await exchange.stop();
  });
  return { exchange, feed, ...heard };
}

test("the real client carries on from the past with no trade lost or repeated, and every digit kept", async (context) => {
  const { exchange, feed, events, warnings } = await connect(context);
  const tiny = exchange.instruments.at(-1);
  const past = exchange.past(tiny.name);
  assert.deepEqual({ ...(await feed.add(tiny.name, [])) }, tiny);
  await until(() => events.filter(({ kind }) => kind === "trade").length > 30);

  auditMarket([...past, ...events], tiny);
  assert.equal(events.find(({ kind }) => kind === "book").time, past.at(-1).time);
  assert.deepEqual(exchange.past(tiny.name).at(-1), past.at(-1));
  assert.deepEqual(warnings, []);
});

test("the candles that it serves are those of its past", async (context) => {
  const { exchange, feed, events, warnings } = await connect(context);
  const { name } = exchange.instruments[0];
  await feed.add(name, [
    { timeframe: HOUR, bars: 50 },
    { timeframe: MINUTE, bars: 400 },
  ]);
  await until(() => events.some(({ kind }) => kind === "candle"));

  const hoursOf = (source) => {
    const bars = readBars(source, HOUR).closed;
    return bars.map(({ start, open, high, low, close, volume }) => [start, open, high, low, close, volume.toFixed(5)]);
  };
  const expected = hoursOf(exchange.past(name)).slice(-48);
  assert.deepEqual(
    hoursOf(events)
      .filter(([start]) => start >= expected[0][0])
      .slice(0, 48),
    expected,
  );
  assert.deepEqual(warnings, []);
});

test("it lists as many markets as asked for, each marked simulated", async (context) => {
  const { feed } = await connect(context, { markets: 20 });
  const listed = await feed.list("okx");
  assert.equal(new Set(listed.map(({ name }) => name)).size, 20);
  assert.ok(listed.every(({ simulated }) => simulated));
});

test("it answers a ping, and refuses a bad request or a wrong symbol without falling over", async (context) => {
  const { exchange } = await connect(context);
  const socket = new WebSocket(`${exchange.wsUrl}/ws/v5/public`);
  await once(socket, "open");
  const answerTo = async (text) => {
    socket.send(text);
    return String((await once(socket, "message"))[0]);
  };
  assert.match(await answerTo("{"), /"code":"60012"/);
  assert.match(await answerTo('{"op":"subscribe","args":[{"channel":"books","instId":"BTC-USDT"}]}'), /"code":"60018"/);
  assert.equal(await answerTo("ping"), "pong");

  const response = await fetch(`${exchange.restUrl}/api/v5/market/candles?instId=BTC-USDT`);
  assert.equal(response.headers.get("x-tapedeck-simulated"), "1");
  assert.equal((await response.json()).code, "51001");
});
