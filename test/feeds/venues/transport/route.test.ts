import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { test } from "node:test";
import { proxyAgentFor, routed } from "../../../../src/feeds/venues/transport/route.ts";
import { mockAndFeed } from "../../../support/watched-feed.ts";

function useEnvironment(t, variables) {
  const before = process.env;
  process.env = variables;
  t.after(() => {
    process.env = before;
  });
}

/** A proxy that tunnels to this exchange alone, and keeps the first line of each request that passes. */
async function startProxy(t, exchange) {
  const proxy = { requests: [], credentials: new Set() };
  const server = createServer().on("connect", ({ headers }, client) => {
    proxy.credentials.add(headers["proxy-authorization"]);
    const upstream = connect(new URL(exchange.urls.restUrl).port, "127.0.0.1");
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    client.once("data", (bytes) => proxy.requests.push(String(bytes).split(/[ ?]/)[1]));
    for (const socket of [client, upstream]) socket.on("error", () => {});
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  return { ...proxy, url: `http://me:secret@127.0.0.1:${server.address().port}` };
}

test("the list, the snapshot and the stream all go through HTTPS_PROXY", async (t) => {
  const { exchange, btc, start } = await mockAndFeed(t, "binance", { direct: false });
  const proxy = await startProxy(t, exchange);
  useEnvironment(t, { HTTPS_PROXY: proxy.url });
  await start(btc);
  assert.deepEqual(proxy.requests, ["/api/v3/exchangeInfo", "/stream", "/api/v3/depth"]);
  assert.deepEqual([...proxy.credentials], [`Basic ${btoa("me:secret")}`]);
});

test("NO_PROXY exempts them", async (t) => {
  const { exchange, btc, start } = await mockAndFeed(t, "binance", { direct: false });
  const proxy = await startProxy(t, exchange);
  useEnvironment(t, { HTTPS_PROXY: proxy.url, NO_PROXY: "127.0.0.1" });
  await start(btc);
  assert.deepEqual(proxy.requests, []);
});

test("a proxy on another machine is not asked for this one's loopback", async (t) => {
  useEnvironment(t, { HTTPS_PROXY: "http://proxy.invalid:3128" });
  assert.equal(await proxyAgentFor(new URL("ws://127.0.0.1:1"), {}), undefined);
  assert.equal((await proxyAgentFor(new URL("wss://venue.invalid"), {})).proxy.host, "proxy.invalid:3128");
});

test("a proxy that is not HTTP is refused without its password", async (t) => {
  useEnvironment(t, { ALL_PROXY: "socks5://me:secret@proxy.invalid" });
  await assert.rejects(
    proxyAgentFor(new URL("wss://venue.invalid"), {}),
    ({ message }) => /http:\/\//.test(message) && !/secret/.test(message),
  );
});

test("an address of the user's replaces scheme, host and port, and the path stays the venue's", () => {
  assert.equal(
    routed("ws", "wss://a.invalid:9443/stream", { wsUrl: "http://b.invalid/other" }).href,
    "ws://b.invalid/stream",
  );
  assert.equal(
    routed("rest", "https://a.invalid/x?y=1", { restUrl: "https://b.invalid:8" }).href,
    "https://b.invalid:8/x?y=1",
  );
  assert.throws(() => routed("ws", "wss://a.invalid", { wsUrl: "localhost:80" }), /--ws-url needs an address/);
});
