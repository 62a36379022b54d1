import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "../../core/user-error.ts";
import { Broker } from "./broker.ts";
import type { BrokerAddress } from "./broker-address.ts";
import { BrokerRefusal, brokerFailure } from "./broker-failure.ts";

const FIRST_WAIT = 100;
const LONGEST_WAIT = 2000;

export interface LinkListener {
  /** Makes a new connection ready for use. If it rejects, the connection is dropped and another is tried. */
  prepare?(broker: Broker): Promise<void>;
  /** The link has gone down, or come back. */
  notice(message: string): void;
}

/** Keeps a connection to the broker for as long as it runs, however often that breaks. */
export class BrokerLink {
  /** Null while the broker is away. */
  broker: Broker | null = null;
  /** Why it is away, in words. */
  trouble = "";
  /** Where that is because it says no. */
  refusal: BrokerRefusal | null = null;
  private readonly stopping = new AbortController();
  private running: Promise<void> = Promise.resolve();

  constructor(
    private readonly address: BrokerAddress,
    private readonly listener: LinkListener,
  ) {}

  /** One attempt. */
  async connect(): Promise<Broker> {
    const broker = await Broker.connect(this.address);
    try {
      await this.listener.prepare?.(broker);
    } catch (error) {
      await broker.close();
      throw brokerFailure(this.address.shown, error);
    }
    if (this.trouble !== "") this.listener.notice(`The broker at ${this.address.shown} is back.`);
    this.trouble = "";
    this.refusal = null;
    this.broker = broker;
    return broker;
  }

  /** From now on, connects again whenever there is no connection. */
  keepUp(): void {
    this.running = this.run();
  }

  /** Drops a connection that has failed someone, so that a new one is made. */
  async drop(broker: Broker, error: unknown): Promise<void> {
    if (broker.isClosed) return;
    this.report(error);
    await broker.close();
  }

  /** An outage is told once, and again if the broker comes back only to refuse us. */
  report(error: unknown): void {
    const failure = brokerFailure(this.address.shown, error);
    const refusal = failure instanceof BrokerRefusal ? failure : null;
    const isNews = this.trouble === "" || (refusal !== null && refusal.message !== this.refusal?.message);
    if (isNews && !this.stopping.signal.aborted) this.listener.notice(`${failure.message} Trying again.`);
    this.trouble = failure.message;
    this.refusal = refusal ?? this.refusal;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.broker?.close();
    await this.running;
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    for (let wait = FIRST_WAIT; !signal.aborted; wait = Math.min(LONGEST_WAIT, 2 * wait)) {
      if (this.broker) {
        const connectedAt = performance.now();
        await this.broker.closed();
        this.broker = null;
        if (this.trouble === "") this.report(new UserError(`The broker at ${this.address.shown} has gone away.`));
        if (performance.now() - connectedAt > LONGEST_WAIT) wait = FIRST_WAIT;
      }
      // With jitter, so that many machines do not all come back at once.
      await sleep(wait * (0.5 + Math.random() / 2), undefined, { signal }).catch(() => {});
      if (!signal.aborted) await this.connect().catch((error) => this.report(error));
    }
    await this.broker?.close();
  }
}
