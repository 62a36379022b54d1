import { isDeepStrictEqual } from "node:util";
import type { ConsumerMessages, JsMsg } from "@nats-io/jetstream";
import type { MarketEvent } from "../../core/events.ts";
import type { FeedHealth } from "../../core/instrument.ts";
import { SECOND } from "../../core/timeframe.ts";
import type { FeedListener } from "../live-feed.ts";
import type { Broker } from "./broker.ts";
import { EnvelopeJoiner, labelOf } from "./envelopes.ts";
import { RelayedEvents } from "./relayed-events.ts";
import { dataSubject } from "./stream-layout.ts";

const MESSAGES_IN_FLIGHT = 500;
const HEARTBEAT = 5 * SECOND;
// A recorder sends at least a clock event each second.
const RECORDER_SILENCE = 3 * SECOND;

const BREAKS = ["consumer_deleted", "consumer_not_found", "stream_not_found", "reset"];

/** The client would go on by itself from its last sequence number, which means nothing in a stream that is made anew. */
async function watchForBreak(messages: ConsumerMessages, onBreak: () => void): Promise<void> {
  for await (const { type } of messages.status()) if (BREAKS.includes(type)) onBreak();
}

/** Follows one market on the broker, over one connection after another. */
export class MarketFollower {
  private readonly subject: string;
  private readonly joiner = new EnvelopeJoiner();
  private readonly events: RelayedEvents;
  private messages: ConsumerMessages | null = null;
  private last: Pick<JsMsg, "seq" | "headers"> | null = null;
  /** Messages up to this sequence number were there before we were: they are the past. */
  private pastUntil = Number.POSITIVE_INFINITY;
  private heardAt = Date.now();
  private dataAt: number | null = null;
  private lag: number | null = null;
  private outage: string | null = null;
  private failure: string | null = null;
  private rate = { second: 0, count: 0, previous: 0 };

  constructor(
    private readonly name: string,
    private readonly listener: FeedListener,
    private readonly keep: number,
    recordedUntil: number | undefined,
  ) {
    this.subject = dataSubject(name);
    this.events = new RelayedEvents(name, (event) => this.emit(event), recordedUntil);
  }

  /** `onBreak` is called if the stream stops feeding it while the connection stands. */
  async follow(broker: Broker, onBreak: () => void): Promise<void> {
    this.stop();
    if (this.failure !== null) return;
    const newest = await broker.lastOn(this.subject);
    this.pastUntil = newest?.seq ?? 0;
    const from = (await this.resumeAt(broker)) ?? (await this.joinAt(broker, labelOf(newest?.header)?.time ?? 0));
    const consumer = await broker.consumer(this.subject, from);
    const callback = (message: JsMsg): void => this.receive(message);
    this.messages = await consumer.consume({ callback, max_messages: MESSAGES_IN_FLIGHT, idle_heartbeat: HEARTBEAT });
    void watchForBreak(this.messages, onBreak);
  }

  stop(): void {
    this.messages?.stop();
    this.messages = null;
  }

  /** `trouble` says why the broker is away, and is empty while it is there. */
  health(trouble: string): FeedHealth {
    const now = Date.now();
    const { second, count, previous } = this.rate;
    const messagesPerSecond = [previous, count][Math.floor(now / SECOND) - second] ?? 0;
    const figures = {
      messagesPerSecond,
      lag: this.lag,
      age: this.dataAt === null ? null : Math.max(0, now - this.dataAt),
    };
    if (this.failure !== null) return { ...figures, state: "failed", detail: this.failure };
    if (trouble !== "") return { ...figures, state: "reconnecting", detail: trouble };
    if ((this.last?.seq ?? 0) < this.pastUntil) return { ...figures, state: "catching up", detail: "" };
    const isSilent = now - this.heardAt > RECORDER_SILENCE;
    if (isSilent) return { ...figures, state: "recorder stopped", detail: "its recorder is not publishing" };
    return { ...figures, state: this.outage === null ? "live" : "reconnecting", detail: this.outage ?? "" };
  }

  /** Straight after the last message that we had, if the stream still has that very one. */
  private async resumeAt(broker: Broker): Promise<number | null> {
    const { last } = this;
    const stored = last && (await broker.messageAt(last.seq));
    if (last && stored && isDeepStrictEqual(labelOf(last.headers), labelOf(stored.header))) return last.seq + 1;
    this.last = null;
    return null;
  }

  /** At the last keyframe before what is wanted: all since the viewer's own last event, or else `keep`. */
  private async joinAt(broker: Broker, newestTime: number): Promise<number> {
    const wanted = Number.isFinite(this.events.time) ? this.events.time : newestTime - this.keep;
    const markers = await broker.markers(this.name);
    const firstLater = markers.findIndex(({ time }) => time > wanted);
    return (firstLater < 0 ? markers.at(-1) : markers[firstLater - 1])?.sequence ?? 1;
  }

  private receive(message: JsMsg): void {
    if (this.failure !== null) return;
    this.last = message;
    this.heardAt = message.seq <= this.pastUntil ? message.time.getTime() : Date.now();
    try {
      const label = labelOf(message.headers);
      const envelope = label && this.joiner.add(label, message.data);
      if (envelope) this.events.onEnvelope(envelope);
    } catch (error) {
      this.fail(error instanceof Error ? error : new Error(String(error)));
    }
  }

  private emit(event: MarketEvent): void {
    if (event.kind === "status") this.outage = event.status === "lost" ? event.detail : null;
    else if (event.kind !== "clock") this.count(event);
    this.listener.event(event);
  }

  private count({ time }: MarketEvent): void {
    const { rate, heardAt } = this;
    const second = Math.floor(heardAt / SECOND);
    if (second !== rate.second) this.rate = { second, count: 0, previous: second === rate.second + 1 ? rate.count : 0 };
    this.rate.count++;
    this.dataAt = heardAt;
    this.lag = heardAt - time;
  }

  private fail(error: Error): void {
    this.failure = error.message;
    this.stop();
    this.listener.failure(this.name, error);
  }
}
