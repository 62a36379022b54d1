import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { scratchFile } from "./scratch.ts";

/** Writes events to a new tape, and returns its path. */
export function tapeOf(events, instruments = {}) {
  const path = scratchFile("test.tape");
  const tape = TapeWriter.open(path, { bulk: true });
  const declared = new Set();
  for (const event of events) {
    const name = event.instrument;
    if (!declared.has(name)) tape.declare({ name, ...instruments[name] });
    declared.add(name);
    tape.append(event);
  }
  tape.close();
  return path;
}
