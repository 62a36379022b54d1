import type { Settings } from "../cli/options/config-options.ts";
import { indicatorsOf } from "../config/chart.ts";
import { isoTime } from "../core/time.ts";
import { UserError } from "../core/user-error.ts";
import { type Bar, hasCandle, type Interval } from "../engine/flow/bar.ts";
import { BarStream } from "../engine/flow/bar-stream.ts";
import { Market } from "../engine/flow/market.ts";
import { BarReader } from "../engine/flow/read-bars.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { ExportContext, Exporter } from "./exporter.ts";
import { barJson, CANDLE_KEYS, FLOW_KEYS, OBI_KEYS, type Row, TIME_KEYS } from "./json-shapes.ts";
import { LateColumns } from "./late-columns.ts";

export function candleColumns(rows: readonly Row[]): string[] {
  const hasFlow = rows.some((row) => row.trades !== null || row.delta !== null);
  const hasBook = rows.some((row) => row.obi_close !== null);
  return [...TIME_KEYS, ...CANDLE_KEYS, ...(hasFlow ? FLOW_KEYS : []), ...(hasBook ? OBI_KEYS : [])];
}

/** Those of `-i`, or else the chart's. */
export function reportedIndicators({ indicators, chart }: Settings): readonly IndicatorSpec[] {
  return indicators.length > 0 ? indicators : indicatorsOf(chart).map(({ spec }) => spec);
}

export function indicatorColumns({ name, outputs }: IndicatorSpec): string[] {
  return outputs.length === 1 ? [name] : outputs.map((output) => `${name}.${output}`);
}

export function exportCandles({ table, settings, timeframe }: ExportContext): Exporter {
  const reader = new BarReader(timeframe, settings.market);
  const rows = new LateColumns(table, candleColumns);
  const add = (bars: readonly Interval[]): void => {
    for (const bar of bars) if (hasCandle(bar)) rows.add(barJson(bar));
  };
  return {
    take: (event) => add(reader.apply(event)),
    finish() {
      add(reader.open());
      rows.release();
    },
  };
}

export function exportIndicators({ table, settings, timeframe, traits }: ExportContext): Exporter {
  const chosen = reportedIndicators(settings);
  const tracks = [...new Map(chosen.map((spec) => [spec.name, spec])).values()].map((spec) => ({
    spec,
    timeframe: spec.timeframe ?? timeframe,
    indicator: spec.create(),
    values: spec.outputs.map((): number | null => null) as readonly (number | null)[],
  }));
  const unfit = tracks.find((track) => traits.candles !== null && track.timeframe % traits.candles !== 0);
  if (unfit) throw new UserError(`${unfit.spec.name} needs bars that cannot be made from this source's candles.`);
  table.begin([...TIME_KEYS, ...tracks.flatMap(({ spec }) => indicatorColumns(spec))]);

  const market = new Market(settings.market);
  const stream = new BarStream([timeframe, ...tracks.map((track) => track.timeframe)]);
  const addRow = (bar: Bar): void =>
    table.add([bar.start, isoTime(bar.start), ...tracks.flatMap(({ values }) => values)]);
  return {
    take(event) {
      market.apply(event);
      // A row waits for the shorter bars that end with it, which come after it.
      let waiting: Bar | null = null;
      for (const bar of stream.advance(market)) {
        if (!hasCandle(bar)) continue;
        if (waiting && bar.end > waiting.end) {
          addRow(waiting);
          waiting = null;
        }
        for (const track of tracks) {
          if (track.timeframe === bar.end - bar.start) track.values = track.indicator.update(bar);
        }
        if (bar.end - bar.start === timeframe) waiting = bar;
      }
      if (waiting) addRow(waiting);
    },
  };
}
