import type { Instrument } from "../../core/instrument.ts";
import { SECOND } from "../../core/timeframe.ts";
import { encodeChunk } from "../../tape/chunk-codec.ts";
import type { TapeLog } from "../../tape/recording.ts";
import type { Broker } from "./broker.ts";
import { type Envelope, labelOf, type PartLabel, partsOf } from "./envelopes.ts";
import { dataSubject, type KeyframeMarker, markersSubject, RETENTION } from "./stream-layout.ts";

// A recorder sends at least a clock event each second, so one that is silent this long has gone.
const RIVAL_SILENCE = 3 * SECOND;

/** How far a market has been sent over one connection. */
interface Progress {
  readonly broker: Broker;
  /** The index of the next event to send. */
  position: number;
  /** Of the subject's last message. Each message names it, so none is stored out of order or beside a rival's. */
  sequence: number;
  isKeyframeDue: boolean;
}

/**
 * Sends one market from the recorder's tape. It keeps no queue: the broker's last message says where to go on, and the
 * tape has the rest. Only saved events are sent, so a viewer never has one that a killed recorder has lost.
 */
export class MarketSender {
  private readonly subject: string;
  /** What the tape held when this run began. */
  private readonly inherited: number;
  private origin: string;
  private progress: Progress | null = null;
  private sentUntil: number;
  private hasSent = false;
  private rival: { sequence: number; heardAt: number; isAlive: boolean } | null = null;

  constructor(
    private readonly instrument: Instrument,
    private readonly log: TapeLog,
    private readonly warn: (message: string) => void,
  ) {
    this.subject = dataSubject(instrument.name);
    this.origin = log.origin;
    this.inherited = log.savedLength;
    this.sentUntil = this.inherited;
  }

  /** None while it stands by for another recorder. */
  get unsentEvents(): number {
    return this.rival?.isAlive ? 0 : Math.max(0, this.log.length - this.sentUntil);
  }

  /** Sends all that is saved. After a rejection, the next call asks the broker where to go on. */
  async send(broker: Broker): Promise<void> {
    try {
      if (this.log.savedLength === this.log.first) return;
      if (this.progress?.broker !== broker || this.progress.position < this.log.first) {
        this.progress = await this.locate(broker);
      }
      const { progress } = this;
      const until = this.log.savedLength;
      while (progress && (progress.isKeyframeDue || progress.position < until)) {
        await (progress.isKeyframeDue ? this.sendKeyframe(progress) : this.sendEvents(progress, until));
      }
    } catch (error) {
      this.progress = null;
      throw error;
    }
  }

  private async locate(broker: Broker): Promise<Progress | null> {
    const last = await broker.lastOn(this.subject);
    const label = labelOf(last?.header);
    const sequence = last?.seq ?? 0;
    const startAt = (position: number): Progress => {
      return { broker, sequence, position: Math.max(position, this.log.first), isKeyframeDue: true };
    };
    if (label === null) return startAt(Math.min(this.inherited, this.log.startFor(Date.now() - RETENTION)));

    const position = label.first + (label.part === label.parts ? label.count : 0);
    if (this.continues(label, position)) {
      this.origin = label.origin;
      this.sentUntil = position;
      // A keyframe goes again, since its marker may not have followed it.
      const isKeyframeDue = label.kind === "keyframe" || position === this.inherited || position < this.log.first;
      return { ...startAt(position), isKeyframeDue };
    }
    if (this.mustStandBy(sequence)) return null;
    // Under an origin of its own, so that none of its messages is taken for one that was sent before.
    this.origin = `${this.log.origin}+${sequence}`;
    return startAt(this.log.startFor(label.time));
  }

  /** A tape that has less than was sent from it, as after a power cut, has given those indexes to other events. */
  private continues({ origin }: PartLabel, position: number): boolean {
    return this.hasSent ? origin === this.origin : origin.startsWith(this.log.origin) && position <= this.inherited;
  }

  private mustStandBy(sequence: number): boolean {
    const now = performance.now();
    if (this.rival?.sequence !== sequence) {
      if (this.rival?.isAlive === false) {
        this.warn(`Another recorder publishes ${this.instrument.name}. This one takes over if that one stops.`);
      }
      this.rival = { sequence, heardAt: now, isAlive: this.rival !== null };
    }
    if (now - this.rival.heardAt >= RIVAL_SILENCE) this.rival = null;
    return this.rival !== null;
  }

  private async sendEvents(progress: Progress, until: number): Promise<void> {
    const first = progress.position;
    const keyframe = this.keyframeAfter(first);
    const chunk = this.log.chunkAt(first);
    const events = chunk.events.slice(first - chunk.first, Math.min(until, keyframe) - chunk.first);
    const { time } = events[events.length - 1];
    const data = encodeChunk(events);
    await this.sendEnvelope(progress, { kind: "events", origin: this.origin, first, count: events.length, time, data });
    progress.position += events.length;
    progress.isKeyframeDue = progress.position === keyframe;
    this.sentUntil = progress.position;
  }

  /** The start of this run counts as one, so that a market whose markers have all expired can be found again at once. */
  private keyframeAfter(position: number): number {
    const next = this.log.keyframeAfter(position)?.position ?? Number.POSITIVE_INFINITY;
    return position < this.inherited ? Math.min(next, this.inherited) : next;
  }

  private async sendKeyframe(progress: Progress): Promise<void> {
    const { instrument, origin } = this;
    const first = progress.position;
    const book = this.log.bookAt(first);
    const time = book?.time ?? this.timeNear(first);
    const data = book ? encodeChunk([book]) : new Uint8Array();
    const sequence = await this.sendEnvelope(progress, { kind: "keyframe", origin, first, count: 0, time, data });
    const marker: KeyframeMarker = { instrument, time, sequence };
    const options = { msgID: `mark ${origin} ${sequence}` };
    await progress.broker.client.publish(markersSubject(instrument.name), JSON.stringify(marker), options);
    progress.isKeyframeDue = false;
  }

  private timeNear(position: number): number {
    const index = Math.max(this.log.first, position - 1);
    const { first, events } = this.log.chunkAt(index);
    return events[index - first].time;
  }

  /** Resolves to the sequence number of its first message. */
  private async sendEnvelope(progress: Progress, envelope: Envelope): Promise<number> {
    const sequences: number[] = [];
    this.hasSent = true;
    for (const { id, headers, data } of partsOf(envelope, progress.broker.largestMessage)) {
      const options = { msgID: id, headers, expect: { lastSubjectSequence: progress.sequence } };
      const { seq } = await progress.broker.client.publish(this.subject, data, options);
      progress.sequence = Math.max(progress.sequence, seq);
      sequences.push(seq);
    }
    return sequences[0];
  }
}
