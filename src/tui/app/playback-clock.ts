import type { Alert } from "../../engine/records.ts";
import type { Player } from "../../history/player.ts";

/** After a longer silence, such as a Ctrl+Z, playing goes on from where it was. */
const LONGEST_TICK_MS = 3000;
const FULL_SPEED_MS_A_TICK = 30;
const LOG_LINES_SEARCHED = 20;

export interface Tick {
  readonly elapsed: number;
  /** The last recorded alert that playing has just passed. */
  readonly alert: Alert | null;
}

/** Feeds the wall clock to a Player. */
export class PlaybackClock {
  private last = performance.now();

  constructor(private readonly player: Player) {}

  tick(): Tick {
    const { player } = this;
    const now = performance.now();
    const elapsed = Math.min(now - this.last, LONGEST_TICK_MS);
    this.last = now;
    const from = this.isPlaying ? player.cursor.position : Infinity;
    do player.tick(elapsed);
    while (player.speed === Infinity && this.isPlaying && performance.now() - now < FULL_SPEED_MS_A_TICK);
    return { elapsed, alert: this.alertSince(from) };
  }

  private get isPlaying(): boolean {
    return !(this.player.isPaused || this.player.isAtLiveEdge || this.player.isSeeking);
  }

  private alertSince(position: number): Alert | null {
    const { cursor } = this.player;
    if (cursor.position <= position) return null;
    if (!cursor.markers().some((mark) => mark.position > position && mark.kind === "alert")) return null;
    return cursor.log(LOG_LINES_SEARCHED).find((line) => line.kind === "alert")?.record ?? null;
  }
}
