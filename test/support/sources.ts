// Writing small source files, and reading them whole.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { crc32, deflateRawSync } from "node:zlib";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { openDatabase } from "../../src/io/open-database.ts";
import { scratchFile } from "./scratch.ts";

export function fileOf(content, path = scratchFile("TEST.csv")) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, Array.isArray(content) ? `${content.join("\n")}\n` : content);
  return path;
}

/** A database numbers its book rows, which few tests care about. */
function withoutBookId(event) {
  const { id, ...rest } = event;
  return event.kind === "book" ? rest : event;
}

export async function readAll(paths, options = {}) {
  const source = await openSource([paths].flat(), options);
  const events = [];
  for await (const batch of source.batches()) for (const event of batch) events.push(event);
  return {
    source,
    events: events.map(withoutBookId),
    skipped: source.skipped.toJSON(),
    choices: source.choices.join("\n"),
  };
}

export const eventsIn = async (content, options = {}) => (await readAll(fileOf(content), options)).events;

export const assertRefused = (paths, message, options = {}) =>
  assert.rejects(readAll(paths, options), { name: "UserError", message });

/** Reads on in the background until `stop`. */
export async function follow(paths) {
  const controller = new AbortController();
  const source = await openSource([paths].flat(), { follow: controller.signal });
  const events = [];
  const reading = (async () => {
    for await (const batch of source.batches()) events.push(...batch.map(withoutBookId));
  })();
  const stop = () => {
    controller.abort();
    return reading;
  };
  return { source, events, stop };
}

/** `book` rows are [time, bids, asks, instrument?], and `trades` rows [time, price, size, side, id?, instrument?]. */
export function addRows(db, { book = [], trades = [] }) {
  db.transaction(() => {
    for (const [time, bids, asks, instrument = null] of book) {
      db.prepare("INSERT INTO book VALUES (NULL, ?, ?, ?, ?)").run(instrument, bids, asks, String(time));
    }
    for (const [time, price, size, side, id = null, instrument = null] of trades) {
      db.prepare("INSERT INTO trades VALUES (NULL, ?, ?, ?, ?, ?, ?)").run(
        instrument,
        id,
        price,
        size,
        side,
        String(time),
      );
    }
  })();
}

export function databaseOf({ path = scratchFile("TEST.db"), setUp = "", ...rows }) {
  mkdirSync(dirname(path), { recursive: true });
  const db = openDatabase(path).exec(`
    PRAGMA synchronous = OFF; ${setUp};
    CREATE TABLE book (id INTEGER PRIMARY KEY, instrument TEXT, bids TEXT, asks TEXT, timestamp TEXT);
    CREATE TABLE trades (
      id INTEGER PRIMARY KEY, instrument TEXT, trade_id TEXT, price REAL, size REAL, side TEXT, timestamp TEXT
    )`);
  addRows(db, rows);
  db.close();
  return path;
}

/** A zip of `{ name: content }`. */
export function zipOf(files) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const halves = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  const entries = [];
  const directory = [];
  for (const [name, content] of Object.entries(files)) {
    const packed = deflateRawSync(content);
    const sizes = words(crc32(content), packed.length, Buffer.byteLength(content));
    const facts = Buffer.concat([halves(20, 0, 8, 0, 33), sizes, halves(name.length, 0)]);
    const offset = Buffer.concat(entries).length;
    entries.push(words(0x04034b50), facts, Buffer.from(name), packed);
    directory.push(words(0x02014b50), halves(20), facts, halves(0, 0, 0), words(0, offset), Buffer.from(name));
  }
  const [body, index, count] = [Buffer.concat(entries), Buffer.concat(directory), Object.keys(files).length];
  return Buffer.concat([
    body,
    index,
    words(0x06054b50),
    halves(0, 0, count, count),
    words(index.length, body.length),
    halves(0),
  ]);
}

/** A tar of `{ name: content }`. */
export function tarOf(files) {
  const entries = Object.entries(files).flatMap(([name, content]) => {
    const [header, body] = [Buffer.alloc(512), Buffer.from(content)];
    header.write(name);
    header.write(body.length.toString(8).padStart(11, "0"), 124);
    header.write("        0", 148);
    header.write("ustar\x0000", 257);
    header.write(
      `${header
        .reduce((sum, byte) => sum + byte)
        .toString(8)
        .padStart(6, "0")}\0`,
      148,
    );
    return [header, body, Buffer.alloc(-body.length & 511)];
  });
  return Buffer.concat([...entries, Buffer.alloc(1024)]);
}
