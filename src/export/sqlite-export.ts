import type Database from "better-sqlite3";
import type { BookEvent, Levels, MarketEvent } from "../core/events.ts";
import { UserError } from "../core/user-error.ts";
import { Market, type MarketOptions } from "../engine/flow/market.ts";
import { type MetricRow, MetricRows } from "../engine/flow/metric-rows.ts";
import { DELTAS_APPLICATION_ID } from "../feeds/files/sqlite/sqlite-file.ts";
import { type OverwriteRules, writeAtomically } from "../io/atomic-file.ts";
import { openDatabase } from "../io/open-database.ts";
import { BookAsDeltas } from "./book-as-deltas.ts";

// The draft is thrown away on any failure, so it needs no journal on disk.
const TABLES = `
  PRAGMA journal_mode = MEMORY;
  PRAGMA synchronous = OFF;
  PRAGMA application_id = ${DELTAS_APPLICATION_ID};
  BEGIN;
  CREATE TABLE book (id INTEGER PRIMARY KEY, instrument TEXT, bids TEXT, asks TEXT, timestamp TEXT);
  CREATE TABLE trades (
    id INTEGER PRIMARY KEY, instrument TEXT, trade_id TEXT, price REAL, size REAL, side TEXT, timestamp TEXT
  );
  CREATE TABLE metrics (
    id INTEGER PRIMARY KEY, snapshot_id INTEGER REFERENCES book(id), timestamp TEXT,
    obi REAL, cvd REAL, best_bid REAL, best_ask REAL
  );
`;
const INDEXES = `
  CREATE INDEX idx_metrics_timestamp ON metrics (timestamp);
  CREATE INDEX idx_metrics_snapshot_id ON metrics (snapshot_id);
  COMMIT;
`;

export interface RowCounts {
  book: number;
  trades: number;
  metrics: number;
}

interface InstrumentState {
  readonly market: Market;
  readonly deltas: BookAsDeltas;
  readonly metrics: MetricRows;
  lastBookId: number;
}

function levelsAsJson(levels: Levels): string {
  let pairs = "";
  for (let at = 0; at < levels.length; at += 2) {
    if (Number.isFinite(levels[at] + levels[at + 1])) pairs += `,[${levels[at]},${levels[at + 1]}]`;
  }
  return `[${pairs.slice(1)}]`;
}

/** Events in; rows of `book`, `trades` and `metrics` out. */
class SqliteRows {
  readonly counts: RowCounts = { book: 0, trades: 0, metrics: 0 };
  private readonly states = new Map<string, InstrumentState>();
  private readonly insertBook: Database.Statement;
  private readonly insertTrade: Database.Statement;
  private readonly insertMetric: Database.Statement;

  constructor(
    db: Database.Database,
    private readonly options: MarketOptions,
  ) {
    this.insertBook = db.prepare("INSERT INTO book VALUES (?, ?, ?, ?, ?)");
    this.insertTrade = db.prepare("INSERT INTO trades VALUES (?, ?, ?, ?, ?, ?, ?)");
    this.insertMetric = db.prepare("INSERT INTO metrics VALUES (?, ?, ?, ?, ?, ?, ?)");
  }

  add(event: MarketEvent): void {
    const state = this.stateOf(event.instrument);
    if (!state.market.apply(event)) return;
    this.addMetric(state, state.metrics.after(event, state.market));
    if (event.kind === "book") this.addBook(state, event);
    if (event.kind === "trade") {
      const { instrument, id, price, size, side, time } = event;
      this.insertTrade.run(++this.counts.trades, instrument, id, price, size, side, String(time));
    }
  }

  finish(): void {
    for (const state of this.states.values()) this.addMetric(state, state.metrics.finish());
  }

  private stateOf(instrument: string): InstrumentState {
    let state = this.states.get(instrument);
    if (state === undefined) {
      state = {
        market: new Market(this.options),
        deltas: new BookAsDeltas(),
        metrics: new MetricRows(),
        lastBookId: 0,
      };
      this.states.set(instrument, state);
    }
    return state;
  }

  private addBook(state: InstrumentState, event: BookEvent): void {
    const delta = state.deltas.after(event, state.market.book);
    if (delta === null) return;
    const id = ++this.counts.book;
    this.insertBook.run(id, delta.instrument, levelsAsJson(delta.bids), levelsAsJson(delta.asks), String(delta.time));
    if (event.mode !== "keyframe") state.lastBookId = id;
  }

  /** A metric row is complete only at the next book update, so it belongs to the one before. */
  private addMetric({ lastBookId }: InstrumentState, row: MetricRow | null): void {
    if (row === null) return;
    const { time, obi, cvd, bestBid, bestAsk } = row;
    this.insertMetric.run(++this.counts.metrics, lastBookId, String(time), obi, cvd, bestBid, bestAsk);
  }
}

/** Writes the events that `fill` hands to `add` as the `book`, `trades` and `metrics` tables. */
export function writeSqliteExport(
  path: string,
  options: OverwriteRules & MarketOptions,
  fill: (add: (event: MarketEvent) => void) => void | Promise<void>,
): Promise<RowCounts> {
  return writeAtomically(path, options, async (draftPath) => {
    const db = openDatabase(draftPath);
    try {
      db.exec(TABLES);
      const rows = new SqliteRows(db, options);
      await fill((event) => rows.add(event));
      rows.finish();
      if (rows.counts.book + rows.counts.trades === 0) {
        throw new UserError("There is no book and no trade to write. For candles, use --what candles.");
      }
      db.exec(INDEXES);
      return rows.counts;
    } finally {
      db.close();
    }
  });
}
