// Each client is loaded only when an option asks for it: one machine needs no broker.
import { UserError } from "../../core/user-error.ts";
import type { FeedListener, LiveFeed } from "../../feeds/live-feed.ts";
import type { BrokerAddress } from "../../feeds/relay/broker-address.ts";
import type { BrokerFeedOptions } from "../../feeds/relay/broker-feed.ts";
import type { Publisher } from "../../feeds/relay/publisher.ts";
import { TaskBar } from "../../io/progress-bar.ts";
import type { Recording } from "../../tape/recording.ts";
import { DemoBeside } from "./demo-beside.ts";

/** Where markets come from and go to. */
export interface FeedOptions {
  readonly wsUrl?: string;
  readonly restUrl?: string;
  /** A file for the frames as received. */
  readonly raw?: string;
  readonly publish?: string;
  readonly via?: string;
  readonly natsCreds?: string;
  /** Each market starts with the trades of its day so far. */
  readonly today?: boolean;
  /** With this, the markets are the simulated exchange's. */
  readonly seed?: number;
}

async function addressOf(url: string, { natsCreds }: FeedOptions): Promise<BrokerAddress> {
  const { brokerAddress } = await import("../../feeds/relay/broker-address.ts");
  return brokerAddress(url, natsCreds);
}

export async function openFeed(
  options: FeedOptions,
  listener: FeedListener,
  relay?: BrokerFeedOptions,
): Promise<LiveFeed> {
  const openDemo = async (): Promise<LiveFeed> => {
    const { DemoFeed } = await import("../../feeds/simulator/demo-feed.ts");
    return DemoFeed.open(listener, options.seed ?? 1, (name) => (relay?.recording?.log(name).length ?? 0) > 0);
  };
  return options.seed === undefined ? new DemoBeside(await openVenues(options, listener, relay), openDemo) : openDemo();
}

async function openVenues(options: FeedOptions, listener: FeedListener, relay?: BrokerFeedOptions): Promise<LiveFeed> {
  const { via, wsUrl, restUrl, raw, today } = options;
  if (via !== undefined) {
    if (today) throw new UserError("--today asks the venue, and --via does not. Leave one out.");
    const { BrokerFeed } = await import("../../feeds/relay/broker-feed.ts");
    return BrokerFeed.open(await addressOf(via, options), listener, relay);
  }
  const { ExchangeFeed } = await import("../../feeds/venues/exchange-feed.ts");
  const recording = relay?.recording;
  const feed = new ExchangeFeed(listener, { wsUrl, restUrl, rawPath: raw, recording });
  if (!today) return feed;
  const { EarlierTradesFeed } = await import("../../feeds/archives/earlier-trades.ts");
  const bar = new TaskBar();
  return new EarlierTradesFeed(feed, listener, {
    restUrl,
    hasPast: (name) => (recording?.log(name).length ?? 0) > 0,
    // Once a screen has the terminal, a bar would be drawn over it.
    progress: (task, done) => process.stdin.isRaw || bar.update(task, done),
  });
}

/** Null without `publish`. */
export async function openPublisher(
  options: FeedOptions,
  recording: Recording,
  warn: (message: string) => void,
): Promise<Publisher | null> {
  if (options.publish === undefined) return null;
  const address = await addressOf(options.publish, options);
  if (options.via !== undefined && (await addressOf(options.via, options)).shown === address.shown) {
    throw new UserError("--via and --publish name the same broker, which has these markets already. Leave one out.");
  }
  const { Publisher } = await import("../../feeds/relay/publisher.ts");
  return Publisher.open(address, recording, warn);
}
