import type Database from "better-sqlite3";
import type { BookEvent, Levels, MarketEvent } from "../core/events.ts";
import { UserError } from "../core/user-error.ts";
import type { BookSide } from "../engine/book/book-side.ts";
import { TrackedBook } from "../engine/book/tracked-book.ts";
import type { MarketOptions } from "../engine/flow/market.ts";
import { MetricRows } from "../engine/flow/metric-rows.ts";
import { type Observer, Pipelines } from "../engine/pipeline.ts";
import { DELTAS_APPLICATION_ID } from "../feeds/files/sqlite/sqlite-file.ts";
import { type OverwriteRules, writeAtomically } from "../io/atomic-file.ts";
import { openDatabase } from "../io/open-database.ts";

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

/** The changes that turn one side into another. */
function difference(from: BookSide, to: BookSide): Levels {
  const removed = from.top().flatMap(([price]) => (to.sizeOf(price) === 0 ? [price, 0] : []));
  const set = to.top().filter(([price, size]) => from.sizeOf(price) !== size);
  return Float64Array.from([...removed, ...set.flat()]);
}

/** Writes a book's life in deltas alone, for a file that has no way to say "snapshot" or "gap". */
class BookAsDeltas {
  /** The book that a reader of the deltas so far would have. */
  private readonly asRead = new TrackedBook();
  private isInStep = true;

  /** Call it after `book` has had the event. Null where there is nothing to write. */
  after(event: BookEvent, book: TrackedBook): BookEvent | null {
    const { status, levels } = book;
    if (status === "syncing" || status === "stale") return null;

    const isChange = event.mode === "delta" || event.mode === "loose";
    const bids = isChange && this.isInStep ? event.bids : difference(this.asRead.levels.bids, levels.bids);
    const asks = isChange && this.isInStep ? event.asks : difference(this.asRead.levels.asks, levels.asks);
    if (event.mode === "keyframe" && bids.length + asks.length === 0) return null;

    const delta: BookEvent = { ...event, mode: "loose", bids, asks };
    this.asRead.apply(delta);
    // A reader drops crossed levels and a live book keeps them, so after a cross the difference is written.
    this.isInStep = status === "ok";
    return delta;
  }
}

function levelsAsJson(levels: Levels): string {
  let pairs = "";
  for (let at = 0; at < levels.length; at += 2) {
    if (Number.isFinite(levels[at] + levels[at + 1])) pairs += `,[${levels[at]},${levels[at + 1]}]`;
  }
  return `[${pairs.slice(1)}]`;
}

/** The rows of `book`, `trades` and `metrics`, from the pipelines of any instruments. */
class SqliteRows {
  readonly counts: RowCounts = { book: 0, trades: 0, metrics: 0 };
  private readonly insertBook: Database.Statement;
  private readonly insertTrade: Database.Statement;
  private readonly insertMetric: Database.Statement;

  constructor(db: Database.Database) {
    this.insertBook = db.prepare("INSERT INTO book VALUES (?, ?, ?, ?, ?)");
    this.insertTrade = db.prepare("INSERT INTO trades VALUES (?, ?, ?, ?, ?, ?, ?)");
    this.insertMetric = db.prepare("INSERT INTO metrics VALUES (?, ?, ?, ?, ?, ?, ?)");
  }

  observers(): Observer[] {
    const { counts } = this;
    const deltas = new BookAsDeltas();
    let lastBookId = 0;
    // A metric row is complete only at the next book update, so it belongs to the one before.
    const metrics = new MetricRows(({ time, obi, cvd, bestBid, bestAsk }) =>
      this.insertMetric.run(++counts.metrics, lastBookId, String(time), obi, cvd, bestBid, bestAsk),
    );
    const onEvent: Observer["onEvent"] = (event, _, { market }) => {
      const { instrument, time } = event;
      if (event.kind === "trade") {
        this.insertTrade.run(++counts.trades, instrument, event.id, event.price, event.size, event.side, String(time));
      } else if (event.kind === "book") {
        const delta = deltas.after(event, market.book);
        if (delta === null) return;
        this.insertBook.run(
          ++counts.book,
          instrument,
          levelsAsJson(delta.bids),
          levelsAsJson(delta.asks),
          String(time),
        );
        if (event.mode !== "keyframe") lastBookId = counts.book;
      }
    };
    return [metrics, { onEvent }];
  }
}

/** Writes the events that `fill` hands to `add` as the `book`, `trades` and `metrics` tables. */
export function writeSqliteExport(
  path: string,
  options: OverwriteRules & MarketOptions,
  fill: (add: (events: readonly MarketEvent[]) => void) => void | Promise<void>,
): Promise<RowCounts> {
  return writeAtomically(path, options, async (draftPath) => {
    const db = openDatabase(draftPath);
    try {
      db.exec(TABLES);
      const rows = new SqliteRows(db);
      const pipelines = new Pipelines(new Map(), options, () => rows.observers());
      await fill((events) => pipelines.apply(events));
      pipelines.end();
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
