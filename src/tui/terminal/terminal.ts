import { setTimeout as sleep } from "node:timers/promises";
import type { Size } from "../../render/draw/surface.ts";
import type { Device } from "./device.ts";
import type { Input, UserInput } from "./input.ts";
import { InputDecoder } from "./input-decoder.ts";
import { Outlet } from "./outlet.ts";

// The alternate screen, no cursor, no wrapping at the right edge, and pastes marked as such.
const TAKE_OVER = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h";
const GIVE_BACK = "\x1b[?2026l\x1b[0m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
const MOUSE_ON = "\x1b[?1002h\x1b[?1006h";
const MOUSE_OFF = "\x1b[?1006l\x1b[?1002l";
const ASK_BACKGROUND = "\x1b]11;?\x1b\\";

const ESCAPE_KEY_MS = 50;
const REST_OF_SEQUENCE_MS = 1000;
const LAST_ANSWER_MS = 1000;
const POLL_MS = 5;

export interface TerminalListener {
  input(input: UserInput): void;
  background(isLight: boolean): void;
  /** What the terminal shows is no longer known, as after a resize. */
  invalidate(): void;
  /** It has caught up, and can take a frame again. */
  ready(): void;
  /** A line that other code printed. */
  print(text: string): void;
  end(): void;
}

/** A terminal that we have taken over, and give back as it was whatever happens. */
export class Terminal {
  private readonly decoder = new InputDecoder();
  private readonly outlet: Outlet;
  private state: "ours" | "leaving" | "away" | "closed" = "away";
  private restOfInput: NodeJS.Timeout | undefined;

  constructor(
    private readonly device: Device,
    private readonly wantsMouse: boolean,
    private readonly listener: TerminalListener,
  ) {
    this.outlet = new Outlet(device, listener.ready);
  }

  get size(): Size {
    return this.device.size;
  }

  /** False while earlier frames are still on their way. A frame that falls due then is dropped. */
  get isReady(): boolean {
    return this.state === "ours" && this.outlet.isReady;
  }

  open(): void {
    this.device.listen({
      data: (text) => this.read(text),
      resize: this.listener.invalidate,
      suspend: () => void this.suspend(),
      resume: () => this.resume(),
      end: this.listener.end,
      exit: () => this.giveBack(),
      print: this.listener.print,
    });
    this.takeOver();
    this.outlet.sendAndAsk(ASK_BACKGROUND);
  }

  write(frame: string): void {
    this.outlet.send(frame);
  }

  async suspend(): Promise<void> {
    if (this.state !== "ours") return;
    await this.leave();
    if (this.isClosed) return;
    this.device.stopProcess();
    this.resume();
  }

  async close(): Promise<void> {
    await this.leave();
    this.state = "closed";
    clearTimeout(this.restOfInput);
    this.device.close();
  }

  private get isClosed(): boolean {
    return this.state === "closed";
  }

  private takeOver(): void {
    this.device.setRawMode(true);
    if (this.state === "away") this.outlet.send(TAKE_OVER + (this.wantsMouse ? MOUSE_ON : ""));
    this.state = "ours";
  }

  private resume(): void {
    if (this.state === "leaving" || this.isClosed) return;
    // After a stop that we could not see coming, the shell has changed the mode without Node knowing.
    this.device.setRawMode(false);
    this.takeOver();
    this.listener.invalidate();
  }

  private async leave(): Promise<void> {
    if (this.state === "ours") this.state = "leaving";
    for (let waited = 0; this.outlet.awaitsAnswer && waited < LAST_ANSWER_MS; waited += POLL_MS) await sleep(POLL_MS);
    this.giveBack();
  }

  private giveBack(): void {
    if (this.state === "away" || this.isClosed) return;
    this.state = "away";
    this.outlet.finish((this.wantsMouse ? MOUSE_OFF : "") + GIVE_BACK);
    this.device.setRawMode(false);
  }

  private read(text: string): void {
    clearTimeout(this.restOfInput);
    this.deliver(this.decoder.decode(text));
    if (!this.decoder.isWaiting) return;
    const timer = setTimeout(
      // A busy process runs timers before it reads, so the rest may be there already.
      () => setImmediate(() => this.restOfInput === timer && this.deliver(this.decoder.giveUp())),
      this.decoder.mayBeEscapeKey ? ESCAPE_KEY_MS : REST_OF_SEQUENCE_MS,
    );
    this.restOfInput = timer;
  }

  private deliver(inputs: readonly Input[]): void {
    for (const input of inputs) {
      if (input.kind === "status") this.outlet.answered();
      else if (input.kind === "background") this.listener.background(input.isLight);
      else if (this.state === "ours") this.listener.input(input);
    }
  }
}
