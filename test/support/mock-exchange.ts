// A loopback exchange that speaks any of the venues' protocols, or plays a raw capture.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { WebSocketServer } from "ws";
import { DIALECTS } from "./mock-dialects.ts";
import { MockLimits } from "./mock-limits.ts";
import { MockMarket } from "./mock-market.ts";

/** 2024-01-01 12:00:30 UTC. */
export const MOCK_START = Date.UTC(2024, 0, 1, 12, 0, 30);

const TOO_MANY = { status: 429 };

class MockExchange {
  /** The venue's time stands still until a test moves it, or replaces `now`. */
  time = MOCK_START;
  now = () => this.time;
  markets = [];
  /** The open sockets. */
  clients = [];
  /** All that clients have asked for: REST requests, handshakes, and [action, channel, symbol]s. */
  requests = [];
  handshakes = [];
  subscriptions = [];
  pings = 0;
  /** Hooks. `onRest` may return a reply, or `{ status, body, headers }`; `onHandshake` the latter, to refuse it. */
  onRest = (_request) => undefined;
  onHandshake = (_request) => undefined;
  onSubscribe = (client, channel, symbol) => this.#greet(client, channel, symbol);
  /** While this is set, sockets stay open and nothing is sent on them, not even a pong. */
  isMute = false;
  #server = createServer((request, response) => this.#serve(request, response));
  #sockets = new WebSocketServer({ noServer: true, autoPong: false });

  constructor(venue) {
    this.venue = venue;
    this.dialect = DIALECTS[venue];
    this.limits = new MockLimits(this.dialect.limits);
    this.#server.on("upgrade", (request, socket, head) => this.#upgrade(request, socket, head));
  }

  async listen() {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    const host = `127.0.0.1:${this.#server.address().port}`;
    this.urls = { wsUrl: `ws://${host}`, restUrl: `http://${host}` };
    this.flags = ["--ws-url", this.urls.wsUrl, "--rest-url", this.urls.restUrl];
  }

  /** `more` may give another `symbol`, and for OKX a `contract` such as `{ ctType, ctVal }`. */
  list(base, more = {}) {
    const market = new MockMarket(this, { symbol: this.dialect.symbolOf(base), base, ...more });
    market.name = `${this.venue}:${market.symbol}`;
    this.markets.push(market);
    return market;
  }

  listPerpetual(base) {
    return this.list(base, this.dialect.perpetualOf(base));
  }

  market(symbol) {
    return this.markets.find((market) => market.symbol === symbol);
  }

  /** Text and bytes go as they are. */
  send(frame) {
    for (const client of this.clients) client.send(frame);
  }

  /** Closes every socket, after what was sent on it. */
  drop() {
    for (const { socket } of this.clients.splice(0)) socket.close();
  }

  async stop() {
    for (const socket of this.#sockets.clients) socket.terminate();
    this.#server.closeAllConnections();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  async #serve(incoming, response) {
    const url = new URL(incoming.url, this.urls.restUrl);
    const body = JSON.parse((await text(incoming)) || "null");
    const request = { path: url.pathname, query: Object.fromEntries(url.searchParams), body, at: performance.now() };
    this.requests.push({ ...request, socket: incoming.socket });
    const { list, candles, depth, rest, weightOf } = this.dialect;
    const isAllowed = this.limits.allowsRate("requests", weightOf(request));
    const reply = (isAllowed ? await this.onRest(request) : TOO_MANY) ??
      rest?.(request, this) ??
      list(request, this.markets) ??
      candles(request, (symbol, length) => this.market(symbol).candles(length)) ??
      depth?.(request, (symbol) => ({
        id: this.market(symbol).id,
        time: this.market(symbol).changedAt,
        ...this.market(symbol).book,
      })) ?? { status: 404 };
    const {
      status,
      headers,
      body: content = "",
    } = typeof reply.status === "number" ? reply : { status: 200, body: reply };
    const isRaw = typeof content === "string" || Buffer.isBuffer(content);
    response.writeHead(status, headers).end(isRaw ? content : JSON.stringify(content));
  }

  #upgrade(request, socket, head) {
    this.handshakes.push({ path: request.url, at: performance.now() });
    const isAllowed =
      this.limits.allowsRate("handshakes") && this.limits.allowsCount("sockets", this.clients.length + 1);
    const isServed =
      this.dialect.paths.includes(request.url.split("?")[0]) && this.dialect.admits?.(request, this) !== false;
    const refusal = !isServed ? { status: 404 } : isAllowed ? this.onHandshake(request) : TOO_MANY;
    if (refusal === undefined) {
      this.#sockets.handleUpgrade(request, socket, head, (accepted) => this.#accept(accepted, request.url));
      return;
    }
    const { status, headers = {}, body = "" } = refusal;
    const lines = Object.entries({ ...headers, "content-length": body.length }).map((header) => header.join(": "));
    socket.on("error", () => {}).end([`HTTP/1.1 ${status} Refused`, ...lines, "", body].join("\r\n"));
  }

  #accept(socket, path) {
    const client = {
      socket,
      path,
      frames: 0,
      /** All that it has sent. */
      messages: [],
      subscriptions: new Set(),
      /** The text of a frame. Where frames are numbered, this uses a number up. */
      encode: (frame) => JSON.stringify(this.dialect.numbered?.(frame, client) ?? frame),
      send: (frame) => {
        const data = typeof frame === "string" || Buffer.isBuffer(frame) ? frame : client.encode(frame);
        if (!this.isMute) socket.send(typeof data === "string" ? (this.dialect.pack?.(data) ?? data) : data);
      },
    };
    this.clients.push(client);
    socket.on("error", () => {});
    socket.on("ping", () => this.isMute || socket.pong());
    socket.on("message", (bytes) => this.#take(client, String(bytes)));
    socket.on("close", () => {
      this.clients = this.clients.filter((other) => other !== client);
    });
  }

  #take(client, message) {
    client.messages.push(message);
    const [ping, pong] = this.dialect.ping ?? [];
    if (message === ping) {
      this.pings++;
      client.send(pong);
      return;
    }
    const { limits } = this;
    const requests = this.dialect.requests(JSON.parse(message), client, this);
    const isPaced = () => limits.allowsRate("allMessages") && limits.allowsRate("messages", 1, client);
    if (requests.length > 0 && !(isPaced() && limits.allowsCount("perMessage", requests.length))) {
      client.socket.close();
      return;
    }
    for (const [action, channel, symbol] of requests) {
      this.subscriptions.push([action, channel, symbol]);
      client.subscriptions[action === "subscribe" ? "add" : "delete"](`${channel} ${symbol}`);
      if (action !== "subscribe") continue;
      const books = [...client.subscriptions].filter((topic) => topic.startsWith("book ")).length;
      if (limits.allowsCount("books", books) && limits.allowsCount("subscriptions", client.subscriptions.size)) {
        this.onSubscribe(client, channel, symbol);
      } else {
        client.subscriptions.delete(`${channel} ${symbol}`);
        client.send(this.dialect.error("too many subscriptions"));
      }
    }
  }

  #greet(client, channel, symbol) {
    const ack = this.dialect.ack?.(channel, symbol, client, this);
    if (ack !== undefined) client.send(ack);
    const market = this.market(symbol);
    if (channel !== "book" || market === undefined) return;
    client.send(this.dialect.hasRestSnapshots ? market.change([]) : market.snapshotFrame());
  }
}

/** It lists a market for each base asset: `const [btc] = exchange.markets`. */
export async function startMockExchange(venue, bases = ["BTC", "ETH"]) {
  const exchange = new MockExchange(venue);
  for (const base of bases) exchange.list(base);
  await exchange.listen();
  return exchange;
}

export function captureLines(path) {
  const bytes = readFileSync(path);
  return String(path.endsWith(".gz") ? gunzipSync(bytes) : bytes)
    .split("\n")
    .filter(Boolean);
}

/** Plays a capture's frames to the first socket that subscribes to a book, and answers REST with its replies or 404. */
export async function playCapture(venue, path) {
  const lines = captureLines(path).map((line) => JSON.parse(line));
  const exchange = await startMockExchange(venue, []);
  exchange.onRest = ({ path: asked, query }) => {
    const reply = lines.find(({ kind, url }) => {
      if (kind !== "rest") return false;
      const { pathname, searchParams } = new URL(url);
      const agrees = (key) => !searchParams.has(key) || searchParams.get(key) === query[key];
      return pathname === asked && ["symbol", "instType", "category"].every(agrees);
    });
    return reply ? { status: 200, body: reply.data } : { status: 404 };
  };
  exchange.onSubscribe = (client, channel) => {
    if (channel !== "book") return;
    exchange.onSubscribe = () => {};
    for (const { kind, data, encoding } of lines)
      if (kind === "ws") client.send(encoding ? Buffer.from(data, encoding) : data);
  };
  return exchange;
}
