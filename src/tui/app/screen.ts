import { setTimeout as sleep } from "node:timers/promises";
import { Grid } from "../../render/draw/grid.ts";
import { gridText } from "../../render/draw/print.ts";
import type { DialogName } from "../dialogs/dialog.ts";
import type { DialogContext } from "../dialogs/dialog-context.ts";
import { DialogStack } from "../dialogs/dialog-stack.ts";
import type { Controls } from "../keys/binding.ts";
import { dispatch } from "../keys/dispatch.ts";
import type { Device } from "../terminal/device.ts";
import type { UserInput } from "../terminal/input.ts";
import { Terminal } from "../terminal/terminal.ts";
import { FrameLoop } from "./frame-loop.ts";
import type { InkLayers } from "./ink/ink-layers.tsx";
import type { ScreenOptions } from "./options.ts";
import { paintFrame } from "./paint-frame.ts";
import { ScreenState } from "./screen-state.ts";
import type { Session } from "./session.ts";
import { TypeAhead } from "./type-ahead.ts";

/** After this, a dialog that is still working takes keys again, so that Esc can leave it. */
const LONGEST_HOLD_MS = 300;

/** All that needs Ink, which takes longer to load than everything else together. */
interface InkParts {
  readonly layers: InkLayers;
  openDialog(name: DialogName, context: DialogContext): void;
}

async function loadInkParts(): Promise<InkParts> {
  const [{ InkLayers }, { openDialog }] = await Promise.all([
    import("./ink/ink-layers.tsx"),
    import("../dialogs/open-dialog.ts"),
  ]);
  return { layers: new InkLayers(), openDialog };
}

function openingState(session: Session, options: ScreenOptions, device: Device): ScreenState {
  const state = new ScreenState(session, options, device.size);
  const { player } = state;
  if (options.at) player.goToMoment(options.at);
  else if (!session.isLive) player.openForViewing(state.timeframe);
  if (options.speed !== null) player.speed = options.speed;
  if (options.paused && player.isAtLiveEdge) player.togglePause();
  player.isPaused = options.paused;
  return state;
}

/** Joins a session, a terminal, the keys and the frames. */
export class Screen implements Controls, DialogContext {
  readonly state: ScreenState;
  readonly dialogs: DialogStack;
  private readonly terminal: Terminal;
  private readonly frames: FrameLoop;
  private ink: InkParts | null = null;
  private inkLoaded: Promise<void> = Promise.resolve();
  private readonly typeAhead = new TypeAhead((input) => this.guarded(() => this.receive(input)));
  private settle: { quit(): void; fail(error: unknown): void } | null = null;

  constructor(session: Session, options: ScreenOptions, device: Device) {
    this.state = openingState(session, options, device);
    this.dialogs = new DialogStack({
      change: () => this.frames.pacer.now(),
      busy: (work) => this.typeAhead.holdUntil(Promise.race([work, sleep(LONGEST_HOLD_MS, null, { ref: false })])),
      lateError: (message) => this.state.status.say("refusal", message),
    });
    this.terminal = new Terminal(device, options.mouse, {
      input: (input) => this.typeAhead.push(input),
      background: (isLight) => {
        this.state.followBackground(isLight);
        this.frames.pacer.now();
      },
      invalidate: () => this.redraw(),
      ready: () => this.frames.terminalIsReady(),
      print: (text) => this.mention(text),
      end: () => this.quit(),
    });
    this.frames = new FrameLoop({
      state: this.state,
      terminal: this.terminal,
      fps: options.fps,
      paint: (grid) => paintFrame(grid, this.state, this.ink?.layers ?? null, this.dialogs),
      guarded: (work) => this.guarded(work),
    });
  }

  async run(): Promise<void> {
    const unsubscribe = this.state.session.subscribe({
      change: () => this.frames.pacer.soon(),
      alert: (instrument, alert) => this.frames.announce(instrument, alert),
      message: (text) => this.mention(text),
    });
    try {
      await new Promise<void>((quit, fail) => {
        this.settle = { quit, fail };
        this.terminal.open();
        this.frames.draw();
        this.inkLoaded = loadInkParts().then((ink) => {
          this.ink = ink;
        }, fail);
      });
    } finally {
      this.settle = null;
      unsubscribe();
      this.frames.stop();
      await this.terminal.close();
    }
  }

  quit(): void {
    this.settle?.quit();
  }

  suspend(): void {
    void this.terminal.suspend();
  }

  redraw(): void {
    this.frames.redrawAll();
  }

  openDialog(name: DialogName): void {
    if (this.ink) this.ink.openDialog(name, this);
    else void this.typeAhead.holdUntil(this.inkLoaded.then(() => this.guarded(() => this.ink?.openDialog(name, this))));
  }

  frameText(): string {
    const grid = new Grid(this.state.size.width, this.state.size.height);
    this.state.player.allowWork(Infinity);
    paintFrame(grid, this.state, this.ink?.layers ?? null);
    return gridText(grid);
  }

  private receive(input: UserInput): void {
    this.frames.tick();
    dispatch(input, this);
    this.frames.pacer.now();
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
    this.state.status.mention(text);
    this.frames.pacer.soon();
  }
}
