import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type WebSocket, WebSocketServer } from "ws";
import type { TickerEvent } from "../../core/events.ts";
import { barStart, MINUTE, parseTimeframe } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import type { DemoMarket } from "./demo-market.ts";
import { type Listing, pairOf, symbolOf } from "./listings.ts";
import { CHANNELS, type Channel, candleRow, instrumentRow } from "./okx-wire.ts";
import { FUNDING_INTERVAL } from "./perpetual.ts";

export interface Venue {
  readonly listings: readonly Listing[];
  market(symbol: string): DemoMarket | null;
}

export interface OkxServer {
  readonly port: number;
  close(): Promise<void>;
}

interface Reply {
  readonly code: string;
  readonly msg: string;
  readonly data: readonly unknown[];
}

interface SocketRequest {
  readonly op: string;
  readonly args: readonly { readonly channel: string; readonly instId?: string }[];
}

const SIMULATED_HEADER = "x-tapedeck-simulated";
const CANDLE_PATHS = ["/api/v5/market/candles", "/api/v5/market/history-candles"];
const LARGEST_PAGE = 300;

const success = (data: readonly unknown[]): Reply => ({ code: "0", msg: "", data });
const refusal = (code: string, msg: string): Reply => ({ code, msg, data: [] });
const isChannel = (name: string): name is Channel => CHANNELS.some((channel) => channel === name);

function candlesReply(venue: Venue, query: URLSearchParams): Reply {
  const market = venue.market(query.get("instId") ?? "");
  if (!market) return refusal("51001", "No such instrument");
  const timeframe = parseTimeframe((query.get("bar") ?? "1m").replace(/utc$/, ""));
  // On OKX, `after` asks for older candles and `before` for newer.
  const olderThan = Number(query.get("after") || Infinity);
  const newerThan = Number(query.get("before") || -Infinity);
  const page = market.archive
    .candles(timeframe)
    .filter(({ start }) => start < olderThan && start > newerThan)
    .reverse()
    .slice(0, Math.min(LARGEST_PAGE, Number(query.get("limit") || 100)));
  return success(page.map((candle) => candleRow(market.listing, candle, candle.start + timeframe <= market.time)));
}

/** A page of a perpetual's tickers, one for each `interval`, newest first. */
function historyReply(
  venue: Venue,
  query: URLSearchParams,
  interval: number,
  rowOf: (ticker: TickerEvent) => unknown,
): Reply {
  const market = venue.market(query.get("instId") ?? "");
  const perpetual = market?.perpetual;
  if (!market || !perpetual) return refusal("51001", "No such instrument");
  const olderThan = Math.min(market.time, Number(query.get("after") || query.get("end") || Infinity));
  const latest = barStart(olderThan - 1, interval);
  const length = Math.min(LARGEST_PAGE, Number(query.get("limit") || 100));
  return success(Array.from({ length }, (_, back) => rowOf(perpetual.tickerAt(latest - back * interval))));
}

const fundingRow = ({ time, fundingRate }: TickerEvent): unknown => ({
  fundingTime: String(time),
  realizedRate: String(fundingRate),
});

const interestRow = ({ time, openInterest, markPrice }: TickerEvent): unknown =>
  [time, openInterest, openInterest, Number(openInterest) * Number(markPrice)].map(String);

function restReply(venue: Venue, target: string): Reply {
  try {
    const { pathname, searchParams: query } = new URL(target, "http://localhost");
    if (CANDLE_PATHS.includes(pathname)) return candlesReply(venue, query);
    if (pathname.endsWith("/funding-rate-history")) return historyReply(venue, query, FUNDING_INTERVAL, fundingRow);
    if (pathname.endsWith("/open-interest-history")) return historyReply(venue, query, 5 * MINUTE, interestRow);
    if (pathname !== "/api/v5/public/instruments") return refusal("404", "No such path");
    const rows = venue.listings.map(instrumentRow).filter(({ instType }) => instType === query.get("instType"));
    return success(rows.filter(({ instId }) => instId === (query.get("instId") ?? instId)));
  } catch (error) {
    return refusal("51000", messageOf(error));
  }
}

/** An index is named after its pair, and liquidations are those of all perpetuals. */
function marketsOf(venue: Venue, channel: Channel, instId = ""): DemoMarket[] {
  const perpetuals = venue.listings.filter(({ isPerpetual }) => isPerpetual);
  let symbols = [instId];
  if (channel === "index-tickers") symbols = perpetuals.filter((listing) => pairOf(listing) === instId).map(symbolOf);
  if (channel === "liquidation-orders") symbols = perpetuals.map(symbolOf);
  return symbols.flatMap((symbol) => venue.market(symbol) ?? []);
}

function serveSocket(venue: Venue, socket: WebSocket): void {
  const joined = new Set<DemoMarket>();
  const refuse = (code: string, msg: string): void => socket.send(JSON.stringify({ event: "error", code, msg }));

  function handleRequest({ op, args }: SocketRequest): void {
    if (op !== "subscribe" && op !== "unsubscribe") throw new Error("No such operation");
    for (const arg of args) {
      const { channel, instId } = arg;
      const markets = isChannel(channel) ? marketsOf(venue, channel, instId) : [];
      if (markets.length === 0 || !isChannel(channel)) {
        refuse("60018", `No channel ${channel} for instId ${instId}`);
        continue;
      }
      socket.send(JSON.stringify({ event: op, arg, connId: "demo" }));
      for (const market of markets) {
        market[op](channel, socket);
        joined.add(market);
      }
    }
  }

  socket.on("message", (message) => {
    try {
      if (String(message) === "ping") socket.send("pong");
      else handleRequest(JSON.parse(String(message)));
    } catch (error) {
      refuse("60012", messageOf(error));
    }
  });
  socket.on("error", () => socket.terminate());
  socket.on("close", () => {
    for (const market of joined) for (const channel of CHANNELS) market.unsubscribe(channel, socket);
  });
}

/** OKX's public API on a free loopback port. Every response says that it is simulated. */
export async function serveOkx(venue: Venue): Promise<OkxServer> {
  const server = createServer((request, response) => {
    response.writeHead(200, { "content-type": "application/json", [SIMULATED_HEADER]: "1" });
    response.end(JSON.stringify(restReply(venue, request.url ?? "/")));
  });
  const sockets = new WebSocketServer({ server, path: "/ws/v5/public" });
  sockets.on("headers", (headers) => headers.push(`${SIMULATED_HEADER}: 1`));
  sockets.on("connection", (socket) => serveSocket(venue, socket));
  // The socket server repeats the listening server's events, its errors among them.
  server.listen(0, "127.0.0.1");
  await once(sockets, "listening");

  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      sockets.close();
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
