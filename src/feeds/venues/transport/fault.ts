import type { IncomingMessage } from "node:http";
import { plainText } from "../../../core/plain-text.ts";
import { DAY, SECOND } from "../../../core/timeframe.ts";
import { messageOf, UserError } from "../../../core/user-error.ts";
import type { RestFault, Venue } from "../venue.ts";

const QUOTED_LENGTH = 160;
// Binance's longest ban.
const LONGEST_WAIT = 3 * DAY;

const NETWORK_CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was cut",
  ENOTFOUND: "the host name is unknown",
  EAI_AGAIN: "the host name could not be looked up",
  ETIMEDOUT: "there was no answer",
  ENETUNREACH: "there is no route to it",
  EHOSTUNREACH: "there is no route to it",
};

/** Why a request or a handshake failed. A `busy` server answered, with an error of its own. */
export class Fault extends Error {
  constructor(
    readonly kind: RestFault["kind"] | "busy" | "unreachable",
    text: string,
    /** How long the venue asks us to stay away, in ms. */
    readonly wait = 0,
  ) {
    super(quoted(text));
  }
}

/** A venue's words, safe and short enough for one line of a terminal. */
export function quoted(text: string): string {
  const line = plainText(text.slice(0, 4 * QUOTED_LENGTH)).trim();
  return line.length > QUOTED_LENGTH ? `${line.slice(0, QUOTED_LENGTH)}…` : line;
}

export function networkFault(error: unknown): Fault {
  if (error instanceof Fault) return error;
  const code = error instanceof Error && "code" in error ? String(error.code) : "";
  return new Fault("unreachable", NETWORK_CAUSES[code] ?? (messageOf(error) || code));
}

/** `Retry-After` is in seconds, or a date by the server's own clock. */
export function retryAfter({ headers }: IncomingMessage): number | null {
  const value = headers["retry-after"] ?? "";
  const wait = /^[\d.]+$/.test(value) ? Number(value) * SECOND : Date.parse(value) - Date.parse(headers.date ?? "");
  return wait >= 0 ? Math.min(wait, LONGEST_WAIT) : null;
}

/** An error's body may be JSON, or a whole page of HTML. */
function reasonIn(body: string): string {
  const reason = /"(?:msg|message|retMsg|error)":\s*"((?:[^"\\]|\\.)+)"/.exec(body.slice(0, 4096))?.[1];
  return reason === undefined ? "" : `: ${reason}`;
}

function usualKind(status: number): Fault["kind"] {
  if (status === 451) return "blocked";
  if (status === 429 || status === 418) return "limited";
  return status >= 500 ? "busy" : "refused";
}

/** A 403 that would be a geo-block is a ban instead where the venue has served us before. */
export function httpFault(venue: Venue, response: IncomingMessage, body: string, hasServed: boolean): Fault {
  const status = response.statusCode ?? 0;
  const special = venue.rest.faultOf?.(status, body);
  const kind = special?.kind === "blocked" && hasServed ? "limited" : (special?.kind ?? usualKind(status));
  return new Fault(kind, `HTTP ${status}${reasonIn(body)}`, retryAfter(response) ?? special?.wait);
}

/** For a fault that ends a market. */
export function explain(venue: Venue, host: string, { kind, message }: Fault): UserError {
  if (kind === "blocked") {
    const advice = venue.whenBlocked ?? "Try another venue.";
    return new UserError(`${venue.title} refuses connections from this region (${message}). ${advice}`);
  }
  const advice =
    kind === "unreachable" ? "Check the network, and any proxy or address that you set." : "Try again later.";
  return new UserError(`Cannot reach ${venue.title} at ${host}: ${message}. ${advice}`);
}

export const stoppedEarly = ({ title }: Venue): UserError =>
  new UserError(`${title} had not answered when the run ended.`);
