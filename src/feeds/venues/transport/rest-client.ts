import type { Timings } from "../timings.ts";
import type { RestRequest, Venue } from "../venue.ts";
import { Fault, httpFault, retryAfter } from "./fault.ts";
import { httpRequest } from "./http.ts";
import { RequestQueue, type Urgency } from "./request-queue.ts";
import { proxyAgentFor, type RouteOptions, routed } from "./route.ts";

const ATTEMPTS = 3;

export interface Reply {
  readonly url: string;
  readonly text: string;
  readonly json: unknown;
  /** The server says that it is no real exchange. */
  readonly isSimulated: boolean;
}

/** One venue's REST requests, which take turns inside its limits. */
export class RestClient {
  readonly host: string;
  private readonly queue: RequestQueue;
  private hasServed = false;

  constructor(
    private readonly venue: Venue,
    private readonly route: RouteOptions,
    private readonly timings: Timings,
  ) {
    this.host = routed("rest", venue.rest.origin, route).host;
    this.queue = new RequestQueue(venue.limits.requests, timings);
  }

  async request(request: RestRequest, signal: AbortSignal, urgency: Partial<Urgency> = {}): Promise<Reply> {
    const { patience = this.timings.hold, rank = 0 } = urgency;
    for (let attempt = 1; ; attempt++) {
      await this.queue.turn(request.weight ?? 1, { patience, rank }, signal);
      try {
        return await this.send(request, signal);
      } catch (error) {
        if (!(error instanceof Fault && error.kind === "limited")) throw error;
        this.queue.holdBack(error, error.wait || this.timings.firstRetry * 2 ** attempt);
        if (attempt === ATTEMPTS) throw error;
      }
    }
  }

  private async send({ path, body }: RestRequest, signal: AbortSignal): Promise<Reply> {
    const { venue, route } = this;
    const url = routed("rest", venue.rest.origin + path, route);
    const agent = await proxyAgentFor(url, route);
    const { response, text } = await httpRequest(url, {
      body,
      headers: venue.headers,
      agent,
      signal,
      timeout: this.timings.request,
    });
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
