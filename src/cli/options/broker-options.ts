// The NATS clients are loaded only when a flag asks for a broker: one machine needs none.
import type { Command } from "commander";
import { UserError } from "../../core/user-error.ts";
import type { FeedListener, LiveFeed } from "../../feeds/live-feed.ts";
import type { BrokerAddress } from "../../feeds/relay/broker-address.ts";
import type { BrokerFeedOptions } from "../../feeds/relay/broker-feed.ts";
import type { Publisher } from "../../feeds/relay/publisher.ts";
import type { Recording } from "../../tape/recording.ts";

export interface BrokerFlags {
  readonly publish?: string;
  readonly via?: string;
  readonly natsCreds?: string;
}

export function addViaOptions(command: Command): Command {
  return command
    .option("--via <url>", "take the markets from this NATS server, not from the exchange")
    .option("--nats-creds <file>", "a NATS credentials file (default: $NATS_CREDS)");
}

export function addBrokerOptions(command: Command): Command {
  return addViaOptions(command.option("--publish <url>", "also send the markets to this NATS server"));
}

async function addressOf(url: string, { natsCreds }: BrokerFlags): Promise<BrokerAddress> {
  const { brokerAddress } = await import("../../feeds/relay/broker-address.ts");
  return brokerAddress(url, natsCreds);
}

/** Null without `--via`. */
export async function openBrokerFeed(
  flags: BrokerFlags,
  listener: FeedListener,
  options?: BrokerFeedOptions,
): Promise<LiveFeed | null> {
  if (flags.via === undefined) return null;
  const { BrokerFeed } = await import("../../feeds/relay/broker-feed.ts");
  return BrokerFeed.open(await addressOf(flags.via, flags), listener, options);
}

/** Null without `--publish`. */
export async function openPublisher(
  flags: BrokerFlags,
  recording: Recording,
  warn: (message: string) => void,
): Promise<Publisher | null> {
  if (flags.publish === undefined) return null;
  const address = await addressOf(flags.publish, flags);
  if (flags.via !== undefined && (await addressOf(flags.via, flags)).shown === address.shown) {
    throw new UserError("--via and --publish name the same broker, which has these markets already. Leave one out.");
  }
  const { Publisher } = await import("../../feeds/relay/publisher.ts");
  return Publisher.open(address, recording, warn);
}
