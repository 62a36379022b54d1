import type { Command } from "commander";
import type { PlanFlags } from "../../app/trader-plan.ts";
import { parseDuration } from "../../core/timeframe.ts";
import { addAlertOption, addWebhookOption } from "./alert-options.ts";
import { addBrokerOptions, type BrokerFlags } from "./broker-options.ts";
import { addChartOptions, type ChartFlags } from "./config-options.ts";
import { addDashboardOptions, type DashboardFlags } from "./dashboard-options.ts";
import { addTraderOptions } from "./trader-options.ts";
import { addVenueOptions, type VenueFlags } from "./venue-options.ts";

export interface LiveFlags extends ChartFlags, PlanFlags, DashboardFlags, VenueFlags, BrokerFlags {
  /** A tape, or a folder for a tape a day. */
  readonly record?: string;
  readonly raw?: string;
  readonly keep: number;
  readonly duration?: number;
  readonly json?: boolean;
  readonly webhook?: URL;
}

/** The flags of every run on a feed, the demo's included. */
export function addLiveOptions(command: Command): Command {
  command
    .option("--json", "print a JSON line for each bar, signal, alert and status")
    .option("--duration <length>", "stop after this long, like 30s or 8h", parseDuration)
    .addOption(
      command
        .createOption("--keep <length>", "how far back a temporary tape reaches, and a --via viewer starts")
        .argParser(parseDuration)
        .default(parseDuration("6h"), "6h"),
    );
  for (const add of [addChartOptions, addTraderOptions, addAlertOption, addWebhookOption, addDashboardOptions])
    add(command);
  return command;
}

/** The flags that say where real markets come from and go to. */
export function addFeedOptions(command: Command): Command {
  command.option("--raw <file>", "also keep the frames as received");
  return addBrokerOptions(addVenueOptions(command));
}
