import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import { httpRequest } from "../../feeds/venues/transport/http.ts";
import { proxyAgentFor } from "../../feeds/venues/transport/route.ts";

const MOST_WAITING = 100;

export interface WebhookTimings {
  readonly timeLimit: number;
  /** The wait before each retry. */
  readonly retries: readonly number[];
  /** How long the end of a run waits for what is unsent. */
  readonly farewell: number;
}

const TIMINGS: WebhookTimings = {
  timeLimit: 5 * SECOND,
  retries: [SECOND, 4 * SECOND, 15 * SECOND],
  farewell: 2 * SECOND,
};

/** Posts JSON in order and in the background, so that a dead endpoint holds nothing up. */
export class Webhook {
  private queue: Promise<void> = Promise.resolve();
  private waiting = 0;
  private readonly closing = new AbortController();

  constructor(
    private readonly url: URL,
    private readonly warn: (message: string) => void,
    private readonly timings = TIMINGS,
  ) {}

  post(body: object): void {
    if (this.waiting === MOST_WAITING) {
      this.giveUp(`${MOST_WAITING} are waiting already`);
      return;
    }
    this.waiting++;
    this.queue = this.queue.then(async () => {
      await this.deliver(body);
      this.waiting--;
    });
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.closing.abort(), this.timings.farewell);
    await this.queue;
    clearTimeout(timer);
  }

  private async deliver(body: object): Promise<void> {
    const { signal } = this.closing;
    let fault = await this.attempt(body);
    for (const wait of this.timings.retries) {
      if (!fault?.mayPass || !(await sleep(wait, true, { signal }).catch(() => false))) break;
      fault = await this.attempt(body);
    }
    if (fault) this.giveUp(signal.aborted ? "the run ended first" : fault.cause);
  }

  private async attempt(body: object): Promise<{ cause: string; mayPass: boolean } | null> {
    const { url, timings, closing } = this;
    const signal = AbortSignal.any([closing.signal, AbortSignal.timeout(2 * timings.timeLimit)]);
    try {
      const agent = await proxyAgentFor(url, {});
      const { response } = await httpRequest(url, { body, agent, timeout: timings.timeLimit, signal });
      const status = response.statusCode ?? 0;
      return status < 300 ? null : { cause: `it answered HTTP ${status}`, mayPass: status >= 500 || status === 429 };
    } catch (error) {
      return { cause: messageOf(error), mayPass: true };
    }
  }

  private giveUp(cause: string): void {
    // The path is left out: it is often the secret.
    this.warn(`An alert was not posted to ${this.url.host}: ${cause}.`);
  }
}
