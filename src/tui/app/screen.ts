import type { DialogName } from "../dialogs/dialog.ts";
import type { DialogContext } from "../dialogs/dialog-context.ts";
import { DialogStack } from "../dialogs/dialog-stack.ts";
import { Grid } from "../draw/grid.ts";
import { gridText } from "../draw/print.ts";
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
  /** A dialog that was asked for before Ink had loaded, and what has been typed since. */
  private awaited: { readonly dialog: DialogName; readonly inputs: UserInput[] } | null = null;
  private settle: { quit(): void; fail(error: unknown): void } | null = null;

  constructor(session: Session, options: ScreenOptions, device: Device) {
    this.state = openingState(session, options, device);
    this.dialogs = new DialogStack({
      change: () => this.frames.pacer.now(),
      lateError: (message) => this.state.status.say("refusal", message),
    });
    this.terminal = new Terminal(device, options.mouse, {
      input: (input) => this.receive(input),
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
      fail: (error) => this.settle?.fail(error),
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
        loadInkParts()
          .then((ink) => this.adopt(ink))
          .catch(fail);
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
    else this.awaited = { dialog: name, inputs: [] };
  }

  frameText(): string {
    const grid = new Grid(this.state.size.width, this.state.size.height);
    this.state.player.allowEffort(Infinity);
    paintFrame(grid, this.state, this.ink?.layers ?? null);
    return gridText(grid);
  }

  private adopt(ink: InkParts): void {
    const { awaited } = this;
    this.ink = ink;
    this.awaited = null;
    if (awaited) this.openDialog(awaited.dialog);
    for (const input of awaited?.inputs ?? []) this.receive(input);
  }

  private receive(input: UserInput): void {
    if (this.awaited) {
      this.awaited.inputs.push(input);
      return;
    }
    try {
      this.frames.tick();
      dispatch(input, this);
      this.frames.pacer.now();
    } catch (error) {
      this.settle?.fail(error);
    }
  }

  private mention(text: string): void {
    this.state.status.mention(text);
    this.frames.pacer.soon();
  }
}
