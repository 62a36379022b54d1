import { existsSync, statSync } from "node:fs";
import { DailyTapes } from "./daily-tapes.ts";
import type { Recording, RecordingListener } from "./recording.ts";
import { TapeWriter } from "./tape-writer.ts";

/** One tape, or a tape a day if `path` is a folder or ends in a slash. Either is added to if it is there. */
export function openRecording(path: string, listener: RecordingListener = {}): Recording {
  const isFolder = /[/\\]$/.test(path) || (existsSync(path) && statSync(path).isDirectory());
  return isFolder ? new DailyTapes(path, listener) : TapeWriter.open(path, listener);
}
