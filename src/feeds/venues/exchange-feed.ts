import { setMaxListeners } from "node:events";
import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import { Tally } from "../../core/tally.ts";
import { MINUTE } from "../../core/timeframe.ts";
import type { Recording } from "../../tape/recording.ts";
import type { FeedListener, HistoryNeed, LiveFeed } from "../live-feed.ts";
import { holeAfter } from "./backfill/hole.ts";
import { CaptureWriter } from "./capture-writer.ts";
import type { VenueContext } from "./live/context.ts";
import { LiveVenue } from "./live/live-venue.ts";
import { parseMarket } from "./symbols.ts";
import { TIMINGS, type Timings } from "./timings.ts";
import { RestClient } from "./transport/rest-client.ts";
import type { RouteOptions } from "./transport/route.ts";
import type { Venue } from "./venue.ts";
import { loadVenue } from "./venues.ts";

// A fault that lasts is reported this often, and a flood of different ones is cut off.
const WARNING_PERIOD = 10 * MINUTE;
const WARNINGS_A_PERIOD = 200;

const NOT_STARTED: FeedHealth = { state: "connecting", detail: "", messagesPerSecond: 0, lag: null, age: null };

export interface ExchangeFeedOptions extends RouteOptions {
  /** A file to add every frame to, as received. */
  readonly rawPath?: string;
  /** Where the events are being kept. The time since its last ones is backfilled. */
  readonly recording?: Recording;
  readonly timings?: Partial<Timings>;
}

/** Markets from exchanges' public sockets. */
export class ExchangeFeed implements LiveFeed {
  /** Bad frames and messages, by cause. */
  readonly skipped = new Tally();
  private readonly venues = new Map<string, LiveVenue>();
  private readonly timings: Timings;
  private readonly capture: CaptureWriter | null;
  private readonly stopping = new AbortController();
  private readonly warned = new Set<string>();
  private warnedSince = 0;

  constructor(
    private readonly listener: FeedListener,
    private readonly options: ExchangeFeedOptions = {},
  ) {
    this.timings = { ...TIMINGS, ...options.timings };
    this.capture = options.rawPath === undefined ? null : new CaptureWriter(options.rawPath, (text) => this.warn(text));
    setMaxListeners(0, this.stopping.signal);
  }

  async add(market: string, history: readonly HistoryNeed[]): Promise<Instrument> {
    const { venue, symbol } = parseMarket(market);
    return (await this.venue(venue)).add(symbol, history);
  }

  remove(instrument: string): void {
    for (const venue of this.venues.values()) venue.remove(instrument);
  }

  async list(venue: string): Promise<readonly Instrument[]> {
    return (await this.venue(venue)).list();
  }

  health(instrument: string): FeedHealth {
    const [venue] = instrument.split(":", 1);
    return this.venues.get(venue)?.markets.get(instrument)?.health ?? NOT_STARTED;
  }

  async stop(): Promise<void> {
    if (this.stopping.signal.aborted) return;
    this.stopping.abort();
    for (const venue of this.venues.values()) venue.stop();
    this.capture?.close();
    const counts = this.skipped.entries.map(({ cause, count }) => `${cause} (${count})`);
    if (counts.length > 0) this.listener.warning(`Skipped in all: ${counts.join(", ")}.`);
  }

  private async venue(name: string): Promise<LiveVenue> {
    const venue = await loadVenue(name);
    const live =
      this.venues.get(venue.name) ?? new LiveVenue(this.contextOf(venue), this.options, this.stopping.signal);
    this.venues.set(venue.name, live);
    return live;
  }

  private contextOf(venue: Venue): VenueContext {
    const { listener, timings, capture } = this;
    const { recording } = this.options;
    return {
      venue,
      timings,
      rest: new RestClient(venue, this.options, timings),
      listener: {
        instrument: (instrument) => listener.instrument(instrument),
        event: (event) => listener.event(event),
        failure: (instrument, error) => listener.failure(instrument, error),
        warning: (text) => this.warn(text),
      },
      holeIn: (instrument) => (recording ? holeAfter(recording.log(instrument)) : null),
      skip: (cause) => {
        this.skipped.add(cause, venue.name);
        this.warn(`Skipped from ${venue.title}: ${cause}.`);
      },
      capture: capture ? (line) => capture.write({ t: timings.now(), ...line, venue: venue.name }) : undefined,
    };
  }

  private warn(text: string): void {
    const now = this.timings.elapsed();
    if (now - this.warnedSince > WARNING_PERIOD) {
      this.warned.clear();
      this.warnedSince = now;
    }
    if (this.warned.has(text) || this.warned.size >= WARNINGS_A_PERIOD) return;
    this.warned.add(text);
    this.listener.warning(text);
  }
}
