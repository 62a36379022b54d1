import { setTimeout as sleep } from "node:timers/promises";
import { formatDuration, MINUTE, timeframeOf } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import type { Observer } from "../../engine/pipeline.ts";
import { dashboardAt } from "../../export/dashboard-files.ts";
import { alertJson, barJson, lineJson, type Row, signalJson, timeJson } from "../../export/json-shapes.ts";
import { Cursor } from "../../history/cursor.ts";
import { surviveHangUp } from "../../io/hang-up.ts";
import { printNotice } from "../../io/print-notice.ts";
import { dashboardFiles } from "../screen.ts";
import type { Settings } from "../settings.ts";
import { Timelines } from "../timelines.ts";
import { TraderPlan } from "../trader-plan.ts";
import { type LiveMarket, type LiveOptions, liveTape, Monitor, type MonitorListener } from "./monitor.ts";
import { RunEnd } from "./run-end.ts";

const LAST_READ = 200_000;
// At the end, users' strategies have this long to give their last signals.
const WAIT_FOR_STRATEGIES = 3000;

/** Turns what a run's timelines read into lines. They read earlier runs too, so a line is what the tape replays. */
export class Lines implements MonitorListener {
  /** What this run has recorded of each market. */
  readonly totals: { market: LiveMarket; events: number; book: number; trade: number; gaps: number }[] = [];

  constructor(
    private readonly timeframe: number,
    private readonly print: (row: Row) => void,
    private readonly notice = printNotice,
  ) {}

  market(market: LiveMarket): void {
    const { timeline, start } = market;
    const { instrument } = timeline;
    const totals = { market, events: 0, book: 0, trade: 0, gaps: 0 };
    const timeframe = formatDuration(this.timeframe);
    const observerOf = (position: () => number): Observer => ({
      timeframes: [this.timeframe],
      onBars: (bars) => {
        const bar = bars.find((each) => timeframeOf(each) === this.timeframe);
        if (position() <= start || !bar || !hasCandle(bar)) return;
        const { partial, backfill } = bar;
        this.print(lineJson("bar", instrument, { ...barJson(bar), timeframe, partial, backfill }));
      },
      onEvent: (event) => {
        if (position() <= start) return;
        totals.events++;
        if (event.kind === "trade" || (event.kind === "book" && event.mode !== "keyframe")) totals[event.kind]++;
        if (event.kind !== "status") return;
        const { time, status, detail } = event;
        if (status !== "connected") totals.gaps++;
        this.print(lineJson("status", instrument, { ...timeJson(time), status, detail }));
        this.notice(`${instrument.name}: ${status}${detail && `, ${detail}`}`);
      },
    });
    timeline.follow(start, 0, observerOf);
    this.totals.push(totals);
  }

  readonly entry: MonitorListener["entry"] = (instrument, { kind, record }) => {
    if (kind === "signal") {
      this.print(lineJson("signal", instrument, { ...signalJson(record), backfill: record.backfill }));
    } else if (kind === "alert") {
      this.notice(`${instrument.name}: alert, ${record.message}`);
      if (process.stderr.isTTY) process.stderr.write("\x07");
      this.print(lineJson("alert", instrument, alertJson(record)));
    } else if (kind === "notice" && record.level !== "info") this.notice(`${instrument.name}: ${record.message}`);
  };
}

export function printJson(row: Row): void {
  if (process.stdout.writable) process.stdout.write(`${JSON.stringify(row)}\n`);
}

/** Runs markets with no screen until a signal or the end of `duration`. With `json` it prints a line for each happening. */
export async function runLines(
  markets: readonly string[],
  options: LiveOptions,
  settings: Settings,
  { print = printJson, signal }: { print?: (row: Row) => void; signal?: AbortSignal } = {},
): Promise<void> {
  const plan = await new TraderPlan(options, settings).load(printNotice);
  if (plan.isBroken) throw new UserError("There is no strategy to run.");
  const timeframe = settings.timeframe ?? MINUTE;
  const dashboard = dashboardFiles(options);
  const timelines = new Timelines(settings, plan);
  timelines.subscribe({ change: () => {}, alert: () => {}, message: printNotice });
  const lines = new Lines(timeframe, options.json ? print : () => {});
  const monitor = new Monitor(options, timelines, liveTape(markets, options), lines);
  const end = new RunEnd(options.duration);
  timelines.failed.addEventListener("abort", () => end.fail(timelines.failed.reason));
  signal?.addEventListener("abort", end.stop);
  surviveHangUp();
  // The reader has gone, as after `| head`. A recording is worth going on for.
  process.stdout.on("error", () => options.record === undefined && end.stop());

  let stopDashboard: (() => void) | undefined;
  const start = async (): Promise<void> => {
    await monitor.start();
    const added = await Promise.all(markets.map((market) => monitor.add(market, plan.historyNeeds())));
    const first = options.merge ? await monitor.merge(added.map(({ instrument }) => instrument.name)) : added[0];
    timelines.sayStrayAlerts(options.alert);
    stopDashboard = dashboard?.keepCurrent(() => dashboardAt(new Cursor(first, first.edge), timeframe), printNotice);
  };
  const readToTheEnd = async (): Promise<void> => {
    // Strategies that are still in the past are left there.
    for (const timeline of timelines.all) timeline.read(timeline.rerunProgress === null ? Infinity : LAST_READ);
    const caughtUp = timelines.until(() =>
      timelines.all.every((each) => each.isCaughtUp || each.rerunProgress !== null),
    );
    await Promise.race([caughtUp.catch(() => {}), sleep(WAIT_FOR_STRATEGIES, null, { ref: false })]);
    stopDashboard?.();
  };
  try {
    start().catch(end.fail);
    await end.wait();
  } finally {
    await monitor.stop(readToTheEnd).finally(() => end.release());
  }
  if (end.error) throw end.error;
  if (lines.totals.every(({ events }) => events === 0)) {
    throw new UserError(`No data came from ${markets.join(", ")} before the run ended.`);
  }
  for (const { market, book, trade, gaps } of options.record ? lines.totals : []) {
    const { name, simulated } = market.timeline.instrument;
    const what = `${book} book updates, ${trade} trades and ${gaps} gaps`;
    printNotice(`${name}${simulated ? " (SIMULATED)" : ""}: recorded ${what} to ${options.record}.`);
  }
}
