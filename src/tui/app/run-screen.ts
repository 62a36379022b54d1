import { setTimeout as sleep } from "node:timers/promises";
import type { Cursor } from "../../history/cursor.ts";
import type { Device } from "../terminal/device.ts";
import type { UserInput } from "../terminal/input.ts";
import { Terminal } from "../terminal/terminal.ts";
import { requireTerminal, Tty } from "../terminal/tty.ts";
import type { App, AppHost } from "./app.tsx";
import { FrameLoop } from "./frame-loop.ts";
import type { ScreenOptions } from "./options.ts";
import type { ScreenState } from "./screen-state.ts";
import type { Session } from "./session.ts";
import { findAwaitedMarkets, openingViewOf } from "./workspace.ts";

/** After this, a dialog that is still working takes keys again, so that Esc can leave it. */
const LONGEST_HOLD_MS = 300;

export interface RunOptions {
  /** Ends the screen from outside. */
  readonly signal?: AbortSignal;
  /** By default, the terminal that the process runs in. */
  readonly device?: Device;
  /** Gets the way to ask what is on screen. */
  readonly onStart?: (shown: () => { readonly cursor: Cursor; readonly timeframe: number }) => void;
}

/**
 * A command that shows no screen must not pay for Ink, so it is loaded on demand. Call this before a long read starts,
 * which would get a turn between any two steps of the import.
 */
export const loadApp = () => import("./app.tsx");

/** Shows the screen until a quit, a signal or a hang-up. However it settles, the terminal is back as it was. */
export async function runScreen(
  session: Session,
  options: ScreenOptions,
  { signal, device, onStart }: RunOptions = {},
): Promise<void> {
  if (!device && !signal?.aborted) requireTerminal();
  const { App } = await loadApp();
  if (signal?.aborted) return;
  const screen = new Screen(device ?? new Tty(), options, (host, { size }) => new App(session, options, size, host));
  const quit = (): void => screen.quit();
  signal?.addEventListener("abort", quit);
  try {
    goToOpening(screen.app.state, options);
    onStart?.(() => screen.app.state.scene());
    await screen.run();
    session.onLeave?.(openingViewOf(screen.app.state), screen.app.state.player.isAtEnd);
  } finally {
    signal?.removeEventListener("abort", quit);
    await screen.close();
  }
}

function goToOpening(state: ScreenState, { at, speed, paused, place, span }: ScreenOptions): void {
  const { player, session, pane, status, keys } = state;
  if (place && state.panes.length === 1) pane.market = place.instrument;
  findAwaitedMarkets(state);
  // The source may have been replaced by one of another time.
  const { startTime, endTime } = player.timeline;
  const holds = (time: number): boolean =>
    time >= startTime && (player.isReading || time <= endTime || pane.market !== null);
  const resumed = !at && place && (place.isClip || holds(place.time)) ? place : null;
  if (at) player.goToMoment(at);
  else if (resumed) player.goTo(resumed.time);
  else if (!session.isLive) player.openForViewing(pane.timeframe, span);
  if (speed !== null) player.speed = speed;
  if (paused && player.isAtLiveEdge) player.togglePause();
  player.isPaused = paused || (resumed !== null && speed === null);
  if (!resumed) return;
  const note = session.notes.all.find(({ time }) => time === resumed.time)?.text;
  status.show(
    "step",
    note ||
      (resumed.isClip
        ? "This is the clip's moment."
        : `This is where you left it. ${keys.label("start")} goes to the start.`),
  );
}

/** Runs the application on a terminal. */
class Screen {
  readonly app: App;
  private readonly terminal: Terminal;
  private readonly frames: FrameLoop;
  private readonly typeAhead: UserInput[] = [];
  private holds = 0;
  private settle: { quit(): void; fail(error: unknown): void } | null = null;

  constructor(device: Device, { mouse, fps }: ScreenOptions, mount: (host: AppHost, device: Device) => App) {
    const host: AppHost = {
      change: () => this.frames.pacer.now(),
      busy: (work) => void this.holdKeys(work),
      redraw: () => this.frames.redrawAll(),
      suspend: () => void this.terminal.suspend(),
      quit: () => this.quit(),
    };
    this.app = mount(host, device);
    this.terminal = new Terminal(device, mouse, {
      input: (input) => this.onInput(input),
      background: (isLight) => {
        this.app.state.followBackground(isLight);
        this.frames.pacer.now();
      },
      invalidate: host.redraw,
      ready: () => this.frames.terminalIsReady(),
      print: (text) => this.mention(text),
      end: host.quit,
    });
    this.frames = new FrameLoop(this.app, this.terminal, fps, (work) => this.guarded(work));
  }

  async run(): Promise<void> {
    const unsubscribe = this.app.state.session.subscribe({
      change: () => this.frames.pacer.soon(),
      alert: (instrument, alert) => this.frames.announce(instrument, alert),
      message: (text) => this.mention(text),
    });
    await new Promise<void>((quit, fail) => {
      this.settle = { quit, fail };
      this.terminal.open();
      this.app.greet();
      this.frames.start();
    }).finally(unsubscribe);
  }

  quit(): void {
    this.settle?.quit();
  }

  async close(): Promise<void> {
    this.settle = null;
    this.frames.stop();
    // While the terminal still listens for signals: left alone with one, Ink's listener would kill the process.
    this.app.unmount();
    await this.terminal.close();
  }

  private onInput(input: UserInput): void {
    if (this.holds > 0) this.typeAhead.push(input);
    else {
      this.guarded(() => {
        this.frames.tick();
        this.app.onInput(input);
        this.frames.pacer.now();
      });
    }
  }

  /** Keeps keys back while a dialog may be about to close, so that each goes where the user meant it. */
  private async holdKeys(work: Promise<void>): Promise<void> {
    this.holds++;
    await Promise.race([work, sleep(LONGEST_HOLD_MS, null, { ref: false })]);
    this.holds--;
    for (const input of this.typeAhead.splice(0)) this.onInput(input);
  }

  /** Does nothing once the screen has ended, and ends it on a fault. */
  private guarded(work: () => void): void {
    try {
      if (this.settle) work();
    } catch (error) {
      this.settle?.fail(error);
    }
  }

  private mention(text: string): void {
    this.app.state.status.mention(text);
    this.frames.pacer.soon();
  }
}
