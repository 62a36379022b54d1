import { setTimeout as sleep } from "node:timers/promises";
import type { Instrument } from "../../core/instrument.ts";
import { SECOND } from "../../core/timeframe.ts";
import type { UserError } from "../../core/user-error.ts";
import type { Recording } from "../../tape/recording.ts";
import type { Broker } from "./broker.ts";
import type { BrokerAddress } from "./broker-address.ts";
import { BrokerRefusal, brokerFailure, isOutOfSequence } from "./broker-failure.ts";
import { BrokerLink } from "./broker-link.ts";
import { MarketSender } from "./market-sender.ts";

const SEND_INTERVAL = 100;
const WAIT_AFTER_ERROR = SECOND;
// At the end of a run, the backlog is given this long, and less if none of it is moving.
const LONGEST_DRAIN = 15 * SECOND;
const LONGEST_STANDSTILL = 4 * SECOND;

interface Outgoing {
  readonly sender: MarketSender;
  /** Settles when the market may be sent again; null if it may now. */
  busy: Promise<void> | null;
  /** Of the last attempt. */
  failure: UserError | null;
}

/** Copies a recording to the broker as it grows. The recorder never waits for it. */
export class Publisher {
  private readonly link: BrokerLink;
  private readonly markets = new Map<string, Outgoing>();
  private readonly warned = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly address: BrokerAddress,
    private readonly recording: Recording,
    private readonly warn: (message: string) => void,
  ) {
    this.link = new BrokerLink(address, { prepare: (broker) => broker.ensureStream(), notice: warn });
  }

  /** Rejects if the broker refuses us. One that is away is only a warning. */
  static async open(address: BrokerAddress, recording: Recording, warn: (message: string) => void): Promise<Publisher> {
    const publisher = new Publisher(address, recording, warn);
    await publisher.link.connect().catch((error) => {
      if (error instanceof BrokerRefusal) throw error;
      publisher.link.report(error);
    });
    publisher.link.keepUp();
    publisher.timer = setInterval(() => publisher.sendAll(), SEND_INTERVAL);
    return publisher;
  }

  /** Call it once the recording has been told of the instrument, and before its first event. */
  add(instrument: Instrument): void {
    const { name } = instrument;
    if (this.markets.has(name)) return;
    const sender = new MarketSender(instrument, this.recording.log(name), this.warn);
    this.markets.set(name, { sender, busy: null, failure: null });
  }

  remove(instrument: string): void {
    this.markets.delete(instrument);
  }

  /**
   * Sends what is left, if the broker is there. Call it before the recording is closed. A refusal that came during the
   * run has not stopped the recording, but if it still stands, this rejects with it.
   */
  async stop(): Promise<void> {
    await this.drain();
    clearInterval(this.timer);
    await this.link.stop();
    await Promise.all([...this.markets.values()].map(({ busy }) => busy));
    if (this.unsentEvents === 0) return;
    const unsent = `The last ${this.unsentEvents} events were not published. The next run on the same tape sends them.`;
    const failures = [this.link.refusal, ...[...this.markets.values()].map(({ failure }) => failure)];
    const refusal = failures.find((failure) => failure instanceof BrokerRefusal);
    if (refusal) throw new BrokerRefusal(`${refusal.message} ${unsent}`);
    this.warn(unsent);
  }

  private get unsentEvents(): number {
    return [...this.markets.values()].reduce((sum, { sender }) => sum + sender.unsentEvents, 0);
  }

  private async drain(): Promise<void> {
    const deadline = performance.now() + LONGEST_DRAIN;
    let movedAt = performance.now();
    while (this.link.broker && this.unsentEvents > 0) {
      const before = this.unsentEvents;
      await sleep(SEND_INTERVAL / 4);
      if (this.unsentEvents !== before) movedAt = performance.now();
      if (performance.now() > Math.min(deadline, movedAt + LONGEST_STANDSTILL)) return;
    }
  }

  private sendAll(): void {
    const { broker } = this.link;
    if (broker === null) return;
    this.recording.save();
    for (const market of this.markets.values()) {
      market.busy ??= this.send(market, broker).finally(() => {
        market.busy = null;
      });
    }
  }

  private async send(market: Outgoing, broker: Broker): Promise<void> {
    try {
      await market.sender.send(broker);
      market.failure = null;
    } catch (error) {
      // If someone else has written to the subject, the sender's next call finds out who.
      if (broker.isClosed || isOutOfSequence(error)) return;
      // One failure says little: the server may be shutting down, or the stream may have been deleted.
      const cause = await broker.ensureStream().then(
        () => error,
        (unmade) => unmade,
      );
      const failure = brokerFailure(this.address.shown, cause);
      if (market.failure) this.warnOnce(failure.message);
      market.failure = failure;
      await sleep(WAIT_AFTER_ERROR);
    }
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.warn(`${message} Trying again.`);
    this.warned.add(message);
  }
}
