import { createHash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import type { IncomingMessage } from "node:http";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { createGunzip } from "node:zlib";
import { MINUTE, SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { bytesInWords, roughDuration } from "../../core/wording.ts";
import { codeOf } from "../../io/write-failure.ts";
import type { Timings } from "../venues/timings.ts";
import { networkFault, retryAfter } from "../venues/transport/fault.ts";
import { httpResponse } from "../venues/transport/http.ts";
import { proxyAgentFor } from "../venues/transport/route.ts";
import type { Archive } from "./archive.ts";

const ATTEMPTS = 3;
const MOST_REDIRECTS = 5;
const LONGEST_WAIT = MINUTE;
const PATIENCE = 30 * SECOND;
const LONGEST_TEXT = 4e6;
const ZIP_START = "PK";
const GZIP_START = "\x1f\x8b";
const ZIP_END = "PK\x05\x06";
/** The end record of a zip lies within this many bytes of its end. */
const ZIP_TAIL = 65_557;

/** A failure that another try may get past, after `wait` ms. */
class PassingFailure extends UserError {
  constructor(
    message: string,
    readonly wait = 0,
  ) {
    super(message);
  }
}

/** One address of a file. */
export interface Target {
  readonly address: string;
  readonly needsKey?: boolean;
}

export interface ClientSetup {
  /** Replaces the scheme, host and port of every address. */
  readonly archiveUrl?: string;
  readonly timings: Timings;
  readonly signal: AbortSignal;
}

const nameIn = (address: string): string => decodeURIComponent(new URL(address).pathname.split("/").at(-1) ?? "");
const isPage = ({ headers }: IncomingMessage): boolean => headers["content-type"]?.startsWith("text/html") ?? false;
const tagIn = (xml: string, tag: string): string | undefined => new RegExp(`<${tag}>([^<]*)<`).exec(xml)?.[1];

function sizeIn({ headers }: IncomingMessage): number | null {
  return headers["content-length"] === undefined ? null : Number(headers["content-length"]);
}

/** Null if it ends early or is damaged. */
async function unpackedSize(path: string): Promise<number | null> {
  let bytes = 0;
  try {
    await pipeline(createReadStream(path), createGunzip({ chunkSize: 2 ** 18 }), async (chunks) => {
      for await (const chunk of chunks) bytes += chunk.length;
    });
    return bytes;
  } catch {
    return null;
  }
}

/** One archive's requests. It fails with a UserError that names the cause, and never quotes a reply or the key. */
export class ArchiveClient {
  constructor(
    private readonly archive: Archive,
    private readonly setup: ClientSetup,
  ) {}

  get key(): string | undefined {
    return (this.archive.key && process.env[this.archive.key.variable]?.trim()) || undefined;
  }

  urlOf(address: string): URL {
    const url = new URL(address);
    return this.setup.archiveUrl === undefined ? url : new URL(this.setup.archiveUrl + url.pathname + url.search);
  }

  /** Null if there is no such file, and 0 if the server does not say. */
  sizeOf(target: Target): Promise<number | null> {
    return this.patiently(async () => {
      const response = await this.send(target, "HEAD");
      response.resume();
      if (response.statusCode === 405 || response.statusCode === 501) return 0;
      if (!this.isFound(response, target)) return null;
      if (isPage(response)) throw this.sentPage(target);
      return sizeIn(response) ?? 0;
    });
  }

  /** The sizes of a folder's files by name, from `first` to `last` at least. Null where no listing is to be had. */
  async list(folder: string, first: string, last: string): Promise<Map<string, number> | null> {
    const { bucket } = this.archive;
    if (bucket === undefined) return null;
    const prefix = decodeURIComponent(new URL(folder).pathname.slice(1));
    const sizes = new Map<string, number>();
    for (let marker = prefix + first.slice(0, -1); marker <= prefix + last; ) {
      const query = new URLSearchParams({ delimiter: "/", prefix, marker });
      const xml = await this.text({ address: `${bucket}?${query}` }).catch(() => null);
      if (!xml?.includes("</ListBucketResult>")) return null;
      for (const entry of xml.split("<Contents>").slice(1)) {
        sizes.set(tagIn(entry, "Key")?.slice(prefix.length) ?? "", Number(tagIn(entry, "Size")) || 0);
      }
      if (tagIn(xml, "IsTruncated") !== "true") break;
      const next = tagIn(xml, "NextMarker") ?? "";
      if (next <= marker) return null;
      marker = next;
    }
    return sizes;
  }

  /** Writes the file to `path`, and checks that it is whole. `onBytes` is told how many have come so far. */
  download(target: Target, path: string, onBytes: (bytes: number) => void): Promise<"whole" | "empty" | "absent"> {
    return this.patiently(async () => {
      const response = await this.send(target, "GET");
      if (!this.isFound(response, target)) return "absent";
      const { bytes, head, tail, hash } = await this.save(response, target, path, onBytes);
      const isZip = head.startsWith(ZIP_START);
      if (bytes > 0 && !isZip && !head.startsWith(GZIP_START)) {
        if (/^\W*</.test(head) || isPage(response)) throw this.sentPage(target);
        throw new UserError(`${this.archive.title} sent ${nameIn(target.address)} as neither a zip nor a gzip file.`);
      }
      const unpacked = isZip ? (tail.includes(ZIP_END, 0, "latin1") ? bytes : null) : await unpackedSize(path);
      if (unpacked === null || bytes === 0) throw this.wasCut(target, bytes, null);
      await this.verify(target, hash);
      return unpacked === 0 ? "empty" : "whole";
    });
  }

  private async save(
    response: IncomingMessage,
    target: Target,
    path: string,
    onBytes: (bytes: number) => void,
  ): Promise<{ bytes: number; head: string; tail: Buffer; hash: string }> {
    const hash = createHash("sha256");
    let [bytes, head, tail] = [0, "", Buffer.alloc(0)];
    const watch = async function* (chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      for await (const chunk of chunks) {
        head += chunk.toString("latin1", 0, 64 - head.length);
        tail = Buffer.concat([tail.subarray(-ZIP_TAIL), chunk]);
        hash.update(chunk);
        bytes += chunk.length;
        onBytes(bytes);
        yield chunk;
      }
    };
    try {
      await pipeline(response, watch, createWriteStream(path));
    } catch (error) {
      const isOfTheDisk =
        error instanceof Error && "syscall" in error && !/^E(CONN|TIMED|HOST|NET)/.test(codeOf(error));
      throw isOfTheDisk || error instanceof UserError ? error : this.wasCut(target, bytes, sizeIn(response));
    }
    return { bytes, head, tail, hash: hash.digest("hex") };
  }

  private async verify(target: Target, hash: string): Promise<void> {
    const address = this.archive.checksumAddress?.(target.address);
    const line = address === undefined ? null : await this.text({ address });
    if (address === undefined || line === null) return;
    if (/^\W*</.test(line)) throw this.sentPage({ address });
    if (line.slice(0, hash.length).toLowerCase() === hash) return;
    throw new PassingFailure(
      `${nameIn(target.address)} from ${this.archive.title} does not match its checksum, and was not kept. Try again later.`,
    );
  }

  /** Null if there is no such file. */
  private async text(target: Target): Promise<string | null> {
    const response = await this.send(target, "GET");
    if (!this.isFound(response, target)) return null;
    let text = "";
    try {
      for await (const chunk of response.setEncoding("utf8")) {
        text += chunk;
        if (text.length > LONGEST_TEXT) break;
      }
    } catch {
      throw this.wasCut(target, text.length, sizeIn(response));
    }
    return text;
  }

  private async patiently<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const { timings, signal } = this.setup;
    for (let count = 1; ; count++) {
      try {
        return await attempt();
      } catch (error) {
        const mayPass = error instanceof PassingFailure && error.wait <= LONGEST_WAIT;
        if (!mayPass || count === ATTEMPTS) throw error;
        await sleep(error.wait || timings.firstRetry * count, undefined, { signal });
      }
    }
  }

  private async send({ address, needsKey }: Target, method: "GET" | "HEAD"): Promise<IncomingMessage> {
    const first = this.urlOf(address);
    let url = first;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      // The key does not follow a redirect to another host.
      const headers = needsKey && url.origin === first.origin ? { authorization: `Bearer ${this.key}` } : undefined;
      const agent = await proxyAgentFor(url, {});
      const options = { method, headers, agent, timeout: PATIENCE, signal: this.setup.signal };
      const response = await httpResponse(url, options).catch((error) => {
        throw new UserError(
          `Cannot reach ${this.archive.title} at ${url.host}: ${networkFault(error).message}. ` +
            "Check the network, and any proxy or address that you set.",
        );
      });
      const { statusCode = 0, headers: { location } = {} } = response;
      if (statusCode < 300 || statusCode >= 400 || !location || !URL.canParse(location, url.href)) return response;
      response.destroy();
      url = new URL(location, url);
    }
    throw new UserError(`${this.archive.title} redirects ${nameIn(address)} without end.`);
  }

  /** False for a 404. It throws for any other refusal. */
  private isFound(response: IncomingMessage, { address, needsKey }: Target): boolean {
    const { title, key } = this.archive;
    const status = response.statusCode ?? 0;
    if (status === 200) return true;
    response.resume();
    if (status === 404) return false;
    if (needsKey && (status === 401 || status === 403)) {
      throw new UserError(`${title} does not accept the key in ${key?.variable} for these days (HTTP ${status}).`);
    }
    if (status === 403 || status === 451) {
      throw new UserError(`${title} blocks this machine or region (HTTP ${status}). A proxy in HTTPS_PROXY may help.`);
    }
    if (status === 429 || status === 418) {
      const wait = retryAfter(response) ?? LONGEST_WAIT;
      const when = wait > SECOND ? `in ${roughDuration(wait)}` : "later";
      throw new PassingFailure(`${title} limits the rate of requests (HTTP ${status}). Try again ${when}.`, wait);
    }
    const message = `${title} answered HTTP ${status} for ${nameIn(address)}.`;
    throw status >= 500 ? new PassingFailure(`${message} Try again later.`) : new UserError(message);
  }

  private sentPage({ address }: Target): UserError {
    return new UserError(
      `${this.archive.title} sent a web page in place of ${nameIn(address)}. ` +
        "A login, a proxy or a check for robots may be in the way.",
    );
  }

  private wasCut({ address }: Target, bytes: number, whole: number | null): UserError {
    const part = bytesInWords(bytes) + (whole === null ? "" : ` of ${bytesInWords(whole)}`);
    return new PassingFailure(
      `The download of ${nameIn(address)} was cut short after ${part}. Run the command again to go on from there.`,
    );
  }
}
