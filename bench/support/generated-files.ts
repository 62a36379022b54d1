// Files of simulated data, as a collector or a data vendor would write them.
import { appendFileSync, rmSync } from "node:fs";
import type { Levels } from "../../src/core/events.ts";
import { seededRandom } from "../../src/core/random.ts";
import { MINUTE } from "../../src/core/timeframe.ts";
import { writeTable } from "../../src/export/table-writer.ts";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { openDatabase } from "../../src/io/open-database.ts";
import { scratchFile } from "../../test/support/scratch.ts";

const START = Date.UTC(2024, 0, 1);
const ROWS_A_WRITE = 10_000;

function asJson(levels: Levels): string {
  return JSON.stringify(
    Array.from({ length: levels.length / 2 }, (_, i) => [`${levels[2 * i]}`, `${levels[2 * i + 1]}`]),
  );
}

/** `book` deltas and `trades`, at a day's rates. */
export function collectorDatabase(duration: number): string {
  const path = scratchFile("SIM.db");
  const db = openDatabase(path);
  db.exec(`
    PRAGMA synchronous = OFF;
    BEGIN;
    CREATE TABLE book (id INTEGER PRIMARY KEY, instrument TEXT, bids TEXT, asks TEXT, timestamp TEXT);
    CREATE TABLE trades (
      id INTEGER PRIMARY KEY, instrument TEXT, trade_id TEXT, price REAL, size REAL, side TEXT, timestamp TEXT
    )`);
  const book = db.prepare("INSERT INTO book VALUES (NULL, ?, ?, ?, ?)");
  const trade = db.prepare("INSERT INTO trades VALUES (NULL, ?, ?, ?, ?, ?, ?)");
  for (const event of simulatedEvents({ seed: 1, start: START, duration })) {
    const { instrument, time } = event;
    if (event.kind === "book") book.run(instrument, asJson(event.bids), asJson(event.asks), `${time}`);
    if (event.kind === "trade") trade.run(instrument, event.id, event.price, event.size, event.side, `${time}`);
  }
  db.exec("COMMIT").close();
  return path;
}

export interface CandleStyle {
  readonly newestFirst?: boolean;
  readonly isoDates?: boolean;
}

export function candleCsv(rows: number, { newestFirst = false, isoDates = false }: CandleStyle = {}): string {
  const path = scratchFile("SIM.csv");
  const random = seededRandom(1);
  let text = "timestamp,open,high,low,close,volume\n";
  let open = 42_000;
  for (let row = 1; row <= rows; row++) {
    const time = START + (newestFirst ? rows - row : row - 1) * MINUTE;
    const close = open * (1 + (random() - 0.5) / 500);
    const prices = [open, Math.max(open, close) + 9 * random(), Math.min(open, close) - 9 * random(), close];
    text += `${isoDates ? new Date(time).toISOString() : time},${prices.map((price) => price.toFixed(2))},${(200 * random()).toFixed(3)}\n`;
    open = close;
    if (row % ROWS_A_WRITE === 0 || row === rows) {
      appendFileSync(path, text);
      text = "";
    }
  }
  return path;
}

/** The same candles in another format. */
export async function candleTable(rows: number, format: "parquet" | "feather"): Promise<string> {
  const [csv, path] = [candleCsv(rows), scratchFile(`SIM.${format}`)];
  await writeTable({ path }, async (table) => {
    table.begin(["timestamp", "open", "high", "low", "close", "volume"]);
    for await (const batch of (await openSource([csv])).batches()) {
      for (const bar of batch)
        if (bar.kind === "candle") table.add([bar.start, bar.open, bar.high, bar.low, bar.close, bar.volume]);
      await table.flush();
    }
  });
  rmSync(csv);
  return path;
}
