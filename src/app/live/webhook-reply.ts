import type { IncomingMessage } from "node:http";
import { unescape as percentDecoded } from "node:querystring";
import { SECOND } from "../../core/timeframe.ts";
import { quoted, retryAfter } from "../../feeds/venues/transport/fault.ts";

const LONGEST_READ = 4096;
const SHORTEST_SECRET = 3;
// A server may quote only a part of a token.
const TELLING_RUN = 8;
const ORDINARY = /^(api|bot|com|org|www|(web)?hooks?|services|slack|discord|telegram|ntfy|sendmessage)$/;

const tokensOf = (text: string): string[] =>
  percentDecoded(text)
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u);

/** `text` fit for a terminal, without any word that gives a part of the address away. Even a host can be the secret. */
export function withoutAddress(text: string, url: URL): string {
  const login = Buffer.from(percentDecoded(`${url.username}:${url.password}`)).toString("base64");
  const values = url.search.replace(/[?&][^=&]*=/g, " ");
  const secrets = tokensOf([url.hostname, url.pathname, values, url.username, url.password, login].join(" ")).filter(
    (token) => token.length >= SHORTEST_SECRET && !ORDINARY.test(token),
  );
  const givesAway = (token: string): boolean => {
    const runs = Array.from({ length: token.length - TELLING_RUN + 1 }, (_, at) => token.slice(at, at + TELLING_RUN));
    return secrets.some((secret) => secret === token || runs.some((run) => secret.includes(run)));
  };
  const words = text.slice(0, LONGEST_READ).split(/\s+/);
  return quoted(words.map((word) => (tokensOf(word).some(givesAway) ? "[address]" : word)).join(" "));
}

/** The fields in which Discord, Telegram and ntfy explain themselves. Slack answers in plain text. */
interface Explanation {
  readonly message?: unknown;
  readonly description?: unknown;
  readonly error?: unknown;
  readonly retry_after?: unknown;
  readonly parameters?: { readonly retry_after?: unknown };
}

function explanationIn(body: string): Explanation {
  try {
    return JSON.parse(body) ?? {};
  } catch {
    return {};
  }
}

export interface Refusal {
  /** The server's own words, which may quote the address. */
  readonly reason: string;
  readonly mayPass: boolean;
}

/** Null for a post that was accepted. */
export function refusalIn({ statusCode = 0 }: IncomingMessage, body: string): Refusal | null {
  if (statusCode < 300) return null;
  const { message, description, error } = explanationIn(body);
  const stated = [description, message, error].find((field) => typeof field === "string");
  const page = body.slice(0, LONGEST_READ);
  const words = (stated ?? /<title>([^<]*)/i.exec(page)?.[1] ?? page.replace(/<[^<>]*>/g, " ")).trim();
  return { reason: `HTTP ${statusCode}${words && `: ${words}`}`, mayPass: statusCode >= 500 || statusCode === 429 };
}

/** How long the server wants no further post, in ms. Discord also says so on the last one that it accepts. */
export function pauseAskedIn(response: IncomingMessage, body: string): number {
  const { headers, statusCode = 0 } = response;
  const { retry_after, parameters }: Explanation = statusCode === 429 ? explanationIn(body) : {};
  const untilReset = headers["x-ratelimit-remaining"] === "0" ? headers["x-ratelimit-reset-after"] : 0;
  const seconds = [parameters?.retry_after ?? retry_after, untilReset].map((value) => Number(value) || 0);
  return Math.max(0, (statusCode >= 400 ? retryAfter(response) : null) ?? Math.max(...seconds) * SECOND);
}
