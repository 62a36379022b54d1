import type { Alert } from "../../engine/records.ts";
import { Grid } from "../../render/draw/grid.ts";
import { Compositor } from "../terminal/compositor.ts";
import { FramePacer } from "../terminal/frame-pacer.ts";
import type { Terminal } from "../terminal/terminal.ts";
import type { App } from "./app.tsx";
import { findAwaitedMarkets } from "./workspace.ts";

const BELL = "\x07";
/** After an alert has rung, so long passes before the next one does. */
const QUIET_MS = 5000;
/** The history that one go may work out, in rough microseconds. The rest follows between frames. */
const WORK_BUDGET = 12_000;
/** After a longer silence, such as a Ctrl+Z, playing goes on from where it was. */
const LONGEST_TICK_MS = 3000;
const FULL_SPEED_MS_A_TICK = 30;
const LOG_LINES_SEARCHED = 20;

/** Moves time on and draws, for as long as something changes. A paused recording costs no timer and no byte. */
export class FrameLoop {
  readonly pacer: FramePacer;
  private readonly compositor = new Compositor();
  private lastTick = 0;
  private catchingUp: NodeJS.Immediate | undefined;
  private owesFrame = false;
  private owesBell = false;
  private lastRing = -Infinity;

  /** `guarded` runs work that comes from a timer, and catches its faults. */
  constructor(
    private readonly app: App,
    private readonly terminal: Terminal,
    fps: number,
    private readonly guarded: (work: () => void) => void,
  ) {
    this.pacer = new FramePacer(fps, () => guarded(() => this.draw()));
  }

  start(): void {
    this.lastTick = performance.now();
    this.draw();
  }

  /** Brings the cursor up to now. A key calls it too, so that time spent paused is never played. */
  tick(): void {
    const { status, player, session } = this.app.state;
    session.visit?.beforeFrame();
    findAwaitedMarkets(this.app.state);
    const now = performance.now();
    const elapsed = Math.min(now - this.lastTick, LONGEST_TICK_MS);
    this.lastTick = now;
    const from = this.isPlaying ? player.cursor.position : Infinity;
    do player.tick(elapsed);
    while (player.speed === Infinity && this.isPlaying && performance.now() - now < FULL_SPEED_MS_A_TICK);
    if (this.isMoving) status.age(elapsed, player.isPaused);
    const alert = this.alertSince(from);
    if (alert) this.announce(player.timeline.instrument.name, alert);
  }

  terminalIsReady(): void {
    if (this.owesFrame) this.pacer.now();
  }

  redrawAll(): void {
    this.compositor.invalidate();
    this.pacer.now();
  }

  announce(instrument: string, { message }: Alert): void {
    const { status, isMuted } = this.app.state;
    const now = performance.now();
    const isFlood = now - this.lastRing < QUIET_MS;
    // In a flood, the answer to a key must have time to be read. The log has every alert.
    if (!isFlood || !status.current || status.current.kind === "alert")
      status.show("alert", `${instrument}: ${message}`);
    if (!isFlood) this.lastRing = now;
    this.owesBell ||= !isFlood && !isMuted;
    this.pacer.soon();
  }

  stop(): void {
    this.pacer.stop();
    clearImmediate(this.catchingUp);
  }

  private get isPlaying(): boolean {
    const { player } = this.app.state;
    return !(player.isPaused || player.isAtLiveEdge || player.isSeeking);
  }

  private get isMoving(): boolean {
    const { player, session } = this.app.state;
    return !player.isPaused || player.isSeeking || session.isLive || session.progress !== null;
  }

  /** The last recorded alert that playing has passed. */
  private alertSince(position: number): Alert | null {
    const { cursor } = this.app.state.player;
    if (cursor.position <= position) return null;
    if (!cursor.markers().some((marker) => marker.position > position && marker.kind === "alert")) return null;
    return cursor.log(LOG_LINES_SEARCHED).find((line) => line.kind === "alert")?.record ?? null;
  }

  /** While the terminal is behind, frames are dropped: the next one shows the latest state. */
  private draw(): void {
    const { app, terminal } = this;
    const { state } = app;
    this.owesFrame = !terminal.isReady;
    if (this.owesFrame) return;
    this.tick();
    state.size = terminal.size;
    state.player.allowWork(WORK_BUDGET);
    const bytes = this.compositor.compose(state.size, (grid) => app.paint(grid)) + (this.owesBell ? BELL : "");
    this.owesBell = false;
    if (bytes !== "") terminal.write(bytes);
    state.session.visit?.onFrame();
    if (state.player.isAtLiveEdge) this.pacer.restAfter(Buffer.byteLength(bytes));
    if (state.player.isUnfinished) this.catchUp(new Grid(state.size.width, state.size.height));
    if (this.isMoving || state.player.isUnfinished) this.pacer.soon();
  }

  /** Paints where nobody sees it, which works out more history, and lets keys and the feed in between. */
  private catchUp(scratch: Grid): void {
    const { player } = this.app.state;
    const work = (): void => {
      player.allowWork(WORK_BUDGET);
      this.app.paint(scratch);
      if (player.isUnfinished) this.catchUp(scratch);
      else if (player.isPaused && !player.isSeeking) this.pacer.now();
    };
    clearImmediate(this.catchingUp);
    this.catchingUp = setImmediate(() => this.guarded(work));
  }
}
