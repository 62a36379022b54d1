import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import type { Tally } from "../core/tally.ts";

/** Recorded market data, read from start to end. */
export interface Source {
  /** `tape`, `sqlite`, `csv`, `json` or `capture`; `mixed` for files of several kinds. */
  readonly format: string;
  /** By name. An instrument is here by the time its first event is yielded. */
  readonly instruments: ReadonlyMap<string, Instrument>;
  /** Every choice made in reading it, as sentences for `info`. */
  readonly choices: readonly string[];
  readonly skipped: Tally;
  /** From 0 to 1. */
  readonly progress: number;
  /** Call it once. Each instrument's events come in their recorded order; leaving the loop closes the files. */
  batches(): AsyncIterable<readonly MarketEvent[]>;
}
