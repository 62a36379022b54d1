import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type WebSocket, WebSocketServer } from "ws";
import { parseTimeframe } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import type { Channel, DemoMarket } from "./demo-market.ts";
import type { Listing } from "./listings.ts";
import { candleRow, instrumentRow } from "./okx-wire.ts";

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
  readonly args: readonly { readonly channel: string; readonly instId: string }[];
}

const SIMULATED_HEADER = "x-tapedeck-simulated";
const CANDLE_PATHS = ["/api/v5/market/candles", "/api/v5/market/history-candles"];
const LARGEST_PAGE = 300;

const success = (data: readonly unknown[]): Reply => ({ code: "0", msg: "", data });
const refusal = (code: string, msg: string): Reply => ({ code, msg, data: [] });
const isChannel = (name: string): name is Channel => name === "books" || name === "trades";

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

function restReply(venue: Venue, target: string): Reply {
  try {
    const { pathname, searchParams: query } = new URL(target, "http://localhost");
    if (CANDLE_PATHS.includes(pathname)) return candlesReply(venue, query);
    if (pathname !== "/api/v5/public/instruments") return refusal("404", "No such path");
    const rows = query.get("instType") === "SPOT" ? venue.listings.map(instrumentRow) : [];
    return success(rows.filter(({ instId }) => instId === (query.get("instId") ?? instId)));
  } catch (error) {
    return refusal("51000", messageOf(error));
  }
}

function serveSocket(venue: Venue, socket: WebSocket): void {
  const joined = new Set<DemoMarket>();
  const refuse = (code: string, msg: string): void => socket.send(JSON.stringify({ event: "error", code, msg }));

  function handleRequest({ op, args }: SocketRequest): void {
    if (op !== "subscribe" && op !== "unsubscribe") throw new Error("No such operation");
    for (const { channel, instId } of args) {
      const market = venue.market(instId);
      if (!market || !isChannel(channel)) {
        refuse("60018", `No channel ${channel} for instId ${instId}`);
        continue;
      }
      socket.send(JSON.stringify({ event: op, arg: { channel, instId }, connId: "demo" }));
      market[op](channel, socket);
      joined.add(market);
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
    for (const market of joined) {
      market.unsubscribe("books", socket);
      market.unsubscribe("trades", socket);
    }
  });
}

/** OKX's public spot API on a free loopback port. Every response says that it is simulated. */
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
