import { lstatSync, rmSync } from "node:fs";
import { basename, dirname } from "node:path";
import { DAY } from "../../core/timeframe.ts";
import { bytesInWords } from "../../core/wording.ts";
import { FileLock } from "../../io/file-lock.ts";
import type { DailyTapes } from "../../tape/daily-tapes.ts";
import { TapeReader } from "../../tape/tape-reader.ts";
import type { SavedSetup } from "./saved-setup.ts";

const WITH_ITS_LOG = ["", "-wal", "-shm", "-lock"];

const statOf = (path: string) => lstatSync(path, { throwIfNoEntry: false });
const sizeOf = (tape: string): number => WITH_ITS_LOG.reduce((sum, end) => sum + (statOf(tape + end)?.size ?? 0), 0);
const dayOf = (tape: string): number => Date.parse(basename(tape, ".tape"));

function originsOn(path: string): string[] {
  let reader: TapeReader | undefined;
  try {
    const tape = TapeReader.open(path);
    reader = tape;
    return [...tape.instruments.keys()].map((name) => tape.log(name).origin);
  } catch {
    return [];
  } finally {
    reader?.close();
  }
}

/** Keeps a monitor's tapes within `keep` and `maxSize`. It knows which files it made, and deletes no other. */
export class Retention {
  private hasWarned = false;
  /** Out of the logs already. They are deleted at the next call, so that screens hear of it first. */
  private readonly leaving = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly saved: SavedSetup,
    private readonly listener: { log(text: string): void; warn(text: string): void },
  ) {}

  get bytes(): number {
    return this.tapes.reduce((sum, tape) => sum + sizeOf(tape), 0);
  }

  /** Before the file is made, so that no kill leaves one that is not on the list. */
  onNewTape(path: string): void {
    this.saved.save({ madeTapes: [...new Set([...this.saved.current.madeTapes, path])] });
  }

  onLog(origin: string): void {
    this.saved.save({ origins: [...new Set([...this.saved.current.origins, origin])] });
  }

  /** Oldest out first, and a whole day at a time. `now` is the markets' time, so a wrong clock deletes nothing. */
  prune(recording: DailyTapes, now: number): void {
    // Someone may have moved a day away.
    for (const tape of recording.paths) if (!statOf(tape)) recording.dropDay(dayOf(tape));
    const { keep, maxSize } = this.saved.current;
    const { tapes } = this;
    const latest = Math.min(now, dayOf(tapes.at(-1) ?? "") + DAY);
    let { bytes } = this;
    for (const tape of tapes.slice(0, -1)) {
      const isTooOld = dayOf(tape) + DAY <= latest - keep;
      if (!isTooOld && bytes <= maxSize) break;
      const isOwn = this.isStillOwn(tape);
      if (isOwn && (!recording.dropDay(dayOf(tape)) || FileLock.isHeld(tape))) break;
      bytes -= sizeOf(tape);
      if (isOwn && !this.leaving.delete(tape)) {
        this.leaving.add(tape);
        continue;
      }
      if (isOwn) {
        for (const end of WITH_ITS_LOG) rmSync(tape + end, { force: true });
        this.listener.log(`Deleted ${tape}, to stay within ${isTooOld ? "--keep" : "--max-size"}.`);
      }
      this.saved.save({ madeTapes: this.saved.current.madeTapes.filter((other) => other !== tape) });
    }
    if (bytes > maxSize && !this.hasWarned) {
      this.listener.warn(
        `The tape that is being recorded is larger than --max-size (${bytesInWords(maxSize)}). ` +
          "It will be deleted when its day has ended.",
      );
    }
    this.hasWarned = bytes > maxSize;
  }

  /** Oldest first. Those of an earlier `--record` folder are left alone. */
  private get tapes(): string[] {
    return this.saved.current.madeTapes.filter((tape) => dirname(tape) === this.folder).sort();
  }

  /** Someone may have put another file in its place. */
  private isStillOwn(tape: string): boolean {
    const { origins } = this.saved.current;
    return (statOf(tape)?.isFile() ?? false) && originsOn(tape).some((origin) => origins.includes(origin));
  }
}
