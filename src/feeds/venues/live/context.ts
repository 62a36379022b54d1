import type { FeedListener, Hole } from "../../live-feed.ts";
import type { CaptureLine } from "../capture-line.ts";
import type { Timings } from "../timings.ts";
import type { RestClient } from "../transport/rest-client.ts";
import type { Venue } from "../venue.ts";

/** What the live parts of one venue share. */
export interface VenueContext {
  readonly venue: Venue;
  readonly rest: RestClient;
  readonly timings: Timings;
  readonly listener: FeedListener;
  /** What the recording lacks of an instrument, up to now. Null if it has nothing of it. */
  holeIn(instrument: string): Hole | null;
  /** Counts a bad frame or message. */
  skip(cause: string): void;
  /** Adds a line to the raw capture, where one is kept. Its time is now unless it has one. */
  readonly capture?: (line: Omit<CaptureLine, "t" | "venue"> & { t?: number }) => void;
}
