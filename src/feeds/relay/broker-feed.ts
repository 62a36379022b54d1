import { setTimeout as sleep } from "node:timers/promises";
import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import { suggestName } from "../../core/nearest.ts";
import { HOUR } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { lastEventOf, type Recording } from "../../tape/recording.ts";
import type { FeedListener, LiveFeed } from "../live-feed.ts";
import { findListing, parseMarket } from "../venues/symbols.ts";
import type { Broker } from "./broker.ts";
import type { BrokerAddress } from "./broker-address.ts";
import { brokerFailure } from "./broker-failure.ts";
import { BrokerLink } from "./broker-link.ts";
import { MarketFollower } from "./market-follower.ts";

const DEFAULT_KEEP = 6 * HOUR;
// A recorder that was started in the same breath needs a moment to publish.
const LOOKS_FOR_A_MARKET = 10;
const PAUSE_BETWEEN_LOOKS = 300;

const NOT_ADDED: FeedHealth = { state: "connecting", detail: "", messagesPerSecond: 0, lag: null, age: null };

export interface BrokerFeedOptions {
  /** How much of the past a new market starts with, in ms. */
  readonly keep?: number;
  /** Where the events are being kept. What it holds already is not handed over again. */
  readonly recording?: Recording;
}

/** Understands the same spellings as when the venue itself is asked. */
function bySymbol(typed: string, instruments: readonly Instrument[]): Instrument | undefined {
  const listings = instruments.map((instrument) => ({ ...instrument, symbol: parseMarket(instrument.name).symbol }));
  const found = findListing(typed, listings);
  return instruments.find((_, i) => listings[i] === found);
}

/** Markets as recorders publish them. It touches no exchange: backfill is whatever the recorder fetched. */
export class BrokerFeed implements LiveFeed {
  private readonly link: BrokerLink;
  private readonly followers = new Map<string, MarketFollower>();
  private isStopped = false;

  private constructor(
    private readonly address: BrokerAddress,
    private readonly listener: FeedListener,
    private readonly options: BrokerFeedOptions,
  ) {
    const notice = (message: string): void => listener.warning(message);
    this.link = new BrokerLink(address, { prepare: (broker) => this.followAll(broker), notice });
  }

  /** Rejects with a UserError if the broker is away or refuses us. Later breaks are lived through. */
  static async open(
    address: BrokerAddress,
    listener: FeedListener,
    options: BrokerFeedOptions = {},
  ): Promise<BrokerFeed> {
    const feed = new BrokerFeed(address, listener, options);
    await feed.link.connect();
    feed.link.keepUp();
    return feed;
  }

  async add(market: string): Promise<Instrument> {
    const instrument = await this.find(market);
    const { name } = instrument;
    if (this.followers.has(name) || this.isStopped) return instrument;

    this.listener.instrument(instrument);
    const { keep = DEFAULT_KEEP, recording } = this.options;
    const recordedUntil = recording && lastEventOf(recording.log(name))?.time;
    const follower = new MarketFollower(name, this.listener, keep, recordedUntil);
    this.followers.set(name, follower);
    const { broker } = this.link;
    if (broker) await this.follow(follower, broker).catch((error) => this.link.drop(broker, error));
    return instrument;
  }

  remove(instrument: string): void {
    this.followers.get(instrument)?.stop();
    this.followers.delete(instrument);
  }

  list(venue: string): Promise<readonly Instrument[]> {
    return this.ask((broker) => broker.instruments(venue.toLowerCase()));
  }

  isCatchingUp(instrument: string): boolean {
    return ["connecting", "catching up"].includes(this.health(instrument).state);
  }

  health(instrument: string): FeedHealth {
    return this.followers.get(instrument)?.health(this.link.trouble) ?? NOT_ADDED;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    for (const follower of this.followers.values()) follower.stop();
    await this.link.stop();
  }

  private async followAll(broker: Broker): Promise<void> {
    // One at a time, so that a market that is added meanwhile is reached too.
    for (const follower of this.followers.values()) if (!this.isStopped) await this.follow(follower, broker);
  }

  private follow(follower: MarketFollower, broker: Broker): Promise<void> {
    return follower.follow(broker, () => {
      void this.link.drop(broker, new UserError(`The broker at ${this.address.shown} has stopped sending.`));
    });
  }

  private async find(market: string): Promise<Instrument> {
    const { venue, symbol } = parseMarket(market);
    for (let look = 1; ; look++) {
      const exact = await this.ask((broker) => broker.instrument(`${venue}:${symbol}`));
      const published = exact ? [exact] : await this.list(venue);
      const found = exact ?? bySymbol(symbol, published);
      if (found) return found;
      if (look === LOOKS_FOR_A_MARKET) throw this.notPublished(market, published);
      await sleep(PAUSE_BETWEEN_LOOKS);
    }
  }

  private notPublished(market: string, published: readonly Instrument[]): UserError {
    const names = published.map(({ name }) => name);
    const advice = names.length > 0 ? suggestName(market, names) : "Start a recorder for it with --publish.";
    return new UserError(`No one publishes ${market} on the broker at ${this.address.shown}. ${advice}`);
  }

  private async ask<T>(question: (broker: Broker) => Promise<T>): Promise<T> {
    const { broker, trouble } = this.link;
    if (broker === null) throw new UserError(trouble);
    try {
      return await question(broker);
    } catch (error) {
      throw brokerFailure(this.address.shown, error);
    }
  }
}
