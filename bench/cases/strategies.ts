// Each built-in through the manager, so that a bar's time includes its checks, its signal and its report.
import { MINUTE } from "../../src/core/timeframe.ts";
import { type Bar, hasCandle } from "../../src/engine/flow/bar.ts";
import { BUILT_IN_STRATEGIES, parseStrategy } from "../../src/engine/strategies/catalogue.ts";
import { LatencyMeter } from "../../src/engine/strategies/latency-meter.ts";
import { StrategyManager } from "../../src/engine/strategies/strategy-manager.ts";
import { candleWalk } from "../../test/support/candle-walk.ts";
import { readBars } from "../../test/support/pipelines.ts";
import { figure, peakMegabytes } from "../measure.ts";

const TIMED_BARS = 200_000;
const SOAK_BARS = 10_000_000;

const walk = readBars(candleWalk(20_000), MINUTE).closed.filter(hasCandle);

/** The walk over and over, with order flow that follows each candle. */
function barAt(index: number): Bar {
  const bar = walk[index % walk.length];
  const lean = Math.tanh((500 * (bar.close - bar.open)) / bar.open);
  const obi = { open: 0, high: 1, low: -1, close: lean };
  return { ...bar, start: index * MINUTE, end: (index + 1) * MINUTE, obi, delta: lean * bar.volume };
}

function managerOf(names: readonly string[]): StrategyManager {
  const higher = (name: string): string => (name === "multi-timeframe" ? ",higherTimeframe=1m" : "");
  const strategies = names.map((name) => parseStrategy(`${name}:timeframe=1m${higher(name)}`));
  return new StrategyManager({ strategies }, { signal() {}, strategy() {} });
}

function heapMegabytes(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

for (const name of BUILT_IN_STRATEGIES.keys()) {
  const [manager, meter] = [managerOf([name]), new LatencyMeter()];
  for (let index = 0; index < TIMED_BARS; index++) {
    const bars = [barAt(index)];
    const start = performance.now();
    manager.onBars(bars);
    meter.add(performance.now() - start);
  }
  const [{ signals, mode }] = manager.status();
  if (mode !== "running") throw new Error(`${name} is ${mode}`);
  figure(`${name}: p99 a bar, with ${signals} signals`, 1000 * meter.latency.p99, "µs", { under: 50 });
}

const all = managerOf([...BUILT_IN_STRATEGIES.keys()]);
let early = 0;
for (let index = 0; index < SOAK_BARS; index++) {
  all.onBars([barAt(index)]);
  if (index === SOAK_BARS / 100) early = heapMegabytes();
}
figure("all eight: heap after 100,000 bars", early, "MB");
figure("  its growth by ten million", heapMegabytes() - early, "MB", { under: 1 });
figure(
  "  signals given",
  all.status().reduce((sum, { signals }) => sum + signals, 0),
  "",
);
figure("peak memory", peakMegabytes(), "MB");
