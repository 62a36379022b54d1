import type { Settings } from "../../cli/options/config-options.ts";
import { dashboardFiles } from "../../cli/options/dashboard-options.ts";
import type { LiveFlags } from "../../cli/options/live-options.ts";
import { MINUTE } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { Row } from "../../export/json-shapes.ts";
import type { DemoExchange } from "../../feeds/simulator/demo-exchange.ts";
import { surviveHangUp } from "../../io/hang-up.ts";
import { printNotice } from "../../io/print-notice.ts";
import { LIVE_TRAITS, TraderPlan } from "../trader-plan.ts";
import { LineMarket } from "./line-market.ts";
import { Recorder } from "./recorder.ts";
import { RunEnd } from "./run-end.ts";
import { Webhook } from "./webhook.ts";

export interface LiveRun {
  readonly markets: readonly string[];
  readonly flags: LiveFlags;
  readonly settings: Settings;
  readonly demo: DemoExchange | null;
}

function summary({ instrument, market: { counts } }: LineMarket, tape: string): string {
  const mark = instrument.simulated ? " (SIMULATED)" : "";
  return `${instrument.name}${mark}: recorded ${counts.bookUpdates} book updates, ${counts.trades} trades and ${counts.gaps} gaps to ${tape}.`;
}

/** Runs markets with no screen until a signal or the end of `--duration`. With `--json` it prints a line for each happening. */
export async function runLines({ markets, flags, settings, demo }: LiveRun): Promise<void> {
  const plan = await new TraderPlan(flags, settings).load(printNotice);
  if (plan.isBroken) throw new UserError("There is no strategy to run.");
  const setup = {
    market: settings.market,
    trader: plan.setupFor(LIVE_TRAITS),
    timeframe: settings.timeframe ?? MINUTE,
  };
  const dashboard = dashboardFiles(flags);
  const webhook = flags.webhook && new Webhook(flags.webhook, printNotice);
  const running = new Map<string, LineMarket>();

  const line = (row: Row): void => {
    if (row.type === "alert") {
      if (!recorder.isCurrent(String(row.instrument))) return;
      webhook?.post(row);
      printNotice(`${row.instrument}: alert, ${row.message}`);
      if (process.stderr.isTTY) process.stderr.write("\x07");
    }
    if (flags.json && process.stdout.writable) process.stdout.write(`${JSON.stringify(row)}\n`);
  };
  const recorder = new Recorder(
    flags,
    {
      instrument: (instrument) =>
        running.set(instrument.name, new LineMarket(instrument, setup, { line, news: printNotice })),
      event: (event) => running.get(event.instrument)?.take(event),
      warning: printNotice,
      failure: (error) => end.fail(error),
    },
    demo,
  );
  const end = new RunEnd(flags.duration);
  surviveHangUp();
  // The reader has gone, as after `| head`. A recording is worth going on for.
  process.stdout.on("error", () => flags.record === undefined && end.stop());

  let stopDashboard: (() => void) | undefined;
  const start = async (): Promise<void> => {
    await recorder.start();
    const [first] = await Promise.all(markets.map((market) => recorder.add(market, plan.historyNeeds())));
    const bars = running.get(first.name)?.bars;
    if (bars) stopDashboard = dashboard?.keepCurrent(() => bars.dashboard(), printNotice);
  };
  try {
    start().catch(end.fail);
    await end.wait();
  } finally {
    await recorder.stop().finally(async () => {
      stopDashboard?.();
      await webhook?.close();
      end.release();
    });
  }
  if (end.error) throw end.error;
  if (![...running.values()].some(({ market }) => market.feed !== null || market.lastPrice !== null)) {
    throw new UserError(`No data came from ${markets.join(", ")} before the run ended.`);
  }
  if (flags.record) for (const market of running.values()) printNotice(summary(market, flags.record));
}
