import { barStart, SECOND } from "../../core/timeframe.ts";
import { midVolatility } from "../book/book-history.ts";

const SECONDS_SEEN = 60;

export interface RecentMidsState {
  readonly secondEnd: number | null;
  readonly mids: readonly (number | null)[];
}

/** The mid at the end of each of the last sixty seconds. It is null where the book could not be trusted. */
export class RecentMids {
  private secondEnd: number | null = null;
  private mids: (number | null)[] = [];
  private known: number | null | undefined;

  /** The sample deviation of their moves. */
  get volatility(): number | null {
    if (this.known === undefined) this.known = midVolatility(this.mids);
    return this.known;
  }

  isPassedBy(time: number): boolean {
    return this.secondEnd === null || time >= this.secondEnd;
  }

  /** `mid` has stood from the last event until this time. */
  passTo(time: number, mid: number | null): void {
    const { mids } = this;
    const secondEnd = barStart(time, SECOND) + SECOND;
    const seconds = this.secondEnd === null ? 1 : (secondEnd - this.secondEnd) / SECOND;
    for (let left = Math.min(seconds, SECONDS_SEEN); left > 0; left--) if (mids.push(mid) > SECONDS_SEEN) mids.shift();
    this.secondEnd = secondEnd;
    this.known = undefined;
  }

  save(): RecentMidsState {
    return { secondEnd: this.secondEnd, mids: [...this.mids] };
  }

  restore({ secondEnd, mids }: RecentMidsState): void {
    [this.secondEnd, this.mids, this.known] = [secondEnd, [...mids], undefined];
  }
}
