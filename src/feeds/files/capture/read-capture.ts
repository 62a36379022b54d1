import type { MarketEvent } from "../../../core/events.ts";
import { type Instrument, LIVE_CONTENTS } from "../../../core/instrument.ts";
import type { Tally } from "../../../core/tally.ts";
import { UserError } from "../../../core/user-error.ts";
import { type CaptureLine, frameOf, parseCaptureLine } from "../../venues/capture-line.ts";
import { unzipped } from "../../venues/frames.ts";
import { instrumentOf } from "../../venues/symbols.ts";
import type { Listing, Venue } from "../../venues/venue.ts";
import { loadVenue, VENUE_NAMES, VENUES } from "../../venues/venues.ts";
import { RecordedVenue } from "./recorded-venue.ts";

// How far to read for a line that tells the venue.
const LINES_TO_DETECT = 2000;
const NAMES_SHOWN = 20;

export interface CaptureOptions {
  /** The file's name, for messages. */
  readonly file: string;
  readonly venue?: string;
  /** A symbol in any usual spelling, or `venue:symbol`. Without it, every instrument is read. */
  readonly instrument?: string;
  /** These two are filled as the capture is read. */
  readonly instruments: Map<string, Instrument>;
  readonly skipped: Tally;
  note(choice: string): void;
}

interface NumberedLine {
  readonly line: CaptureLine;
  readonly number: number;
}

const FRAME_HEAD = 1000;
const LIQUIDATIONS = /liquidat|forceOrder|liq:global/i;

function headOf(line: CaptureLine): string {
  try {
    return line.encoding ? unzipped(frameOf(line)).toString("utf8", 0, FRAME_HEAD) : line.data.slice(0, FRAME_HEAD);
  } catch {
    return "";
  }
}

/** Narrows down, line by line, which venue a capture is from. */
class VenueDetector {
  private candidates = VENUE_NAMES;

  /** The venue, once only one fits. */
  get venue(): string | null {
    return this.candidates.length === 1 ? this.candidates[0] : null;
  }

  onLine(line: CaptureLine): void {
    const { kind, url } = line;
    if (url) this.narrow((name) => VENUES[name].address.test(url));
    if (kind !== "ws") return;
    const head = headOf(line);
    this.narrow((name) => VENUES[name].frame.test(head));
  }

  /** The venues that still fit, in words. Null while all do. */
  get fitting(): string | null {
    return this.candidates === VENUE_NAMES ? null : this.candidates.join(" or ");
  }

  /** The error for a capture that never told. */
  undecided(file: string): UserError {
    const names = this.fitting ?? VENUE_NAMES.join(", ");
    return new UserError(`${file} does not say which venue it is from. Add --venue with one of: ${names}.`);
  }

  private narrow(fits: (name: string) => boolean): void {
    const fitting = this.candidates.filter(fits);
    if (fitting.length > 0) this.candidates = fitting;
  }
}

class CaptureReader {
  readonly events: MarketEvent[] = [];
  private readonly venues = new Map<string, RecordedVenue>();
  private readonly detector = new VenueDetector();
  private readonly chosenVenue: string | undefined;
  private readonly symbol: string | undefined;
  private readonly foundInstruments = new Set<string>();
  private readonly otherVenues = new Set<string>();
  private waiting: NumberedLine[] = [];
  /** A line that was torn in writing belongs with those before it. */
  private lastNamed: string | undefined;
  /** Whether a channel of them has been asked for or heard, near the start. */
  private hasLiquidations = false;
  private linesRead = 0;
  private lineNumber = 0;

  constructor(private readonly options: CaptureOptions) {
    const { instrument, venue } = options;
    const prefix = VENUE_NAMES.find((name) => instrument?.toLowerCase().startsWith(`${name}:`));
    this.chosenVenue = prefix ?? venue?.toLowerCase();
    this.symbol = prefix ? instrument?.slice(prefix.length + 1) : instrument;
  }

  async read(texts: readonly string[]): Promise<void> {
    for (const text of texts) {
      this.linesRead++;
      if (text.trim() === "") continue;
      const line = parseCaptureLine(text);
      this.waiting.push({ line, number: this.linesRead });
      if (this.linesRead <= LINES_TO_DETECT && line.kind !== "rest")
        this.hasLiquidations ||= LIQUIDATIONS.test(headOf(line));
      const name = this.venueOf(line);
      if (name === null) continue;
      if (this.chosenVenue !== undefined && name !== this.chosenVenue) {
        this.otherVenues.add(name);
        this.waiting = [];
      } else this.release(this.venues.get(name) ?? (await this.open(name)));
    }
  }

  end(): void {
    const { file } = this.options;
    if (this.waiting.length > 0) throw this.detector.undecided(file);
    for (const venue of this.venues.values()) venue.end();
    if (this.foundInstruments.size > 0) return;
    const wanted = this.symbol ?? this.chosenVenue;
    throw new UserError(
      `${file} has no usable book and no trade${wanted ? ` of ${wanted}` : ""}. ${this.hint()}`.trim(),
    );
  }

  /** Why nothing was found. */
  private hint(): string {
    const venues = [...this.venues.values()];
    const unsized = venues.flatMap((venue) => venue.unsized);
    if (unsized.length > 0) return unsized[0];
    const names = venues.flatMap(({ venue, symbols }) => [...symbols].map((symbol) => `${venue.name}:${symbol}`));
    const held = [...names, ...this.otherVenues];
    if (held.length > 0) return `Its frames are of ${held.slice(0, NAMES_SHOWN).join(", ")}.`;
    return this.detector.fitting === null ? "" : `Its frames look like those of ${this.detector.fitting}.`;
  }

  /** Null while it is not yet known. */
  private venueOf(line: CaptureLine): string | null {
    if (line.venue !== undefined && VENUE_NAMES.includes(line.venue)) {
      this.lastNamed = line.venue;
      return line.venue;
    }
    if (this.linesRead <= LINES_TO_DETECT && this.detector.venue === null) this.detector.onLine(line);
    const known = this.lastNamed ?? this.chosenVenue ?? this.detector.venue;
    if (known === null && this.linesRead > LINES_TO_DETECT) throw this.detector.undecided(this.options.file);
    return known;
  }

  private release(venue: RecordedVenue): void {
    for (const { line, number } of this.waiting) {
      this.lineNumber = number;
      venue.onLine(line);
    }
    this.waiting = [];
  }

  private describe(venue: Venue, listing: Listing): Instrument {
    const instrument = instrumentOf(venue, listing);
    // Only our own recorder names the venue on each line, and it subscribes to every channel.
    if (this.lastNamed !== undefined) return { ...instrument, contents: LIVE_CONTENTS };
    const { perpetual } = instrument;
    const comeApart = venue.socket.endpoints.some(({ channels }) => channels.includes("liquidations"));
    if (perpetual === undefined || !comeApart || this.hasLiquidations) return instrument;
    // To see none of a channel that nobody listened to does not mean that there were none.
    return { ...instrument, perpetual: { ...perpetual, liquidations: "none" } };
  }

  private async open(name: string): Promise<RecordedVenue> {
    const { file, instruments, skipped, note } = this.options;
    const venue = await loadVenue(name);
    note(`Frames are read as ${venue.title}'s, with the venue's own times.`);
    const recorded = new RecordedVenue(venue, this.symbol, {
      event: (event, listing) => {
        this.foundInstruments.add(event.instrument);
        if (!instruments.has(event.instrument)) instruments.set(event.instrument, this.describe(venue, listing));
        this.events.push(event);
      },
      skip: (cause) => skipped.add(cause, `${file} line ${this.lineNumber}`),
      note,
    });
    this.venues.set(name, recorded);
    return recorded;
  }
}

/** The events of a raw capture, or of bare frames, from batches of all its lines. */
export async function* readCapture(
  lines: AsyncIterable<readonly string[]> | Iterable<readonly string[]>,
  options: CaptureOptions,
): AsyncGenerator<MarketEvent[]> {
  if (options.venue !== undefined) await loadVenue(options.venue);
  const reader = new CaptureReader(options);
  for await (const batch of lines) {
    await reader.read(batch);
    if (reader.events.length > 0) yield reader.events.splice(0);
  }
  reader.end();
  if (reader.events.length > 0) yield reader.events;
}
