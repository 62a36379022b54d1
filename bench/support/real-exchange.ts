// A loopback Binance that plays the real day's lap in real time, for any number of markets. It writes WebSocket frames
// by hand, all that are due in one go, so that it takes little of the machine from the process that is measured.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocketServer } from "ws";
import type { Levels, MarketEvent } from "../../src/core/events.ts";
import { barStart, parseTimeframe, SECOND } from "../../src/core/timeframe.ts";
import { TrackedBook } from "../../src/engine/book/tracked-book.ts";

const TICK = 5;
// Markets play the lap from this many different places, so that their bursts do not all fall together.
const PHASES = 10;

function levelsText(levels: Levels): string {
  const pairs: string[] = [];
  for (let at = 0; at < levels.length; at += 2)
    pairs.push(`["${levels[at].toFixed(8)}","${levels[at + 1].toFixed(8)}"]`);
  return `[${pairs}]`;
}

/** A text frame, a byte to each character. */
function frameOf(text: string): string {
  const { length } = text;
  const size = length < 126 ? [length] : length < 2 ** 16 ? [126, length >> 8, length & 255] : null;
  return (
    String.fromCharCode(0x81, ...(size ?? [127, 0, 0, 0, 0, 0, length >> 16, (length >> 8) & 255, length & 255])) + text
  );
}

const tradeText = (price: number, size: number, isSell: boolean): string =>
  `"p":"${price.toFixed(8)}","q":"${size.toFixed(8)}","m":${isSell},"M":true`;

/** The markets that play the lap from one place. */
class Phase {
  readonly book = new TrackedBook();
  readonly subscribers = new Map<string, Duplex>();
  updateId = 1;
  price = 0;
  private tradeId = 4_000_000_000 + (Date.now() % 1e9);
  private next = 0;
  private readonly shift: number;

  constructor(
    private readonly lap: readonly MarketEvent[],
    skipped: number,
    private readonly send: (socket: Duplex, frame: string) => void,
  ) {
    this.shift = Date.now() - lap[0].time - skipped;
    this.playUntil(Date.now());
  }

  playUntil(now: number, withTrades = true): void {
    for (; this.lap[this.next].time + this.shift <= now; this.next++) {
      const event = this.lap[this.next];
      if (event.kind === "trade") {
        this.price = event.price;
        if (withTrades) this.trade(now, event.size, event.side === "sell");
      } else if (event.kind === "book") {
        this.book.apply(event);
        const id = ++this.updateId;
        if (this.subscribers.size === 0) continue;
        const rest = `"U":${id},"u":${id},"b":${levelsText(event.bids)},"a":${levelsText(event.asks)}`;
        this.publish("depth@100ms", `"e":"depthUpdate","E":${now}`, rest);
      }
    }
  }

  trade(now: number, size: number, isSell = false, only?: string): void {
    const rest = `"t":${this.tradeId++},"T":${now},${tradeText(this.price, size, isSell)}`;
    this.publish("trade", `"e":"trade","E":${now}`, rest, only);
  }

  private publish(stream: string, head: string, rest: string, only?: string): void {
    for (const [symbol, socket] of this.subscribers) {
      if (only !== undefined && symbol !== only) continue;
      this.send(
        socket,
        frameOf(`{"stream":"${symbol.toLowerCase()}@${stream}","data":{${head},"s":"${symbol}",${rest}}}`),
      );
    }
  }
}

export interface RealExchange {
  readonly markets: readonly string[];
  readonly flags: readonly string[];
  readonly subscribed: number;
  /** Sends a trade of this size on the first market, now, and an ordinary one after it. */
  probe(size: number): void;
  stop(): void;
}

export interface ExchangeOptions {
  readonly markets: number;
  /** Trades a second in each market, in place of the lap's own. */
  readonly tradeRate?: number;
  /** How long a request for candles takes, in ms. */
  readonly candleDelay?: number;
}

/** The lap lasts for minutes, and the exchange must be stopped within half of it. */
export async function startRealExchange(lap: readonly MarketEvent[], options: ExchangeOptions): Promise<RealExchange> {
  const { markets, tradeRate, candleDelay = 0 } = options;
  const symbols = Array.from({ length: markets }, (_, n) => (n === 0 ? "BTCUSDT" : `BTC${n}USDT`));
  const unsent = new Map<Duplex, string>();
  const send = (socket: Duplex, frame: string): void => void unsent.set(socket, (unsent.get(socket) ?? "") + frame);
  const flush = (): void => {
    for (const [socket, frames] of unsent) socket.write(frames, "latin1");
    unsent.clear();
  };
  const spacing = (lap[lap.length - 1].time - lap[0].time) / 2 / PHASES;
  const phases = symbols.slice(0, PHASES).map((_, n) => new Phase(lap, 5 * SECOND + n * spacing + 7 * n, send));
  const phaseOf = (symbol: string): Phase => phases[symbols.indexOf(symbol) % PHASES];

  const sizes = lap.flatMap((event) => (event.kind === "trade" ? event.size : []));
  const began = Date.now();
  let surged = 0;
  const ticker = setInterval(() => {
    const now = Date.now();
    for (const phase of phases) phase.playUntil(now, tradeRate === undefined);
    for (; surged < ((now - began) * (tradeRate ?? 0)) / SECOND; surged++) {
      for (const phase of phases) phase.trade(now, sizes[surged % sizes.length], surged % 7 < 3);
    }
    flush();
  }, TICK);

  async function replyTo({ pathname, searchParams: query }: URL): Promise<string> {
    const symbol = query.get("symbol");
    if (pathname.endsWith("/exchangeInfo")) {
      const filters = [{ filterType: "PRICE_FILTER", tickSize: "0.01" }];
      const listings = (symbol ? [symbol] : symbols).map((symbol) => ({
        symbol,
        baseAsset: "BTC",
        quoteAsset: "USDT",
        filters,
      }));
      return JSON.stringify({ symbols: listings });
    }
    const { book, updateId, price } = phaseOf(symbol ?? "");
    if (pathname.endsWith("/depth")) {
      const [bids, asks] = [book.levels.bids, book.levels.asks].map((side) => levelsText(side.toLevels(1000)));
      return `{"lastUpdateId":${updateId},"bids":${bids},"asks":${asks}}`;
    }
    await sleep(candleDelay);
    const length = parseTimeframe(query.get("interval") ?? "");
    const candles: unknown[] = [];
    for (
      let start = barStart(Number(query.get("startTime")), length);
      start <= Number(query.get("endTime"));
      start += length
    ) {
      const [open, close] = [start, start + length].map((time) =>
        Math.round(price + 60 * Math.sin((time - began) / 7e5)),
      );
      candles.push([start, open, Math.max(open, close) + 9, Math.min(open, close) - 9, close, 20, 0, 0, 1, 10]);
    }
    return JSON.stringify(candles);
  }

  const sockets = new WebSocketServer({ noServer: true });
  const server = createServer(async ({ url = "" }, response) => response.end(await replyTo(new URL(url, "http://x"))));
  server.on("upgrade", (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (client) => {
      client.on("error", () => {});
      client.on("message", (text) => {
        for (const stream of JSON.parse(String(text)).params) {
          const symbol = stream.split("@")[0].toUpperCase();
          phaseOf(symbol).subscribers.set(symbol, socket);
        }
      });
    }),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    markets: symbols.map((symbol) => `binance:${symbol}`),
    flags: ["--ws-url", `ws://${host}`, "--rest-url", `http://${host}`],
    get subscribed() {
      return phases.reduce((sum, { subscribers }) => sum + subscribers.size, 0);
    },
    probe(size) {
      for (const each of [size, 0.001]) phases[0].trade(Date.now(), each, false, symbols[0]);
      flush();
    },
    stop() {
      clearInterval(ticker);
      for (const client of sockets.clients) client.terminate();
      server.close().closeAllConnections();
    },
  };
}
