import type { Agent, IncomingMessage } from "node:http";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { Fault, networkFault } from "./fault.ts";
import { CONNECT_OPTIONS } from "./route.ts";

// Far above the longest real reply, which is Binance's instrument list.
const MAX_REPLY_BYTES = 64 * 2 ** 20;

export interface HttpOptions {
  /** Makes it a POST: of an object as JSON, or of plain text. */
  readonly body?: object | string;
  readonly agent?: Agent;
  /** How long the reply may make no headway, in ms. */
  readonly timeout: number;
  readonly signal: AbortSignal;
}

async function readBody(response: IncomingMessage, onChunk: () => void): Promise<string> {
  const isZipped = response.headers["content-encoding"] === "gzip";
  // The pipeline hands a failure to its last stream, where the loop meets it.
  const stream: Readable = isZipped ? pipeline(response, createGunzip(), () => {}) : response;
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream) {
    length += chunk.length;
    if (length > MAX_REPLY_BYTES) throw new Fault("refused", `a reply is over ${MAX_REPLY_BYTES / 2 ** 20} MB`);
    chunks.push(chunk);
    onChunk();
  }
  return Buffer.concat(chunks).toString();
}

/** Node's own client, because `fetch` takes no proxy agent and is slow to load. Fails only with a Fault. */
export async function httpRequest(
  url: URL,
  options: HttpOptions,
): Promise<{ response: IncomingMessage; text: string }> {
  const { body, agent, timeout, signal } = options;
  const { request } = await (url.protocol === "https:" ? import("node:https") : import("node:http"));
  const headers = {
    "user-agent": "tapedeck",
    "accept-encoding": "gzip",
    ...(body && { "content-type": typeof body === "string" ? "text/plain; charset=utf-8" : "application/json" }),
  };
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const outgoing = request(
        url,
        { ...CONNECT_OPTIONS, method: body ? "POST" : "GET", headers, agent, signal },
        (response) => {
          readBody(response, () => timer?.refresh()).then((text) => resolve({ response, text }), reject);
        },
      );
      timer = setTimeout(() => {
        const late = new Fault("unreachable", "there was no answer");
        reject(late);
        outgoing.destroy(late);
      }, timeout);
      outgoing.on("error", (error: NodeJS.ErrnoException) => {
        // The server may close a kept connection just as it is used again.
        if (outgoing.reusedSocket && error.code === "ECONNRESET") resolve(httpRequest(url, options));
        else reject(error);
      });
      outgoing.end(typeof body === "object" ? JSON.stringify(body) : body);
    });
  } catch (error) {
    throw networkFault(error);
  } finally {
    clearTimeout(timer);
  }
}
