import { BaseIndicator } from "./base-indicator.ts";

/** An indicator in two halves, so that `peek` cannot differ from `update`: one works a bar out, and one keeps it. */
export abstract class SteppedIndicator<Input, Output> extends BaseIndicator<Input, Output> {
  private latest: Output | null = null;

  /** Checks the input and changes nothing. Before `readyAt`, its result is not shown. */
  protected abstract compute(input: Input): Output;
  protected abstract keep(input: Input, output: Output): void;

  update(input: Input): Output | null {
    const output = this.compute(input);
    this.keep(input, output);
    this.latest = ++this.bars < this.readyAt ? null : output;
    return this.latest;
  }

  peek(input: Input): Output | null {
    const output = this.compute(input);
    return this.bars + 1 < this.readyAt ? null : output;
  }

  get value(): Output | null {
    return this.latest;
  }

  override reset(): void {
    super.reset();
    this.latest = null;
  }
}
