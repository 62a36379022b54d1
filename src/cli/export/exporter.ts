import type { MarketEvent } from "../../engine/events.ts";
import type { SourceTraits } from "../../engine/strategies/strategy-manager.ts";
import type { TableWriter } from "../../feeds/output/table-writer.ts";
import type { DeskPlan } from "../desk-plan.ts";
import type { Settings } from "../options/config-options.ts";

export interface ExportContext {
  readonly table: TableWriter;
  readonly settings: Settings;
  readonly plan: DeskPlan;
  readonly traits: SourceTraits;
  readonly timeframe: number;
}

/** Turns one instrument's events into the rows of one kind of table. */
export interface Exporter {
  take(event: MarketEvent): void;
  finish?(): void;
}
