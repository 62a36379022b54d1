// The tables of `export --what` that are about the book, sweeps and perpetuals.

import type { Instrument } from "../core/instrument.ts";
import type { Interval } from "../engine/flow/bar.ts";
import { BOOK_FEATURES } from "../engine/flow/features.ts";
import { Perp } from "../engine/flow/perp.ts";
import { byWallStart, type Wall } from "../engine/flow/walls.ts";
import type { Observer } from "../engine/pipeline.ts";
import {
  LIQUIDATION_KEYS,
  liquidationJson,
  PERP_KEYS,
  perpJson,
  SWEEP_KEYS,
  sweepJson,
  WALL_KEYS,
  wallJson,
} from "./flow-json.ts";
import { type Row, TIME_KEYS, timeJson } from "./json-shapes.ts";
import type { TableWriter } from "./table-writer.ts";

interface FlowContext {
  readonly table: TableWriter;
  readonly instrument: Instrument;
  readonly timeframe: number;
}

/** Names the columns, and returns the way to add a row. */
function begin(table: TableWriter, keys: readonly string[]): (row: Row) => void {
  const columns = [...TIME_KEYS, ...keys];
  table.begin(columns);
  return (row) => table.add(columns.map((column) => row[column]));
}

export const memberKeys = ({ members }: Instrument): string[] => (members ? ["member"] : []);

export function sweeps({ table, instrument }: FlowContext): Observer[] {
  const add = begin(table, [...SWEEP_KEYS, ...memberKeys(instrument)]);
  return [
    {
      onEvent(_event, _closed, { market }) {
        for (const sweep of market.sweeps.ended) add(sweepJson(sweep));
      },
      onEnd({ market }) {
        for (const sweep of market.sweeps.open) add(sweepJson(sweep));
      },
    },
  ];
}

/** They are in order of their start, and the first may stand to the end, so all are held until then. */
export function walls({ table }: FlowContext): Observer[] {
  const add = begin(table, WALL_KEYS);
  const ended: Wall[] = [];
  return [
    {
      onEvent(_event, _closed, { market }) {
        for (const wall of market.walls.ended) ended.push(wall);
      },
      onEnd({ market }) {
        for (const wall of ended.concat(market.walls.open).sort(byWallStart)) add(wallJson(wall));
      },
    },
  ];
}

export function features({ table, timeframe }: FlowContext): Observer[] {
  const add = begin(
    table,
    BOOK_FEATURES.map(({ name }) => name),
  );
  const onBars = (bars: readonly Interval[]): void => {
    for (const bar of bars) {
      if (bar.obi === null) continue;
      add({
        ...timeJson(bar.start),
        ...Object.fromEntries(BOOK_FEATURES.map(({ name, ofBar }) => [name, ofBar(bar)])),
      });
    }
  };
  return [{ timeframes: [timeframe], onBars, onEnd: (pipeline) => onBars(pipeline.openBars(timeframe)) }];
}

/** A backfill's rows have what the venue's history gave, and nothing of the live values that came before them. */
export function perp({ table, instrument }: FlowContext): Observer[] {
  const add = begin(table, Object.keys(PERP_KEYS));
  const history = new Perp(instrument);
  const held: Row[] = [];
  let last = "";
  const release = (): void => {
    for (const row of held.splice(0).sort((a, b) => Number(a.timestamp) - Number(b.timestamp))) {
      const values = JSON.stringify(Object.keys(PERP_KEYS).map((key) => row[key]));
      if (values !== last) add(row);
      last = values;
    }
  };
  const onEvent: Observer["onEvent"] = (event, _, { market }) => {
    if (event.kind === "ticker") {
      if (event.backfill) history.apply(event);
      held.push({ ...timeJson(event.time), ...perpJson(event.backfill ? history : market.perp) });
    }
    if (held.length > 0 && !market.awaitsBackfill) release();
  };
  return [{ onEvent, onEnd: release }];
}

export function liquidations({ table, instrument }: FlowContext): Observer[] {
  const add = begin(table, [...LIQUIDATION_KEYS, ...memberKeys(instrument)]);
  return [{ onEvent: (event) => event.kind === "liquidation" && add(liquidationJson(event)) }];
}
