import type { BookUpdate } from "../messages.ts";
import type { BookProtocol, Checksum, Listing, SequenceRule, Succession } from "../venue.ts";
import { MirrorBook } from "./mirror-book.ts";

// Updates kept to join a REST snapshot to the stream. While the book is in step, they need only span one request.
const KEPT_IN_STEP = 100;
const KEPT_OUT_OF_STEP = 8000;
const GAPS_BEFORE_LOOSENING = 3;

export interface BookSyncListener {
  update(update: BookUpdate): void;
  gap(time: number | null, cause: string): void;
  /** The stream has shown that it is not stuck. */
  alive(): void;
  /** Said at every update that finds `needsSnapshot` true. */
  needSnapshot(): void;
  warning(text: string): void;
}

/** Passes on those updates of one book that can be trusted, and says when it has to start again from a snapshot. */
export class BookSync {
  /** As subscribed, or else as the first snapshot suggests. */
  private depth: number | null = null;
  private isDepthStated = false;
  private readonly mirror = new MirrorBook();
  private readonly checksum: Checksum | undefined;
  private follows: SequenceRule | undefined;
  private isInStep = false;
  private isAtSnapshot = false;
  private lastId: number | undefined;
  private lastTime = 0;
  /** The id of the last REST snapshot. */
  private joinedId = 0;
  private recent: BookUpdate[] = [];
  /** How many gaps came before the first update that followed on. */
  private earlyGaps = 0;
  private hasRuleHeld = false;
  private isUnchecked = false;

  constructor(
    private readonly protocol: BookProtocol,
    listing: Listing,
    private readonly listener: BookSyncListener,
  ) {
    this.follows = protocol.follows;
    this.checksum = protocol.checksum?.create(listing);
  }

  get needsSnapshot(): boolean {
    return !this.isInStep || this.mirror.isNearEdge;
  }

  /** The number of levels on the longer side. */
  get size(): number {
    return this.isInStep ? Math.max(this.mirror.levels.bids.length, this.mirror.levels.asks.length) : 0;
  }

  subscribedAt(depth: number): void {
    this.depth = depth;
  }

  onUpdate(update: BookUpdate): void {
    if (update.isSnapshot) this.onSnapshot(update);
    else if (this.isInStep) this.onDelta(update);
    if (this.protocol.restSnapshot === undefined) return;
    const kept = this.isInStep ? KEPT_IN_STEP : KEPT_OUT_OF_STEP;
    if (this.recent.push(update) > 1.5 * kept) this.recent = this.recent.slice(-kept);
    if (!this.isInStep && !this.protocol.restSnapshot.isOnlyInCaptures) this.listener.alive();
    if (this.needsSnapshot) this.listener.needSnapshot();
  }

  /** Takes a snapshot from REST, if the recent updates carry on from it. A book that is in step stays so either way. */
  join(snapshot: BookUpdate): void {
    const id = snapshot.id ?? 0;
    // Nothing has happened since our last update, so the stream's silence is a quiet market's.
    if (id === this.lastId) this.listener.alive();
    const since = this.updatesSince(id);
    if (since === null) return;
    if (!this.isInStep) {
      this.restart(snapshot, []);
      this.emit(snapshot);
      for (const update of since) if (this.isInStep) this.onDelta(update);
    } else if (id > this.joinedId) {
      // These updates were passed on already, and the book must not go back in time to repeat them.
      this.restart(snapshot, since);
      const { bids, asks } = this.mirror.levels;
      this.emit({ ...snapshot, bids: bids.toLevels(), asks: asks.toLevels() });
    }
  }

  /** Gives the book up until the next snapshot. */
  handleGap(time: number | null, cause: string): void {
    if (this.isInStep) this.listener.gap(time, cause);
    this.isInStep = false;
    this.listener.needSnapshot();
  }

  /** For a new connection. */
  reset(): void {
    this.isInStep = false;
    this.recent = [];
  }

  private onSnapshot(snapshot: BookUpdate): void {
    if (this.protocol.isAlwaysWhole && this.isInStep && (snapshot.time ?? 0) < this.lastTime) return;
    const { depths } = this.protocol;
    const levels = Math.max(snapshot.bids.length, snapshot.asks.length) / 2;
    // A stream that does not state its depth is the full one.
    if (snapshot.depth === undefined && this.isDepthStated) this.depth = null;
    this.depth ??= snapshot.depth ?? depths?.find((depth) => depth >= levels) ?? depths?.at(-1) ?? Infinity;
    // A recording may hold a second stream of this book, at another depth. The deeper one counts.
    if (snapshot.depth !== undefined && snapshot.depth < this.depth) return;
    this.depth = snapshot.depth ?? this.depth;
    this.isDepthStated = snapshot.depth !== undefined;
    this.listener.alive();
    this.verify(this.advance(snapshot));
  }

  private onDelta(update: BookUpdate): void {
    if (update.depth !== undefined && update.depth !== this.depth) return;
    const succession = this.succession(update, this.lastId, this.isAtSnapshot);
    if (succession === "old") return;
    if (succession === "gap") {
      this.loosenRuleIfItNeverHolds();
      this.handleGap(update.time, "book updates were missed");
      return;
    }
    this.hasRuleHeld = true;
    this.listener.alive();
    this.verify(this.advance(update));
  }

  private succession(update: BookUpdate, last: number | undefined, isFirst: boolean): Succession {
    return this.follows && last !== undefined && update.id !== undefined ? this.follows(update, last, isFirst) : "next";
  }

  /** The recent updates that come after a snapshot. Null if one is missing. */
  private updatesSince(snapshotId: number): BookUpdate[] | null {
    // Where ids only rise, a snapshot from before the oldest update at hand may lack some that came between.
    if (this.protocol.isUnchecked && (this.recent[0]?.id ?? 0) > snapshotId) return null;
    const since: BookUpdate[] = [];
    for (const update of this.recent) {
      const succession = this.succession(update, since.at(-1)?.id ?? snapshotId, since.length === 0);
      if (succession === "gap") return null;
      if (succession === "next") since.push(update);
    }
    return since;
  }

  private restart(snapshot: BookUpdate, since: readonly BookUpdate[]): void {
    this.mirror.restart(snapshot, this.protocol.restSnapshot?.reach ?? 0, since);
    this.joinedId = snapshot.id ?? 0;
    this.lastId = (since.at(-1) ?? snapshot).id;
    this.isAtSnapshot = since.length === 0;
  }

  private advance(update: BookUpdate): BookUpdate {
    this.isAtSnapshot = update.isSnapshot;
    this.lastId = update.id;
    this.lastTime = update.time ?? this.lastTime;
    return this.mirror.apply(update, this.depth ?? Infinity);
  }

  private verify(update: BookUpdate): void {
    if (update.checksum === undefined || this.hasRightChecksum(update)) this.emit(update);
    else this.handleGap(update.time, "the book failed its checksum");
  }

  private hasRightChecksum(update: BookUpdate): boolean {
    const levels = this.protocol.checksum?.levels ?? 0;
    const verdict = this.checksum?.(
      update,
      this.mirror.topRawLevels("bids", levels),
      this.mirror.topRawLevels("asks", levels),
    );
    if (verdict === "unknowable" && !this.isUnchecked) {
      this.listener.warning("fresh snapshots fail their own checksum, so the book goes on unchecked");
    }
    this.isUnchecked = verdict === "unknowable";
    return verdict !== "wrong";
  }

  /** A crossing update is passed on too, so that the book shows as crossed until its next snapshot. */
  private emit(update: BookUpdate): void {
    this.isInStep = !this.mirror.levels.isCrossed;
    this.listener.update(update);
    if (!this.isInStep) this.listener.needSnapshot();
  }

  /** Once the rule has held, gaps are real however often they come. */
  private loosenRuleIfItNeverHolds(): void {
    const { followsLoosely } = this.protocol;
    if (followsLoosely === undefined || this.hasRuleHeld || ++this.earlyGaps !== GAPS_BEFORE_LOOSENING) return;
    this.follows = followsLoosely;
    this.listener.warning("update ids jump after every snapshot, so from now on a missed update cannot be noticed");
  }
}
