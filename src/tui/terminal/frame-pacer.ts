// What a live market may cost a link, where drawing down to half as often can hold it to that.
const THRIFTY_BYTES_A_MS = 8;

/** Decides when to draw: many changes make one frame, at most `fps` a second, and a key gets its frame at once. */
export class FramePacer {
  private lastFrame = -Infinity;
  private rest = 0;
  private timer: NodeJS.Timeout | null = null;
  private immediate: NodeJS.Immediate | null = null;
  private isStopped = false;

  constructor(
    private readonly fps: number,
    private readonly draw: () => void,
  ) {}

  /** Cheap enough to call for every event. */
  soon(): void {
    if (this.timer || this.immediate || this.isStopped) return;
    const wait = this.lastFrame + Math.max(1000 / this.fps, this.rest) - performance.now();
    this.timer = setTimeout(() => this.run(), Math.max(0, wait));
  }

  /** After a heavy frame, the next one waits a little longer. */
  restAfter(bytes: number): void {
    this.rest = Math.min(bytes / THRIFTY_BYTES_A_MS, 2000 / this.fps);
  }

  /** After the other keys of the same read. */
  now(): void {
    if (!this.isStopped) this.immediate ??= setImmediate(() => this.run());
  }

  stop(): void {
    this.isStopped = true;
    this.cancel();
  }

  private run(): void {
    this.cancel();
    this.lastFrame = performance.now();
    this.rest = 0;
    this.draw();
  }

  private cancel(): void {
    if (this.timer) clearTimeout(this.timer);
    if (this.immediate) clearImmediate(this.immediate);
    this.timer = this.immediate = null;
  }
}
