// What `--follow` adds to a replay: tapes that grow, and an honest account of how fresh a growing file is.
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import type { EventLog } from "../core/event-log.ts";
import { isBackfill, isKeyframe, type MarketEvent } from "../core/events.ts";
import type { FeedHealth } from "../core/instrument.ts";
import { SECOND } from "../core/timeframe.ts";
import { FileLock } from "../io/file-lock.ts";
import { DAY_FILE } from "../tape/daily-tapes.ts";
import { TapeReader } from "../tape/tape-reader.ts";
import type { TapeSet } from "../tape/tape-set.ts";

const POLL_INTERVAL = 200;
// A recorder saves at least a clock event a second.
const QUIET_BEFORE_ASKING = 1500;
const MOST_EVENTS_LOOKED_AT = 2000;

function isTape(path: string): boolean {
  try {
    TapeReader.open(path).close();
    return true;
  } catch {
    return false;
  }
}

/** Takes in what a recorder saves, and the next days' tapes in the folders that were named. */
export class TapeFollower {
  private readonly folders: readonly string[];
  private readonly timer: NodeJS.Timeout;
  private length = 0;
  private grewAt = -Infinity;
  /** Someone is recording to the tapes. */
  hasRecorder = true;

  constructor(
    private readonly tapes: TapeSet,
    private files: readonly string[],
    named: readonly string[],
    listener: { change(): void; fail(error: unknown): void },
  ) {
    this.folders = [...new Set(files.flatMap((path) => (named.includes(path) ? [] : dirname(path))))];
    this.length = this.totalLength;
    this.hasRecorder = this.isLocked;
    this.timer = setInterval(() => {
      try {
        this.poll();
        listener.change();
      } catch (error) {
        listener.fail(error);
      }
    }, POLL_INTERVAL);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private get totalLength(): number {
    return [...this.tapes.instruments.keys()].reduce((sum, name) => sum + this.tapes.log(name).length, 0);
  }

  private get isLocked(): boolean {
    const last = this.files.slice(-1).filter(existsSync);
    const locks = [...last.map((path) => realpathSync(path)), ...this.folders.map((path) => join(path, ".recording"))];
    return locks.some((path) => FileLock.isHeld(path));
  }

  private poll(): void {
    const latest = this.files.at(-1) ?? "";
    const days = this.folders.flatMap((folder) =>
      (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) =>
        DAY_FILE.test(name) ? join(folder, name) : [],
      ),
    );
    // A tape that is only just being made is taken in at a later look.
    const added = days.filter((path) => path > latest && isTape(path)).sort();
    this.files = [...this.files.filter(existsSync), ...added];
    this.tapes.refresh(this.files);
    const { totalLength } = this;
    if (totalLength > this.length) this.grewAt = performance.now();
    this.length = totalLength;
    this.hasRecorder = performance.now() - this.grewAt < QUIET_BEFORE_ASKING || this.isLocked;
  }
}

/** A feed's health, as far as the end of its log tells. */
export class LogHealth {
  private read = 0;
  private latest: MarketEvent | null = null;
  private outage: string | null = null;
  private rate = { since: performance.now(), count: 0, perSecond: 0 };

  constructor(private readonly log: EventLog) {}

  get health(): FeedHealth {
    this.readOn();
    const { latest, outage, rate } = this;
    const arrival = latest && (latest.arrival ?? latest.time);
    return {
      state: arrival === null ? "connecting" : outage === null ? "live" : "reconnecting",
      detail: outage ?? "",
      messagesPerSecond: rate.perSecond,
      lag: latest?.arrival === undefined ? null : latest.arrival - latest.time,
      age: arrival === null ? null : Math.max(0, Date.now() - arrival),
    };
  }

  private readOn(): void {
    const { log, rate } = this;
    const isFirstLook = this.read === 0;
    for (let index = Math.max(this.read, log.first, log.length - MOST_EVENTS_LOOKED_AT); index < log.length; index++) {
      const { first, events } = log.chunkAt(index);
      const event = events[index - first];
      if (event.kind === "status") this.outage = event.status === "lost" ? event.detail : null;
      else if (event.kind !== "clock" && !isBackfill(event) && !isKeyframe(event)) {
        this.latest = event;
        this.outage = null;
        if (!isFirstLook) rate.count++;
      }
    }
    this.read = log.length;
    const elapsed = performance.now() - rate.since;
    if (elapsed < 2 * SECOND) return;
    this.rate = { since: rate.since + elapsed, count: 0, perSecond: (SECOND * rate.count) / elapsed };
  }
}
