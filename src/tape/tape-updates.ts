import type Database from "better-sqlite3";
import type { ChunkRow, KeyframeRow } from "./tape-format.ts";
import type { StoredInstrument } from "./tape-queries.ts";

/** Every change that is made to a tape's tables. `id` is always an instrument's. */
export class TapeUpdates {
  private readonly upsertInstrument: Database.Statement;
  private readonly insertChunk: Database.Statement;
  private readonly insertKeyframe: Database.Statement;
  private readonly deleteChunks: Database.Statement;
  private readonly deleteKeyframes: Database.Statement;
  private readonly lastKeyframeBy: Database.Statement;

  constructor(db: Database.Database) {
    this.upsertInstrument = db.prepare(`REPLACE INTO instruments VALUES (?, ?, ?, ?, ?, ?, ?, ?, json_patch(
      coalesce((SELECT facts FROM instruments WHERE id = ? AND json_valid(facts)), '{}'), ?))`);
    this.insertChunk = db.prepare("INSERT INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?)");
    this.insertKeyframe = db.prepare("INSERT INTO keyframes VALUES (NULL, ?, ?, ?, ?)");
    this.deleteChunks = db.prepare("DELETE FROM chunks WHERE instrument = ? AND first >= ? AND first < ?");
    this.deleteKeyframes = db.prepare("DELETE FROM keyframes WHERE instrument = ? AND position < ?");
    this.lastKeyframeBy = db.prepare("SELECT max(position) FROM keyframes WHERE instrument = ? AND time <= ?").pluck();
  }

  /** Facts that a later release has stored are kept. */
  putInstrument({ id, origin, instrument }: StoredInstrument): void {
    const { name, base = null, quote = null, tickSize = null, lotSize = null, simulated } = instrument;
    const { contents, perpetual, uncheckedBook, members } = instrument;
    const facts = JSON.stringify({ contents, perpetual, uncheckedBook, members });
    this.upsertInstrument.run(id, name, origin, base, quote, tickSize, lotSize, simulated ? 1 : 0, id, facts);
  }

  /** It takes the place of the smaller chunks that held its events so far. */
  putChunk(id: number, chunk: ChunkRow): void {
    this.deleteChunks.run(id, chunk.first, chunk.first + chunk.count);
    this.appendChunk(id, chunk);
  }

  /** For events that no chunk holds yet. */
  appendChunk(id: number, { first, count, minTime, maxTime, data }: ChunkRow): void {
    this.insertChunk.run(id, first, count, minTime, maxTime, data);
  }

  putKeyframe(id: number, { position, time, data }: KeyframeRow): void {
    this.insertKeyframe.run(id, position, time, data);
  }

  /** Drops all that lies before the last keyframe at or before `time`. */
  trim(id: number, time: number): void {
    const position = this.lastKeyframeBy.get(id, time);
    if (position === null) return;
    this.deleteChunks.run(id, 0, position);
    this.deleteKeyframes.run(id, position);
  }
}
