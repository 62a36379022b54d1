// `tapedeck doctor`: proves venues on first contact.
import { setMaxListeners } from "node:events";
import { createReadStream, createWriteStream, existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { MINUTE } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import { fileStem } from "../../export/export-screen.ts";
import { CaptureWriter } from "../../feeds/venues/capture-writer.ts";
import { parseMarket } from "../../feeds/venues/symbols.ts";
import { TIMINGS, type Timings } from "../../feeds/venues/timings.ts";
import type { RouteOptions } from "../../feeds/venues/transport/route.ts";
import type { Venue } from "../../feeds/venues/venue.ts";
import { loadVenue, VENUE_NAMES } from "../../feeds/venues/venues.ts";
import { writeAtomically } from "../../io/atomic-file.ts";
import { printNotice } from "../../io/print-notice.ts";
import { scratchFile } from "../../io/scratch-file.ts";
import { RunEnd } from "../live/run-end.ts";
import { Examination } from "./examination.ts";
import type { Check, Finding } from "./finding.ts";

// The next whole minute ends within two, and its candle may be asked for several times.
export const LONGEST_RUN = 2.5 * MINUTE;
const ENDING = ".ndjson.gz";

export interface DoctorOptions extends RouteOptions {
  readonly duration?: number;
  /** The folder for raw captures. */
  readonly out?: string;
  readonly timings?: Partial<Timings>;
}

/** What `--json` prints of a venue. */
export interface VenueReport {
  readonly venue: string;
  /** Null if it got no further than the list. */
  readonly instrument: string | null;
  readonly simulated: boolean;
  readonly checks: readonly (Finding & { readonly check: Check })[];
  /** The path of the raw capture, which is kept after a failure if anything came. */
  readonly capture: string | null;
}

export interface Subject {
  readonly venue: Venue;
  readonly symbol: string | null;
}

export const hasFailed = ({ checks }: Pick<VenueReport, "checks">): boolean =>
  checks.some(({ status }) => status === "failed");

/** Venues and `venue:symbol`s; with none, every venue. */
export function subjectsOf(typed: readonly string[]): Promise<Subject[]> {
  const subjects = [...new Set(typed.length > 0 ? typed : VENUE_NAMES)].map(async (text) => {
    const { venue, symbol } = text.includes(":") ? parseMarket(text) : { venue: text, symbol: null };
    return { venue: await loadVenue(venue), symbol };
  });
  return Promise.all(subjects);
}

async function keepCapture(raw: string, name: string, folder: string): Promise<string | null> {
  if (statSync(raw).size === 0) return null;
  const pathOf = (stem: string): string => join(folder, stem + ENDING);
  const path = pathOf(fileStem(`doctor-${name}`, Date.now(), (stem) => existsSync(pathOf(stem))));
  try {
    await writeAtomically(path, {}, (draft) => pipeline(createReadStream(raw), createGzip(), createWriteStream(draft)));
    return path;
  } catch (error) {
    printNotice(`${messageOf(error)} Name another folder with --out.`);
    return null;
  }
}

async function examine({ venue, symbol }: Subject, options: DoctorOptions, signal: AbortSignal): Promise<VenueReport> {
  const raw = scratchFile();
  const writer = new CaptureWriter(raw.path, printNotice);
  try {
    const examination = new Examination(venue, symbol, {
      route: options,
      timings: { ...TIMINGS, ...options.timings },
      signal,
      capture: (line) => writer.write(line),
    });
    const checks = (await examination.run()).map(([check, finding]) => ({ check, ...finding }));
    writer.close();
    const { name = null, simulated = false } = examination.instrument ?? {};
    const capture = hasFailed({ checks }) ? await keepCapture(raw.path, name ?? venue.name, options.out ?? ".") : null;
    return { venue: venue.name, instrument: name, simulated, checks, capture };
  } finally {
    writer.close();
    raw.remove();
  }
}

/** All at once. `onReport` gets each as it is finished, and the result has them in the order given. */
export async function runDoctor(
  subjects: readonly Subject[],
  options: DoctorOptions,
  onReport: (report: VenueReport) => void = () => {},
): Promise<VenueReport[]> {
  const end = new RunEnd(options.duration ?? LONGEST_RUN);
  setMaxListeners(0, end.signal);
  try {
    const reports = subjects.map(async (subject) => {
      const report = await examine(subject, options, end.signal);
      onReport(report);
      return report;
    });
    return await Promise.all(reports);
  } finally {
    end.stop();
    end.release();
  }
}
