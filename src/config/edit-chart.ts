// Changes to a chart. Each returns a new one, and knows an indicator by its spec's `key`.
import { type Chart, type ChartIndicator, indicatorsOf, plainSubplot } from "./chart.ts";
import { fitRatios } from "./height-ratios.ts";

const ADDED_SUBPLOT_HEIGHT = 0.2;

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
