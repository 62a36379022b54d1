import type Database from "better-sqlite3";
import { type Instrument, LIQUIDATION_COVERAGES } from "../core/instrument.ts";
import { isCorruption } from "./tape-database.ts";
import type { ChunkRow, ChunkSpan, KeyframeRef } from "./tape-format.ts";

export interface StoredInstrument {
  readonly id: number;
  /** Names this run of event indexes, so that the broker can tell one recording of a market from another. */
  readonly origin: string;
  readonly instrument: Instrument;
}

interface InstrumentRow {
  id: number;
  name: string;
  origin: string;
  base: string | null;
  quote: string | null;
  tick_size: number | null;
  lot_size: number | null;
  simulated: number;
  /** Absent in version 1. */
  facts?: string | null;
}

const SPAN = "first, count, min_time AS minTime, max_time AS maxTime";
const CHUNK_AT = "FROM chunks WHERE instrument = ? AND first <= ? ORDER BY first DESC LIMIT 1";
const KEYFRAMES = "SELECT position, time FROM keyframes WHERE instrument = ?";

/** Facts that this release does not know are left alone. */
function factsIn(json: string): Partial<Instrument> {
  try {
    const { contents, perpetual, uncheckedBook, members } = JSON.parse(json);
    const { book, trades, candles } = contents ?? {};
    const liquidations = LIQUIDATION_COVERAGES.find((coverage) => coverage === perpetual?.liquidations);
    const staleAfter = Number(perpetual?.openInterestStaleAfter);
    const polled = staleAfter > 0 && { openInterestStaleAfter: staleAfter };
    return {
      ...(contents && {
        contents: { book: book === true, trades: trades === true, candles: candles > 0 ? Number(candles) : null },
      }),
      ...(liquidations && { perpetual: { liquidations, ...polled } }),
      ...(uncheckedBook === true && { uncheckedBook }),
      ...(members && {
        members: { names: Array.from(members.names, String), quotes: Array.from(members.quotes, String) },
      }),
    };
  } catch {
    return {};
  }
}

function instrumentOf(row: InstrumentRow): Instrument {
  return {
    name: row.name,
    ...(row.base !== null && { base: row.base }),
    ...(row.quote !== null && { quote: row.quote }),
    ...(row.tick_size !== null && { tickSize: row.tick_size }),
    ...(row.lot_size !== null && { lotSize: row.lot_size }),
    ...(row.simulated !== 0 && { simulated: true }),
    ...(row.facts && factsIn(row.facts)),
  };
}

const entryOf = (row: InstrumentRow): StoredInstrument => ({
  id: row.id,
  origin: row.origin,
  instrument: instrumentOf(row),
});

/** Every question that is asked of a tape's tables. `id` is always an instrument's. */
export class TapeQueries {
  private readonly statements = new Map<string, Database.Statement>();

  constructor(
    private readonly connection: () => Database.Database,
    /** Called when SQLite finds the file damaged. Says whether `connection` now gives a sound copy to ask. */
    private readonly recover: () => boolean = () => false,
  ) {}

  version(): number {
    return this.all<{ user_version: number }>("PRAGMA user_version")[0].user_version;
  }

  instruments(): StoredInstrument[] {
    const rows = this.all<InstrumentRow>("SELECT * FROM instruments ORDER BY id");
    return rows.map(entryOf);
  }

  instrument(name: string): StoredInstrument | undefined {
    return this.all<InstrumentRow>("SELECT * FROM instruments WHERE name = ?", name).map(entryOf)[0];
  }

  /** The last chunk that starts at or before `index`. */
  chunkAt(id: number, index: number): ChunkRow | null {
    try {
      return this.one(`SELECT ${SPAN}, data ${CHUNK_AT}`, id, index);
    } catch (error) {
      if (!isCorruption(error)) throw error;
      // The index is on other pages than the data, so it may still know what was there.
      return this.one(`SELECT ${SPAN}, NULL AS data ${CHUNK_AT}`, id, index);
    }
  }

  spanAt(id: number, index: number): ChunkSpan | null {
    return this.one(`SELECT ${SPAN} ${CHUNK_AT}`, id, index);
  }

  lastSpan(id: number): ChunkSpan | null {
    return this.spanAt(id, Number.MAX_SAFE_INTEGER);
  }

  /** The first chunk that starts at or after `index`, and has an event at or after `time`. */
  nextSpan(id: number, index: number, time = Number.NEGATIVE_INFINITY): ChunkSpan | null {
    const sql = `SELECT ${SPAN} FROM chunks WHERE instrument = ? AND first >= ? AND max_time >= ? ORDER BY first LIMIT 1`;
    return this.one(sql, id, index, time);
  }

  keyframeAtOrBefore(id: number, position: number): KeyframeRef | null {
    return this.one(`${KEYFRAMES} AND position <= ? ORDER BY position DESC LIMIT 1`, id, position);
  }

  keyframeAfter(id: number, position: number): KeyframeRef | null {
    return this.one(`${KEYFRAMES} AND position > ? ORDER BY position LIMIT 1`, id, position);
  }

  hasKeyframeWithBook(id: number): boolean {
    return this.one("SELECT 1 FROM keyframes WHERE instrument = ? AND length(data) > 0 LIMIT 1", id) !== null;
  }

  /** Null where the keyframe has no book, or it cannot be read. */
  keyframeData(id: number, position: number): Buffer | null {
    try {
      const sql = "SELECT data FROM keyframes WHERE instrument = ? AND position = ?";
      return this.one<{ data: Buffer | null }>(sql, id, position)?.data ?? null;
    } catch (error) {
      if (isCorruption(error)) return null;
      throw error;
    }
  }

  private one<Row>(sql: string, ...parameters: number[]): Row | null {
    return this.all<Row>(sql, ...parameters)[0] ?? null;
  }

  all<Row>(sql: string, ...parameters: (string | number)[]): Row[] {
    try {
      return this.prepared(sql).all(...parameters) as Row[];
    } catch (error) {
      if (isCorruption(error) && this.recover()) return this.all(sql, ...parameters);
      throw error;
    }
  }

  prepared(sql: string): Database.Statement {
    const db = this.connection();
    let statement = this.statements.get(sql);
    if (statement?.database !== db) {
      statement = db.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }
}
