// A regression of five terms on a million bars, from candles to summary, and what its memory grows with.

import assert from "node:assert/strict";
import type { CandleEvent } from "../../src/core/events.ts";
import { seededRandom } from "../../src/core/random.ts";
import { MINUTE } from "../../src/core/timeframe.ts";
import { Pipeline } from "../../src/engine/pipeline.ts";
import { BarCollector } from "../../src/research/regress/data/bar-collector.ts";
import type { BarColumns } from "../../src/research/regress/data/bar-columns.ts";
import { parseFormula } from "../../src/research/regress/formula/parse-formula.ts";
import { PlotData } from "../../src/research/regress/plot-data.ts";
import { runStudy, type Study } from "../../src/research/regress/study.ts";
import { DEFAULT_OPTIONS } from "../../test/research/regress/bars.ts";
import { bestOf, figure, peakMegabytes } from "../measure.ts";

const ROWS = 1_000_000;
const DROPPED = 35;
const FORMULA = parseFormula("forward_5(logret_5()) ~ logret_5() * tszscore_30(volume) + rsi_14() + volatility_30()");

function* randomWalk(count: number): Generator<CandleEvent> {
  const random = seededRandom(1);
  let close = 60_000;
  for (let start = 0; start < count * MINUTE; start += MINUTE) {
    const open = close;
    close *= 1 + 0.002 * (random() - 0.5);
    yield {
      kind: "candle",
      instrument: "SIMULATED",
      time: start + MINUTE,
      start,
      timeframe: MINUTE,
      open,
      high: Math.max(open, close),
      low: Math.min(open, close),
      close,
      volume: 10 * random(),
      buyVolume: null,
      backfill: false,
    };
  }
}

function barsFor(rows: number): BarColumns[] {
  const collector = new BarCollector(FORMULA, null);
  const pipeline = new Pipeline({ name: "SIMULATED" });
  pipeline.observe(collector.observerOf(pipeline.instrument));
  for (const candle of randomWalk(rows + DROPPED)) pipeline.apply(candle);
  return collector.tables();
}

const fit = (tables: readonly BarColumns[]): Study => runStudy(FORMULA, tables, { ...DEFAULT_OPTIONS, lags: 5 });

// A peak never falls, so the smaller study goes first.
const idle = peakMegabytes();
new PlotData(fit(barsFor(ROWS / 4))).influence();
const quarter = peakMegabytes() - idle;
globalThis.gc?.();

const bars = await bestOf(1, () => barsFor(ROWS));
const study = await bestOf(1, () => fit(bars.result));
const influence = await bestOf(1, () => new PlotData(study.result).influence());
assert.equal(study.result.response.length, ROWS);
assert.equal(Math.round(influence.result.leverage.reduce((sum, leverage) => sum + leverage)), 6);

figure("A million candles to bars", bars.ms / 1000, "s");
figure("Five terms computed and fitted, with Newey-West errors", study.ms / 1000, "s");
figure("Leverage, studentized residuals and Cook's distance", influence.ms / 1000, "s");
figure("All of it", (bars.ms + study.ms + influence.ms) / 1000, "s", { under: 5 });
figure("Memory for a million rows ÷ for a quarter of them", (peakMegabytes() - idle) / quarter, "×", { under: 5 });
figure("Peak memory", peakMegabytes(), "MB");
