import type { BookEvent, Levels } from "../core/events.ts";
import { isoTime } from "../core/time.ts";
import { Market } from "../engine/flow/market.ts";
import { type MetricRow, MetricRows } from "../engine/flow/metric-rows.ts";
import type { ExportContext, Exporter } from "./exporter.ts";
import { TIME_KEYS } from "./json-shapes.ts";

export function exportTrades({ table }: ExportContext): Exporter {
  table.begin([...TIME_KEYS, "id", "price", "size", "side"]);
  const market = new Market();
  return {
    take(event) {
      // Through the market, which leaves out a trade that came twice.
      if (event.kind !== "trade" || !market.apply(event)) return;
      table.add([event.time, isoTime(event.time), event.id, event.price, event.size, event.side]);
    },
  };
}

export function exportMetrics({ table, settings }: ExportContext): Exporter {
  table.begin([...TIME_KEYS, "snapshot_id", "obi", "cvd", "best_bid", "best_ask"]);
  const market = new Market(settings.market);
  const rows = new MetricRows();
  const add = (row: MetricRow | null): void => {
    if (row) table.add([row.time, isoTime(row.time), row.snapshotId, row.obi, row.cvd, row.bestBid, row.bestAsk]);
  };
  return {
    take(event) {
      market.apply(event);
      add(rows.after(event, market));
    },
    finish: () => add(rows.finish()),
  };
}

export function exportBook({ table }: ExportContext): Exporter {
  table.begin([...TIME_KEYS, "is_snapshot", "side", "price", "size"]);
  const addSide = ({ time, mode }: BookEvent, side: string, levels: Levels): void => {
    const [iso, isSnapshot] = [isoTime(time), mode === "snapshot" || mode === "keyframe"];
    for (let at = 0; at < levels.length; at += 2) table.add([time, iso, isSnapshot, side, levels[at], levels[at + 1]]);
  };
  return {
    take(event) {
      if (event.kind !== "book") return;
      addSide(event, "bid", event.bids);
      addSide(event, "ask", event.asks);
    },
  };
}
