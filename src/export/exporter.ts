import type { TraderPlan } from "../app/trader-plan.ts";
import type { Settings } from "../cli/options/config-options.ts";
import type { MarketEvent } from "../core/events.ts";
import type { SourceTraits } from "../engine/strategies/strategy-manager.ts";
import type { TableWriter } from "./table-writer.ts";

export interface ExportContext {
  readonly table: TableWriter;
  readonly settings: Settings;
  readonly plan: TraderPlan;
  readonly traits: SourceTraits;
  readonly timeframe: number;
}

/** Turns one instrument's events into the rows of one kind of table. */
export interface Exporter {
  take(event: MarketEvent): void;
  finish?(): void;
}
