import type { DerivedRows, LogSection, TapeData } from "../core/event-log.ts";
import { DEFAULT_NOTIONAL, type MarketOptions } from "../engine/flow/market.ts";
import { readManifest } from "../io/own-package.ts";
import { type BlockHeader, type Boundary, PARTS, type Step } from "./index-block.ts";
import type { Spill } from "./spill.ts";

// Raise it when a change to the engine or to the parts makes kept indexes wrong.
const FORMAT = 6;
const RELEASE = readManifest().version;

export interface IndexOptions {
  readonly market: MarketOptions;
  /** For what is kept nowhere else. */
  readonly spill: Spill;
  /** Whether a tape that is being written gets the index: after each block, or `often` for readers to find. */
  readonly writesTape?: "often" | "seldom";
  /** Where the index of any other tape is kept. */
  readonly cache?: (origin: string) => DerivedRows | null;
}

export interface KeptBlock {
  readonly header: BlockHeader;
  readonly rows: DerivedRows;
}

function spilledRows(spill: Spill): DerivedRows {
  const kinds = new Map<string, Map<number, number>>();
  return {
    keys: () => [],
    read(kind, key) {
      const spilled = kinds.get(kind)?.get(key);
      return spilled === undefined ? null : spill.get<Uint8Array>(spilled);
    },
    write(kind, key, data) {
      const keys = kinds.get(kind) ?? new Map<number, number>();
      kinds.set(kind, keys.set(key, spill.put(data)));
    },
    clear(kind) {
      for (const spilled of kinds.get(kind)?.values() ?? []) spill.delete(spilled);
      kinds.delete(kind);
    },
  };
}

const encodeHeader = ({ steps, ...rest }: BlockHeader): Uint8Array =>
  Buffer.from(`${JSON.stringify(rest)}\n${JSON.stringify(steps)}`);

/** Opening a month reads every header, and the steps of few. */
function decodeHeader(bytes: Uint8Array): BlockHeader {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  const cut = text.indexOf("\n");
  let steps: Step[] | undefined;
  const get = (): Step[] | undefined => {
    steps ??= JSON.parse(text.slice(cut));
    return steps;
  };
  return Object.defineProperty(JSON.parse(text.slice(0, cut)), "steps", { get, enumerable: true });
}

/**
 * Backfill adds to a bar what the bar still lacks, so a block that has some must agree on what was counted. And a run
 * that began earlier knows better when a wall began, so its blocks serve a later one, but never the other way round.
 */
function follows({ signature, lasting, since, flow }: Boundary, { start, end }: BlockHeader): boolean {
  const hasBackfill = end.flow.counts.candles > start.flow.counts.candles && end.flow.candleTimeframe === null;
  return (
    signature === start.signature &&
    (lasting === start.lasting || (start.since ?? Infinity) < (since ?? -Infinity)) &&
    (!hasBackfill || JSON.stringify(flow.counted) === JSON.stringify(start.flow.counted))
  );
}

/** Finds the blocks that were kept of a log, on its tapes or in the cache, and says where new ones go. */
export class IndexStore {
  private readonly kind: string;
  private readonly spilled: DerivedRows;
  private readonly starts = new Map<TapeData, number[]>();

  constructor(private readonly options: IndexOptions) {
    const { obiDepth = 50, cvdReset = "never", notional = DEFAULT_NOTIONAL, wallSize = "any" } = options.market;
    const settings = `OBI of ${obiDepth}, CVD reset ${cvdReset}, VAMP of ${notional}, walls of ${wallSize}`;
    this.kind = `index ${FORMAT} of ${RELEASE}, ${settings}`;
    this.spilled = spilledRows(options.spill);
  }

  /** The first position past this one at which a kept block starts, or else the section's end. */
  nextStart({ tape, shift, end }: LogSection, position: number): number {
    const start = tape ? this.startsOn(tape).find((index) => index + shift > position) : undefined;
    return Math.min(end, (start ?? Infinity) + shift);
  }

  /** One that starts here, in this state, and that belongs to these events. */
  find({ tape, shift, end }: LogSection, position: number, state: () => Boundary): KeptBlock | null {
    const index = position - shift;
    if (tape === null || !this.startsOn(tape).includes(index)) return null;
    for (const rows of this.placesOf(tape)) {
      const header = this.headerAt(rows, index);
      const events = header?.events;
      if (!header || !events || header.origin !== tape.origin || position + events > end) continue;
      if (follows(state(), header) && tape.mayHold(index + events - 1, header.lastEventTime)) return { header, rows };
    }
    return null;
  }

  rowsFor({ tape }: LogSection): DerivedRows {
    if (tape?.write && this.options.writesTape) return tape;
    const cached = tape && this.options.cache?.(tape.origin);
    return cached?.write ? cached : this.spilled;
  }

  isLasting(rows: DerivedRows): boolean {
    return rows !== this.spilled;
  }

  /** Call it once the block's parts are written. It takes the place of any other that starts at that index. */
  keep({ header, rows }: KeptBlock, index: number): void {
    const replaced = this.headerAt(rows, index);
    if (replaced && replaced.id !== header.id) {
      for (const [kind] of [PARTS.state(replaced.id, 0), PARTS.minutes(replaced.id)]) rows.clear?.(kind);
    }
    rows.write?.(this.kind, index, encodeHeader(header));
  }

  /** The cache first, since it has the blocks that were damaged on the tape. */
  private placesOf(tape: TapeData): DerivedRows[] {
    const cached = this.options.cache?.(tape.origin);
    return cached ? [cached, tape] : [tape];
  }

  private startsOn(tape: TapeData): number[] {
    const starts =
      this.starts.get(tape) ??
      this.placesOf(tape)
        .flatMap((rows) => rows.keys(this.kind))
        .sort((a, b) => a - b);
    this.starts.set(tape, starts);
    return starts;
  }

  private headerAt(rows: DerivedRows, index: number): BlockHeader | null {
    const bytes = rows.read(this.kind, index);
    try {
      return bytes && decodeHeader(bytes);
    } catch {
      return null;
    }
  }
}
