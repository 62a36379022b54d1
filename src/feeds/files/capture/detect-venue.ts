import { UserError } from "../../../core/user-error.ts";
import type { CaptureLine } from "../../venues/capture-line.ts";
import { VENUE_NAMES, VENUES } from "../../venues/venues.ts";

const FRAME_HEAD = 1000;

/** Narrows down, line by line, which venue a capture is from. */
export class VenueDetector {
  private candidates = VENUE_NAMES;

  /** The venue, once only one fits. */
  get venue(): string | null {
    return this.candidates.length === 1 ? this.candidates[0] : null;
  }

  take({ kind, url, data }: CaptureLine): void {
    if (url) this.narrow((name) => VENUES[name].address.test(url));
    if (kind === "ws") this.narrow((name) => VENUES[name].frame.test(data.slice(0, FRAME_HEAD)));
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
