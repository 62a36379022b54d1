import { setTimeout as sleep } from "node:timers/promises";
import type { Timings } from "../timings.ts";
import type { RestRequest, Venue } from "../venue.ts";
import { Fault, httpFault, retryAfter } from "./fault.ts";
import { httpRequest } from "./http.ts";
import { proxyAgentFor, type RouteOptions, routed } from "./route.ts";

const ATTEMPTS = 3;

export interface Reply {
  readonly url: string;
  readonly text: string;
  readonly json: unknown;
  /** The server says that it is no real exchange. */
  readonly isSimulated: boolean;
}

/** One venue's REST requests, paced together, and all held back while a rate limit lasts. */
export class RestClient {
  readonly host: string;
  private nextTurn = 0;
  private limit: { readonly until: number; readonly fault: Fault } | null = null;
  private hasServed = false;

  constructor(
    private readonly venue: Venue,
    private readonly route: RouteOptions,
    private readonly timings: Timings,
  ) {
    this.host = routed("rest", venue.rest.origin, route).host;
  }

  /** Waits out a rate limit that ends within `patience` ms, and fails at once on a longer one. */
  async request(request: RestRequest, signal: AbortSignal, patience = this.timings.hold): Promise<Reply> {
    for (let attempt = 1; ; attempt++) {
      await this.awaitTurn(signal, patience);
      try {
        return await this.send(request, signal);
      } catch (error) {
        if (!(error instanceof Fault && error.kind === "limited")) throw error;
        const wait = error.wait || this.timings.firstRetry * 2 ** attempt;
        this.limit = { until: Math.max(this.limit?.until ?? 0, this.timings.elapsed() + wait), fault: error };
        if (attempt === ATTEMPTS) throw error;
      }
    }
  }

  private async awaitTurn(signal: AbortSignal, patience: number): Promise<void> {
    const { elapsed, paceFactor } = this.timings;
    for (;;) {
      const limitEnd = this.limit?.until ?? 0;
      if (this.limit && limitEnd - elapsed() > patience) throw this.limit.fault;
      const turn = Math.max(elapsed(), this.nextTurn, limitEnd);
      this.nextTurn = turn + this.venue.rest.pace * paceFactor;
      while (turn > elapsed()) await sleep(Math.max(0, turn - elapsed()), undefined, { signal });
      // A limit may have begun meanwhile.
      if ((this.limit?.until ?? 0) <= turn) return;
    }
  }

  private async send({ path, body }: RestRequest, signal: AbortSignal): Promise<Reply> {
    const { venue, route } = this;
    const url = routed("rest", venue.rest.origin + path, route);
    const agent = await proxyAgentFor(url, route);
    const { response, text } = await httpRequest(url, { body, agent, signal, timeout: this.timings.request });
    if (response.statusCode !== 200) throw httpFault(venue, response, text, this.hasServed);
    this.hasServed = true;
    const [json, fault] = readReply(() => {
      const parsed: unknown = JSON.parse(text);
      return [parsed, venue.rest.faultIn?.(parsed)] as const;
    });
    if (fault) throw new Fault(fault.kind, fault.text, retryAfter(response) ?? fault.wait);
    return { url: url.href, text, json, isSimulated: response.headers["x-tapedeck-simulated"] === "1" };
  }
}

/** Runs an adapter on a reply, and turns whatever it trips over into a Fault. */
export function readReply<Result>(read: () => Result): Result {
  try {
    return read();
  } catch {
    throw new Fault("refused", "the reply is not in the venue's format");
  }
}
