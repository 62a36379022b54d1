// Changes to a chart. Each returns a new one, and knows an indicator by its spec's `key`.
import { type Chart, type ChartIndicator, indicatorsOf, plainSubplot } from "./chart.ts";

const ADDED_SUBPLOT_HEIGHT = 0.2;
const PARTS = 10_000;

function mapIndicators(chart: Chart, change: (indicator: ChartIndicator) => ChartIndicator[]): Chart {
  const subplots = chart.subplots.flatMap((subplot) => {
    const indicators = subplot.indicators.flatMap(change);
    const isEmptied = subplot.kind === "indicators" && indicators.length === 0 && subplot.indicators.length > 0;
    return isEmptied ? [] : [{ ...subplot, indicators }];
  });
  return { ...chart, overlays: chart.overlays.flatMap(change), subplots };
}

function find(chart: Chart, key: string): ChartIndicator | undefined {
  return indicatorsOf(chart).find(({ spec }) => spec.key === key);
}

/** Without the binary noise that makes 0.7 + 0.1 + 0.2 differ from 1. */
export function sumOfRatios(ratios: readonly number[]): number {
  return Number(ratios.reduce((sum, ratio) => sum + ratio, 0).toFixed(9));
}

/** Ratios that add up to more than 1, scaled down alike until they fit. */
export function fitRatios(ratios: readonly number[]): readonly number[] {
  const sum = sumOfRatios(ratios);
  return sum <= 1 ? ratios : ratios.map((ratio) => Math.max(1, Math.floor((ratio / sum) * PARTS + 1e-6)) / PARTS);
}

function fitHeights(chart: Chart): Chart {
  const [mainHeight, ...ratios] = fitRatios([
    chart.mainHeight,
    ...chart.subplots.map(({ heightRatio }) => heightRatio),
  ]);
  const subplots = chart.subplots.map((subplot, index) => ({ ...subplot, heightRatio: ratios[index] }));
  return { ...chart, mainHeight, subplots };
}

/** Over the candles or in a subplot of its own, as its display type says. One that is there already is replaced. */
export function addIndicator(chart: Chart, added: ChartIndicator, heightRatio = ADDED_SUBPLOT_HEIGHT): Chart {
  if (find(chart, added.spec.key)) return changeIndicator(chart, added.spec.key, added);
  if (added.displayType === "overlay") return { ...chart, overlays: [...chart.overlays, added] };
  return fitHeights({ ...chart, subplots: [...chart.subplots, plainSubplot("indicators", heightRatio, [added])] });
}

/** A subplot goes with its last indicator. */
export function removeIndicator(chart: Chart, key: string): Chart {
  return mapIndicators(chart, (indicator) => (indicator.spec.key === key ? [] : [indicator]));
}

/** It keeps its place, unless it moves between the candles and a subplot. */
export function changeIndicator(chart: Chart, key: string, changed: ChartIndicator): Chart {
  const before = find(chart, key);
  if (!before || (before.displayType === "overlay") !== (changed.displayType === "overlay")) {
    return addIndicator(removeIndicator(chart, key), changed);
  }
  const withoutTwin = changed.spec.key === key ? chart : removeIndicator(chart, changed.spec.key);
  return mapIndicators(withoutTwin, (indicator) => [indicator.spec.key === key ? changed : indicator]);
}
