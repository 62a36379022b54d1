const SHOW_AFTER = 400;
const DRAW_EVERY = 100;
const WIDEST_BAR = 30;
const CLEAR_LINE = "\r\x1b[K";

type Output = Pick<NodeJS.WriteStream, "isTTY" | "columns" | "write">;

/** One line on a terminal, for work that turns out to be long. Anywhere else it writes nothing. */
export class ProgressBar {
  private readonly started: number;
  private drawAt: number;
  private isShown = false;

  constructor(
    private readonly label: string,
    private readonly output: Output = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.started = now();
    this.drawAt = this.started + SHOW_AFTER;
  }

  /** `done` is from 0 to 1. */
  update(done: number): void {
    if (!this.output.isTTY || this.now() < this.drawAt) return;
    this.drawAt = this.now() + DRAW_EVERY;
    const secondsLeft = Math.ceil((((this.now() - this.started) / 1000) * (1 - done)) / done);
    const figures = `${Math.floor(done * 100)}%`.padStart(4) + (done > 0.05 ? `  ${secondsLeft} s left` : "");
    const columns = this.output.columns || 80;
    const width = Math.max(0, Math.min(WIDEST_BAR, columns - this.label.length - 22));
    const bar = "#".repeat(Math.round(done * width)).padEnd(width, ".");
    this.output.write(CLEAR_LINE + `${this.label} [${bar}] ${figures}`.slice(0, columns - 1));
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) this.output.write(CLEAR_LINE);
    this.isShown = false;
  }
}

/** A progress bar for one task after another. It goes when a task is done. */
export class TaskBar {
  private shown: { task: string; bar: ProgressBar } | null = null;

  update(task: string, done: number): void {
    if (this.shown?.task !== task || done >= 1) this.clear();
    if (done >= 1) return;
    this.shown ??= { task, bar: new ProgressBar(task) };
    this.shown.bar.update(done);
  }

  clear(): void {
    this.shown?.bar.clear();
    this.shown = null;
  }
}
