import type { Device } from "./device.ts";

const ASK_STATUS = "\x1b[5n";
const ASK_EVERY_BYTES = 2048;
const MOST_BYTES_IN_FLIGHT = 8192;
const RETRY_MS = 10;
const ASK_AGAIN_MS = 10_000;
const GIVE_UP_MS = 3000;

/**
 * The way out to the terminal, which holds one frame at most and says when it is ready for another.
 *
 * A full kernel buffer is not the only sign of a slow link: SSH takes megabytes before it pushes back, and the screen
 * would run a minute behind the keys. So every few kilobytes we ask the terminal for its status, and its answers tell
 * how much is still on the way. A terminal that never answers is paced by the kernel alone.
 */
export class Outlet {
  private unsent: Uint8Array = new Uint8Array();
  private retry: NodeJS.Timeout | undefined;
  private patience: NodeJS.Timeout | undefined;
  /** For each question not yet answered, the bytes between it and the one before. */
  private unanswered: number[] = [];
  private bytesSinceAsking = 0;
  private answers = false;

  constructor(
    private readonly device: Pick<Device, "write">,
    private readonly onReady: () => void,
  ) {}

  get isReady(): boolean {
    const inFlight = this.unanswered.reduce((sum, bytes) => sum + bytes, 0);
    return this.unsent.length === 0 && inFlight < MOST_BYTES_IN_FLIGHT;
  }

  /** An answer is on its way, and would be typed into the shell if we left now. */
  get awaitsAnswer(): boolean {
    return this.unanswered.length > 0;
  }

  send(text: string): void {
    this.bytesSinceAsking += Buffer.byteLength(text);
    if (this.answers && this.bytesSinceAsking >= ASK_EVERY_BYTES) this.sendAndAsk(text);
    else this.queue(text);
  }

  sendAndAsk(text: string): void {
    this.unanswered.push(this.bytesSinceAsking);
    this.bytesSinceAsking = 0;
    this.askAgainLater();
    this.queue(text + ASK_STATUS);
  }

  answered(): void {
    this.answers = true;
    this.unanswered.shift();
    if (this.isReady) this.onReady();
  }

  /** Drops what is unsent and writes the last words, waiting a little for a slow terminal and not for a dead one. */
  finish(text: string): void {
    clearTimeout(this.retry);
    clearTimeout(this.patience);
    this.unanswered = [];
    this.unsent = Buffer.from(text);
    const sleeper = new Int32Array(new SharedArrayBuffer(4));
    for (let waited = 0; !this.writeSome() && waited < GIVE_UP_MS; waited += RETRY_MS) {
      Atomics.wait(sleeper, 0, 0, RETRY_MS);
    }
    this.unsent = new Uint8Array();
  }

  private queue(text: string): void {
    const isRetrying = this.unsent.length > 0;
    this.unsent = isRetrying ? Buffer.concat([this.unsent, Buffer.from(text)]) : Buffer.from(text);
    if (!isRetrying && !this.writeSome()) this.retryLater();
  }

  private retryLater(): void {
    this.retry = setTimeout(() => {
      if (!this.writeSome()) this.retryLater();
      else if (this.isReady) this.onReady();
    }, RETRY_MS);
  }

  /** True when nothing is left. */
  private writeSome(): boolean {
    this.unsent = this.unsent.subarray(this.device.write(this.unsent));
    return this.unsent.length === 0;
  }

  /** An answer that was lost would hold the screen up for ever, and that to an extra question makes up for it. */
  private askAgainLater(): void {
    clearTimeout(this.patience);
    this.patience = setTimeout(() => {
      if (!this.answers) this.unanswered = [];
      if (!this.awaitsAnswer) return;
      if (this.unsent.length === 0) this.queue(ASK_STATUS);
      this.askAgainLater();
    }, ASK_AGAIN_MS).unref();
  }
}
