import { type Agent, type IncomingMessage, request as plainRequest } from "node:http";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { Fault, networkFault } from "./fault.ts";
import { CONNECT_OPTIONS } from "./route.ts";

// Far above the longest real reply, which is Binance's instrument list.
const MAX_REPLY_BYTES = 64 * 2 ** 20;

export interface HttpOptions {
  /** Makes it a POST: of an object as JSON, or of plain text. */
  readonly body?: object | string;
  readonly method?: "GET" | "HEAD";
  readonly headers?: Readonly<Record<string, string>>;
  readonly agent?: Agent;
  /** How long the reply may make no headway, in ms. */
  readonly timeout: number;
  readonly signal: AbortSignal;
}

async function readBody(response: IncomingMessage): Promise<string> {
  const isZipped = response.headers["content-encoding"] === "gzip";
  // The pipeline hands a failure to its last stream, where the loop meets it.
  const stream: Readable = isZipped ? pipeline(response, createGunzip(), () => {}) : response;
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream) {
    length += chunk.length;
    if (length > MAX_REPLY_BYTES) throw new Fault("refused", `a reply is over ${MAX_REPLY_BYTES / 2 ** 20} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/**
 * A reply whose body is yet to be read, and fails if it stalls. It uses Node's own client, because `fetch` takes no proxy
 * agent and is slow to load.
 */
export async function httpResponse(url: URL, options: HttpOptions): Promise<IncomingMessage> {
  const { body, agent, timeout, signal, method = body ? "POST" : "GET" } = options;
  const request = url.protocol === "https:" ? (await import("node:https")).request : plainRequest;
  const headers = {
    "user-agent": "tapedeck",
    ...options.headers,
    ...(body && { "content-type": typeof body === "string" ? "text/plain; charset=utf-8" : "application/json" }),
  };
  const silence = (): Fault => new Fault("unreachable", "there was no answer");
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const outgoing = request(url, { ...CONNECT_OPTIONS, method, headers, agent, signal }, (response) => {
        resolve(response.setTimeout(timeout, () => response.destroy(silence())));
      });
      timer = setTimeout(() => {
        reject(silence());
        outgoing.destroy(silence());
      }, timeout);
      outgoing.on("error", (error: NodeJS.ErrnoException) => {
        // The server may close a kept connection just as it is used again.
        const isStale = timer !== undefined && outgoing.reusedSocket && error.code === "ECONNRESET";
        if (isStale) resolve(httpResponse(url, options));
        else reject(error);
      });
      outgoing.end(typeof body === "object" ? JSON.stringify(body) : body);
    });
  } finally {
    clearTimeout(timer);
    timer = undefined;
  }
}

/** A whole reply as text. Fails only with a Fault. */
export async function httpRequest(
  url: URL,
  options: HttpOptions,
): Promise<{ response: IncomingMessage; text: string }> {
  try {
    const response = await httpResponse(url, {
      ...options,
      headers: { "accept-encoding": "gzip", ...options.headers },
    });
    return { response, text: await readBody(response) };
  } catch (error) {
    throw networkFault(error);
  }
}
