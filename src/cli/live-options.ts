import { type Command, Option } from "commander";
import { WEBHOOK_FORMATS } from "../app/live/webhook-formats.ts";
import { parseDuration } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { parseOrigin } from "../feeds/venues/transport/route.ts";
import { addAlertOption, addChartOptions, addDashboardOptions, addTraderOptions } from "./options.ts";

function parseWebhookUrl(text: string): URL {
  if (URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)) return new URL(text);
  // Not quoted, since a webhook's address is its password.
  throw new UserError("--webhook needs an http:// or https:// address.");
}

export function addVenueOptions(command: Command): Command {
  return command
    .option("--ws-url <url>", "use this scheme, host and port for the venue's sockets", (url) => parseOrigin("ws", url))
    .option("--rest-url <url>", "the same for its REST requests", (url) => parseOrigin("rest", url));
}

export function addViaOptions(command: Command): Command {
  return command
    .option("--via <url>", "take the markets from this NATS server, not from the exchange")
    .option("--nats-creds <file>", "a NATS credentials file (default: $NATS_CREDS)");
}

const keepOption = (): Option =>
  new Option("--keep <length>", "how far back a temporary tape reaches, and a --via viewer starts")
    .argParser(parseDuration)
    .default(parseDuration("6h"), "6h");

/** The flags of every run on a feed, the demo's included. */
export function addLiveOptions(command: Command, keep = keepOption()): Command {
  command
    .option("--json", "print a JSON line for each bar, signal, alert and status")
    .option("--duration <length>", "stop after this long, like 30s or 8h", parseDuration)
    .addOption(keep);
  for (const add of [addChartOptions, addTraderOptions, addAlertOption]) add(command);
  command
    .option("--webhook <url>", "post alerts to Slack, Discord, Telegram or ntfy, or else as JSON", parseWebhookUrl)
    .addOption(
      command.createOption("--webhook-format <name>", "where the address does not tell").choices(WEBHOOK_FORMATS),
    );
  return addDashboardOptions(command);
}

/** The flags that say where real markets come from and go to. */
export function addFeedOptions(command: Command): Command {
  command.option("--merge", "add one market of all that are named, such as a coin on several venues");
  command.option("--raw <file>", "also keep the frames as received");
  return addViaOptions(addVenueOptions(command).option("--publish <url>", "also send the markets to this NATS server"));
}
