import { setTimeout as sleep } from "node:timers/promises";
import type { Instrument } from "../../core/instrument.ts";
import { plainText } from "../../core/plain-text.ts";
import { isoTime } from "../../core/time.ts";
import { HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { roughDuration } from "../../core/wording.ts";
import type { Alert } from "../../engine/records.ts";
import { alertJson, lineJson } from "../../export/json-shapes.ts";
import { httpRequest } from "../../feeds/venues/transport/http.ts";
import { proxyAgentFor } from "../../feeds/venues/transport/route.ts";
import { addressFor, CHAT_SERVICES, type ChatService, formatOf, type WebhookFormat } from "./webhook-formats.ts";
import { pauseAskedIn, type Refusal, refusalIn, withoutAddress } from "./webhook-reply.ts";

const MOST_WAITING = { json: 100, gathered: 1000 };
// In characters. Escaped, and at four bytes each, it still fits in every service's post.
const LONGEST_LINE = 380;
const LONGEST_PAUSE = HOUR;
const PAUSE_WORTH_TELLING = MINUTE;

export interface WebhookOptions {
  readonly webhook?: URL;
  /** By default, the one that the address calls for. */
  readonly webhookFormat?: WebhookFormat;
}

export interface WebhookTimings {
  readonly timeLimit: number;
  /** The least wait before each retry. */
  readonly retries: readonly number[];
  /** How long the end of a run waits for what is unsent. */
  readonly farewell: number;
  /** Multiplies the pauses that a service's rate asks for. */
  readonly paceFactor: number;
}

const TIMINGS: WebhookTimings = {
  timeLimit: 5 * SECOND,
  retries: [SECOND, 4 * SECOND, 15 * SECOND],
  farewell: 2 * SECOND,
  paceFactor: 1,
};

interface Ringing {
  readonly instrument: Instrument;
  readonly alert: Alert;
}

function lineOf({ instrument: { name, simulated }, alert: { time, message } }: Ringing): string {
  const line = `${isoTime(time).slice(11, 19)} UTC ${simulated ? "SIMULATED " : ""}${name}: ${message}`;
  const characters = [...plainText(line)];
  return characters.length > LONGEST_LINE ? `${characters.slice(0, LONGEST_LINE).join("")}…` : characters.join("");
}

/** Posts alerts in order and in the background, so that a dead endpoint holds nothing up. */
export class Webhook {
  private readonly url: URL;
  private readonly service: ChatService | null;
  private readonly waiting: Ringing[] = [];
  private readonly abandon = new AbortController();
  private sending: Promise<void> | null = null;
  private isClosing = false;
  /** By `performance.now()`: no post goes before the first, and the service's whole burst is back at the second. */
  private pausedUntil = 0;
  private restedAt = 0;

  constructor(
    url: URL,
    format: WebhookFormat,
    private readonly warn: (message: string) => void,
    private readonly timings = TIMINGS,
  ) {
    this.url = addressFor(format, url);
    this.service = format === "json" ? null : CHAT_SERVICES[format];
  }

  /** Null without an address. Throws a UserError for one that cannot work. */
  static from({ webhook, webhookFormat }: WebhookOptions, warn: (message: string) => void): Webhook | null {
    if (webhook) return new Webhook(webhook, webhookFormat ?? formatOf(webhook), warn);
    if (webhookFormat) throw new UserError("--webhook-format needs --webhook.");
    return null;
  }

  post(instrument: Instrument, alert: Alert): void {
    const most = this.service ? MOST_WAITING.gathered : MOST_WAITING.json;
    if (this.waiting.length === most) this.giveUp(1, `${most} are waiting already`);
    else this.waiting.push({ instrument, alert });
    this.sending ??= this.sendAll();
  }

  async close(): Promise<void> {
    this.isClosing = true;
    const timer = setTimeout(() => this.abandon.abort(), this.timings.farewell);
    await this.sending;
    clearTimeout(timer);
  }

  private get title(): string {
    return this.service?.title ?? "the webhook";
  }

  private async sendAll(): Promise<void> {
    const { waiting, timings } = this;
    for (let failures = 0; waiting.length > 0 && (await this.awaitTurn()); ) {
      const { body, count } = this.nextPost();
      const refusal = await this.attempt(body);
      if (refusal && this.abandon.signal.aborted) break;
      if (refusal?.mayPass && failures < timings.retries.length) {
        this.pause(timings.retries[failures++]);
        continue;
      }
      failures = 0;
      waiting.splice(0, count);
      if (refusal) this.giveUp(count, withoutAddress(refusal.reason, this.url));
    }
    if (waiting.length > 0) this.giveUp(waiting.splice(0).length, "the run ended first");
    this.sending = null;
  }

  /** False if the run ends first. The last post of a run may overdraw the burst, which has one to spare. */
  private async awaitTurn(): Promise<boolean> {
    const { signal } = this.abandon;
    const { burst, interval } = this.service?.rate ?? { burst: 1, interval: 0 };
    while (!signal.aborted) {
      const allowedAt = this.restedAt - (this.isClosing ? burst : burst - 1) * interval * this.timings.paceFactor;
      const wait = Math.max(this.pausedUntil, allowedAt) - performance.now();
      if (wait <= 0) return true;
      await sleep(Math.min(wait, SECOND / 2), undefined, { signal }).catch(() => {});
    }
    return false;
  }

  /** As many of the waiting alerts as one post holds. */
  private nextPost(): { body: object | string; count: number } {
    const { service, waiting } = this;
    const [{ instrument, alert }] = waiting;
    if (service === null) return { body: lineJson("alert", instrument, alertJson(alert)), count: 1 };
    const lines: string[] = [];
    let length = 0;
    for (const ringing of waiting) {
      const line = service.escape(lineOf(ringing));
      length += Buffer.byteLength(line) + 1;
      if (length > service.longestText) break;
      lines.push(line);
    }
    return { body: service.body(lines.join("\n"), this.url), count: lines.length };
  }

  private async attempt(body: object | string): Promise<Refusal | null> {
    const { url, timings, service } = this;
    const signal = AbortSignal.any([this.abandon.signal, AbortSignal.timeout(2 * timings.timeLimit)]);
    try {
      const agent = await proxyAgentFor(url, {});
      const { response, text } = await httpRequest(url, { body, agent, timeout: timings.timeLimit, signal });
      const asked = Math.min(LONGEST_PAUSE, pauseAskedIn(response, text));
      if (asked >= PAUSE_WORTH_TELLING) this.warn(`Alerts wait for ${roughDuration(asked)}, as ${this.title} asks.`);
      this.pause(asked);
      return refusalIn(response, text);
    } catch (error) {
      return { reason: messageOf(error), mayPass: true };
    } finally {
      // Counted from the answer, so that no delay on the way can bring two posts closer together.
      if (service) {
        this.pause(SECOND * timings.paceFactor);
        this.restedAt = Math.max(this.restedAt, performance.now()) + service.rate.interval * timings.paceFactor;
      }
    }
  }

  private pause(length: number): void {
    this.pausedUntil = Math.max(this.pausedUntil, performance.now() + length);
  }

  private giveUp(count: number, cause: string): void {
    this.warn(`${count === 1 ? "An alert was" : `${count} alerts were`} not posted to ${this.title} (${cause}).`);
  }
}
