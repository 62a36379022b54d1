import { formatDuration } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { Engine } from "../engine/engine.ts";
import { Market } from "../engine/flow/market.ts";
import type { Signal, TraderListener } from "../engine/records.ts";
import { Trader } from "../engine/trader.ts";
import { printNotice } from "../io/print-notice.ts";
import type { ExportContext, Exporter } from "./exporter.ts";
import { SIGNAL_KEYS, signalJson, TIME_KEYS, timeJson } from "./json-shapes.ts";
import { LateColumns } from "./late-columns.ts";

/** Runs the strategies, and at the end says why any of them had nothing to give. */
function runTrader({ plan, traits, settings }: ExportContext, listener: TraderListener): Required<Exporter> {
  if (plan.isBroken) throw new UserError("There is no strategy to run.");
  const trader = new Trader(
    { ...plan.setupFor(traits), alerts: [], now: undefined },
    { ...listener, notice: ({ level, message }) => level !== "info" && printNotice(message) },
  );
  const engine = new Engine(new Market(settings.market), trader);
  return {
    take: (event) => engine.apply(event),
    finish() {
      trader.finish(engine.market);
      const reports = trader.status();
      for (const { mode, strategy, bars, warmUp, timeframe, signals } of reports) {
        if (mode !== "warming" || signals > 0) continue;
        printNotice(`${strategy} needs ${warmUp} bars of ${formatDuration(timeframe)} to warm up, and got ${bars}.`);
      }
      if (reports.every(({ mode }) => mode === "unfit" || mode === "failed")) {
        throw new UserError("No strategy could run to the end of this source.");
      }
    },
  };
}

export function exportSignals(context: ExportContext): Exporter {
  const columns = [...TIME_KEYS, ...SIGNAL_KEYS];
  context.table.begin(columns);
  return runTrader(context, {
    signal(signal) {
      const row = signalJson(signal);
      context.table.add(columns.map((column) => row[column]));
    },
  });
}

export function exportStrategy(context: ExportContext): Exporter {
  if (context.plan.texts?.length !== 1) throw new UserError("--what strategy takes exactly one -s, like -s bbrs.");
  const last = ["signal", "confidence", "reason"];
  const rows = new LateColumns(context.table, (held) => {
    const working = held.flatMap((row) => Object.keys(row)).filter((key) => !last.includes(key));
    return [...new Set([...TIME_KEYS, ...working, ...last])];
  });
  let latest: Signal | null = null;
  const run = runTrader(context, {
    signal(signal) {
      latest = signal;
    },
    strategy({ barStart, values, action }) {
      if (barStart === null) return;
      const { confidence, reason } = (action && latest) ?? {};
      rows.add({ ...values, ...timeJson(barStart), signal: action, confidence, reason });
    },
  });
  return {
    take: run.take,
    finish() {
      run.finish();
      rows.release();
    },
  };
}
