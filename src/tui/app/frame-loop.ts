import type { Alert } from "../../engine/records.ts";
import { Grid } from "../../render/draw/grid.ts";
import { Compositor } from "../terminal/compositor.ts";
import { FramePacer } from "../terminal/frame-pacer.ts";
import type { Terminal } from "../terminal/terminal.ts";
import { PlaybackClock } from "./playback-clock.ts";
import type { ScreenState } from "./screen-state.ts";

const BELL = "\x07";
/** The history that one go may work out, in rough microseconds. The rest follows between frames. */
const EFFORT = 12_000;

export interface FrameLoopSetup {
  readonly state: ScreenState;
  readonly terminal: Terminal;
  readonly fps: number;
  paint(grid: Grid): void;
  /** Runs work that comes from a timer, and catches its faults. */
  guarded(work: () => void): void;
}

/** Moves time on and draws, for as long as something changes. A paused recording costs no timer and no byte. */
export class FrameLoop {
  readonly pacer: FramePacer;
  private readonly compositor = new Compositor();
  private readonly clock: PlaybackClock;
  private catchingUp: NodeJS.Immediate | undefined;
  private owesFrame = false;
  private owesBell = false;

  constructor(private readonly setup: FrameLoopSetup) {
    this.clock = new PlaybackClock(setup.state.player);
    this.pacer = new FramePacer(setup.fps, () => setup.guarded(() => this.draw()));
  }

  /** Brings the cursor up to now. A key calls it too, so that time spent paused is never played. */
  tick(): void {
    const { status, player } = this.setup.state;
    const { elapsed, alert } = this.clock.tick();
    if (this.isMoving) status.age(elapsed);
    if (alert) this.announce(player.timeline.instrument.name, alert);
  }

  /** While the terminal is behind, frames are dropped: the next one shows the latest state. */
  draw(): void {
    const { state, terminal, paint } = this.setup;
    this.owesFrame = !terminal.isReady;
    if (this.owesFrame) return;
    this.tick();
    state.size = terminal.size;
    state.player.allowWork(EFFORT);
    const bytes = this.compositor.compose(state.size, paint) + (this.owesBell ? BELL : "");
    this.owesBell = false;
    if (bytes !== "") terminal.write(bytes);
    if (state.player.isAtLiveEdge) this.pacer.restAfter(Buffer.byteLength(bytes));
    if (state.player.isUnfinished) this.catchUp(new Grid(state.size.width, state.size.height));
    if (this.isMoving || state.player.isUnfinished) this.pacer.soon();
  }

  terminalIsReady(): void {
    if (this.owesFrame) this.pacer.now();
  }

  redrawAll(): void {
    this.compositor.invalidate();
    this.pacer.now();
  }

  announce(instrument: string, { message }: Alert): void {
    this.setup.state.status.say("alert", `${instrument}: ${message}`);
    this.owesBell = true;
    this.pacer.soon();
  }

  stop(): void {
    this.pacer.stop();
    clearImmediate(this.catchingUp);
  }

  private get isMoving(): boolean {
    const { player, session } = this.setup.state;
    return !player.isPaused || player.isSeeking || session.isLive || session.progress !== null;
  }

  /** Paints where nobody sees it, which works out more history, and lets keys and the feed in between. */
  private catchUp(scratch: Grid): void {
    const { state, paint } = this.setup;
    const work = (): void => {
      state.player.allowWork(EFFORT);
      paint(scratch);
      if (state.player.isUnfinished) this.catchUp(scratch);
      else if (state.player.isPaused && !state.player.isSeeking) this.pacer.now();
    };
    clearImmediate(this.catchingUp);
    this.catchingUp = setImmediate(() => this.setup.guarded(work));
  }
}
