// A loopback archive beside a mock exchange, and a way to fetch from both and read the result.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { DAY, MINUTE } from "../../../src/core/timeframe.ts";
import { fetchMarkets } from "../../../src/feeds/archives/fetch-markets.ts";
import { FetchedSource } from "../../../src/feeds/archives/fetched-source.ts";
import { TIMINGS } from "../../../src/feeds/venues/timings.ts";
import { startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { zipOf } from "../../support/sources.ts";

const KEYS_A_PAGE = 7;

export const at = (text) => Date.parse(text.length > 10 ? `${text}Z` : text);
export const only = (kind, events) => events.filter((event) => event.kind === kind);

/** The starts of the candles of some days. */
export const startsOf = (from, days, timeframe = MINUTE) =>
  Array.from({ length: (days * DAY) / timeframe }, (_, index) => from + index * timeframe);

export function tarOf(name, content) {
  const header = Buffer.alloc(512);
  header.write(name);
  header.write(`${Buffer.byteLength(content).toString(8).padStart(11, "0")}\0`, 124);
  header.write("        0", 148);
  header.write("ustar\x0000", 257);
  header.write(
    `${header
      .reduce((sum, byte) => sum + byte, 0)
      .toString(8)
      .padStart(6, "0")}\0 `,
    148,
  );
  return Buffer.concat([header, Buffer.from(content), Buffer.alloc(1536 - (Buffer.byteLength(content) % 512))]);
}

class ArchiveServer {
  files = new Map();
  /** "GET /path", in order, and each one's headers. */
  requests = [];
  headers = [];
  hasListing = true;
  /** It may answer in the server's place, and then returns true. */
  onRequest = (_request, _response) => false;
  #server = createServer((request, response) => this.#serve(request, response));

  async listen() {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    this.url = `http://127.0.0.1:${this.#server.address().port}`;
    return this;
  }

  /** Packs the lines as the path's ending says. Binance's files get their checksum. */
  put(path, lines, entry = encodeURI(basename(path)).replace(/\.(zip|tar\.gz)$/, ".csv")) {
    const text = Buffer.isBuffer(lines) ? lines : lines.map((line) => `${line}\n`).join("");
    const isTar = path.endsWith(".tar.gz");
    const bytes = path.endsWith(".zip") ? zipOf({ [entry]: text }) : gzipSync(isTar ? tarOf(entry, text) : text);
    this.files.set(path, bytes);
    if (!path.startsWith("/data/")) return;
    this.files.set(`${path}.CHECKSUM`, `${createHash("sha256").update(bytes).digest("hex")}  ${basename(path)}\n`);
  }

  get downloads() {
    return this.requests.filter((line) => /^GET .*\.(zip|gz)$/.test(line)).map((line) => basename(line));
  }

  async stop() {
    this.#server.closeAllConnections();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #serve(request, response) {
    const { pathname, searchParams } = new URL(request.url, this.url);
    const path = decodeURIComponent(pathname);
    this.requests.push(`${request.method} ${path}`);
    this.headers.push(request.headers);
    if (this.onRequest(request, response)) return;
    const isListing = path === "/data.binance.vision" && this.hasListing;
    const body = isListing ? this.#listing(searchParams) : this.files.get(path);
    if (body === undefined) response.writeHead(404).end("<Error><Code>NoSuchKey</Code></Error>");
    else response.writeHead(200, { "content-length": Buffer.byteLength(body) }).end(body);
  }

  #listing(query) {
    const keys = [...this.files.keys()]
      .map((path) => path.slice(1))
      .filter((key) => key.startsWith(query.get("prefix")) && key > (query.get("marker") ?? ""))
      .sort();
    const page = keys.slice(0, KEYS_A_PAGE);
    const contents = page.map(
      (key) => `<Contents><Key>${key}</Key><Size>${this.files.get(`/${key}`).length}</Size></Contents>`,
    );
    const more =
      keys.length > page.length ? `true</IsTruncated><NextMarker>${page.at(-1)}</NextMarker>` : "false</IsTruncated>";
    return `<?xml version="1.0"?><ListBucketResult><IsTruncated>${more}${contents.join("")}</ListBucketResult>`;
  }
}

/** Both servers stop with the test. The clock is the exchange's, and stands at the start of 2026 until it is moved. */
export async function startRig(context, venue) {
  const [archive, exchange] = [await new ArchiveServer().listen(), await startMockExchange(venue)];
  exchange.time = at("2026-01-15T12:00:30");
  const cacheFolder = scratchFolder();
  const stop = () => Promise.all([archive.stop(), exchange.stop()]);
  context.after(stop);

  async function fetch(symbol, data, from, to, { timeframe, ...more } = {}) {
    const heard = { warnings: [], confirmed: [], progress: [] };
    const [market] = await fetchMarkets(
      [`${venue}:${symbol}`],
      { data, from: at(from), to: at(to), timeframe },
      {
        archiveUrl: archive.url,
        restUrl: exchange.urls.restUrl,
        cacheFolder,
        timings: { ...TIMINGS, firstRetry: 1, paceFactor: 0, now: () => exchange.time },
        confirm: async (bytes) => heard.confirmed.push(bytes),
        progress: (_, done) => heard.progress.push(done),
        warn: (message) => heard.warnings.push(message),
        ...more,
      },
    );
    const events = [];
    for await (const batch of new FetchedSource(market).batches()) events.push(...batch);
    return { market, events, ...heard };
  }

  /** The same a week later, with both servers stopped. */
  async function fetchAgainOffline(...request) {
    await stop();
    exchange.time += 7 * DAY;
    return fetch(...request);
  }

  const cached = () =>
    readdirSync(cacheFolder, { recursive: true })
      .map((path) => basename(path))
      .filter((name) => /\.(zip|gz|part)$/.test(name))
      .sort();
  return { archive, exchange, fetch, fetchAgainOffline, cached, cacheFolder };
}
