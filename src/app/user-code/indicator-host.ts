// In a sandbox: it describes users' indicators, and works them out for the chart.
import type { ParameterValues } from "../../core/parameters.ts";
import { messageOf } from "../../core/user-error.ts";
import type { Interval } from "../../engine/flow/bar.ts";
import { BarRow } from "../../engine/flow/bar-row.ts";
import type { IndicatorValues } from "../../engine/indicator-feed.ts";
import type { IndicatorDefinition } from "../../engine/indicators/define-indicator.ts";
import type { IndicatorSpec } from "../../engine/indicators/indicator.ts";
import type { IndicatorTemplate } from "../../engine/indicators/template.ts";
import { IndicatorWalk } from "../../history/indicator-history.ts";
import { type IndicatorDescription, importIndicator, loadIndicator } from "./load-indicator.ts";
import { Guard } from "./sandbox/guard.ts";

const definitions = new Map<string, IndicatorDefinition>();
const specs = new Map<string, IndicatorSpec>();
const walks = new Map<number, IndicatorWalk>();

export async function describe(file: string): Promise<IndicatorTemplate> {
  const definition = await importIndicator(file);
  definitions.set(file, definition);
  return JSON.parse(JSON.stringify(definition.template));
}

export async function readyAt(file: string, parameters: ParameterValues): Promise<number> {
  if (!definitions.has(file)) await describe(file);
  return Number(Guard.of(file, null).run(() => definitions.get(file)?.readyAt(parameters)));
}

export interface Question {
  /** One indicator on one timeframe of one market. */
  readonly walk: number;
  readonly spec: IndicatorDescription;
  readonly timeframe: number;
  /** Closed bars as rows, of which the first has the index `from`. */
  readonly from: number;
  readonly bars: readonly number[][];
  /** With a bar to try after the first `count`, the bars are for getting there. Without one, they are the next. */
  readonly peek: { readonly count: number; readonly open: Interval } | null;
}

export type Reply =
  | { readonly values: readonly IndicatorValues[] }
  /** A peek needs the bars from this index. */
  | { readonly wanted: number }
  | { readonly error: string };

export async function workOut({ walk: id, spec: described, timeframe, from, bars, peek }: Question): Promise<Reply> {
  try {
    const spec = specs.get(described.key) ?? (await loadIndicator(described));
    specs.set(spec.key, spec);
    const walk =
      walks.get(id) ??
      new IndicatorWalk(spec, timeframe, (error) => {
        throw error;
      });
    walks.set(id, walk);
    const closed = bars.map((row) => new BarRow(row).toInterval(true));
    if (peek === null) return { values: closed.map((bar) => walk.add(bar).slice()) };
    let wanted = 0;
    const values = walk.peek(peek.count, peek.open, (index) => {
      wanted = index;
      return closed[index - from] ?? null;
    });
    return values === null ? { wanted } : { values: [values] };
  } catch (error) {
    return { error: messageOf(error) };
  }
}
