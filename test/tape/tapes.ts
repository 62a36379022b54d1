// What the tests of the tape and the broker have in common.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { TapeSource } from "../../src/feeds/files/tape-source.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { openDatabase } from "../../src/io/open-database.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { T0 } from "../support/events.ts";
import { scratchFile } from "../support/scratch.ts";

/** About ten events a second. */
export const marketEvents = (duration, more = {}) => [
  ...simulatedEvents({ seed: 1, start: T0, duration, instrument: "TEST", ...more }),
];

export function writeTape(events, { path = scratchFile("test.tape"), ...options } = {}) {
  const tape = TapeWriter.open(path, options);
  for (const event of events) tape.append(event);
  tape.close();
  return path;
}

export async function drain(source) {
  const events = [];
  for await (const batch of source.batches()) events.push(...batch);
  return events;
}

export const readTape = async (path, options) => drain(new TapeSource(path, options));

export function eventsOf(log, from = log.first) {
  const all = [];
  while (from + all.length < log.length) {
    const { first, events } = log.chunkAt(from + all.length);
    all.push(...events.slice(from + all.length - first));
  }
  return all;
}

/** The book after these events, worked out with no code of ours. Null while it is unknown or stale. */
export function bookAfter(events) {
  let book = null;
  for (const event of events) {
    if (event.kind === "status" && event.status !== "connected") book = null;
    if (event.kind !== "book") continue;
    if (event.mode !== "delta") book = { bids: new Map(), asks: new Map() };
    for (const side of book ? ["bids", "asks"] : []) {
      for (let at = 0; at < event[side].length; at += 2) {
        if (event[side][at + 1] === 0) book[side].delete(event[side][at]);
        else book[side].set(event[side][at], event[side][at + 1]);
      }
    }
  }
  return book;
}

export function inDatabase(path, work) {
  const db = openDatabase(path);
  try {
    return work(db);
  } finally {
    db.close();
  }
}

export const built = (module) => JSON.stringify(new URL(`../../dist/${module}.js`, import.meta.url).href);

/** Runs a module's text in a process of its own. `limits` are shell commands to run first, such as a `ulimit`. */
export function startScript(text, { limits = "true", env = {} } = {}) {
  const args = ["-c", `${limits}; exec "$0" --input-type=module -e "$1"`, process.execPath, text];
  const child = spawn("sh", args, { env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].on("data", (more) => {
      output[stream] += more;
    });
  }
  return { child, output, ended: once(child, "close").then(([status, signal]) => ({ ...output, status, signal })) };
}

/** Lines for a script, after which file permissions bind it even if the tests run as root. */
export const AS_ORDINARY_USER = `
  // SQLite's binding is loaded first, since that user may not be able to read the project.
  (await import(${built("io/open-database")})).openTemporaryDatabase().close();
  if (process.getuid() === 0) process.setuid(65534);
`;
