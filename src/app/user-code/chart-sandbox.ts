import { messageOf } from "../../core/user-error.ts";
import type { Interval } from "../../engine/flow/bar.ts";
import type { IndicatorValues } from "../../engine/indicator-feed.ts";
import type { IndicatorSpec } from "../../engine/indicators/indicator.ts";
import {
  type IndicatorContext,
  IndicatorHistory,
  LocalIndicator,
  type StartIndicator,
} from "../../history/indicator-history.ts";
import type * as Host from "./indicator-host.ts";
import { indicatorDescription } from "./load-indicator.ts";
import { type Fault, faultOf } from "./sandbox/protocol.ts";
import { Closed, Sandbox, Stopped } from "./sandbox/sandbox.ts";

const BARS_A_QUESTION = 1024;

type Peek = NonNullable<Host.Question["peek"]>;

/** Works out users' indicators for the chart. A value is missing until the answer has come, and then `onNews` is called. */
export class ChartSandbox {
  /** Goes up with each new worker, which knows nothing of the walks so far. */
  life = 0;
  private sandbox: Sandbox<typeof Host> | null = null;
  private faults: Fault[] = [];
  private readonly open = new Set<Promise<void>>();
  private walks = 0;
  private asked = 0;

  constructor(private readonly onNews: () => void) {}

  readonly start: StartIndicator = (spec, context) =>
    spec.file === null ? new LocalIndicator(spec, context) : new SandboxedIndicator(spec, context, this, ++this.walks);

  /** What `read` gives once every value that it asks for has come. */
  async whenKnown<Result>(read: () => Result | Promise<Result>): Promise<Result> {
    for (;;) {
      const { asked } = this;
      const result = await read();
      if (this.open.size === 0 && asked === this.asked) return result;
      await Promise.all(this.open);
    }
  }

  /** A file was saved, so it runs again whatever it did before. */
  reload({ file }: IndicatorSpec): void {
    this.faults = this.faults.filter((fault) => fault.file !== file);
    this.close();
  }

  close(): void {
    this.sandbox?.close();
    this.sandbox = null;
    this.life++;
  }

  /** `onReply` gets null if the worker was replaced first. */
  ask(question: Host.Question, onReply: (reply: Host.Reply | null) => void): void {
    const answered = this.replyTo(question).then((reply) => {
      this.open.delete(answered);
      onReply(reply);
      this.onNews();
    });
    this.open.add(answered);
    this.asked++;
  }

  private async replyTo(question: Host.Question): Promise<Host.Reply | null> {
    const fault = faultOf(this.faults, question.spec.file, question.spec.key);
    if (fault) return { error: `switched off: ${fault.reason}` };
    this.sandbox ??= new Sandbox("user-code/indicator-host.js", { onEnd: (error) => this.onEnd(error) });
    try {
      return await this.sandbox.call("workOut", question);
    } catch (error) {
      return error instanceof Stopped || error instanceof Closed ? null : { error: messageOf(error) };
    }
  }

  private onEnd(error: unknown): void {
    if (error instanceof Stopped) this.faults.push(error.fault);
    this.close();
    this.onNews();
  }
}

/** It has one question open at a time, so a slow indicator is asked less often and no queue grows. */
class SandboxedIndicator extends IndicatorHistory {
  private isAsking = false;
  private life = -1;
  /** The bars that the worker's walk has had. */
  private walked = 0;
  private peeked: (Peek & { readonly values: IndicatorValues }) | null = null;

  constructor(
    spec: IndicatorSpec,
    context: IndicatorContext,
    private readonly sandbox: ChartSandbox,
    private readonly walk: number,
  ) {
    super(spec, context);
  }

  /** Always true: those that are known are drawn, and do not blink while the newest is on its way. */
  reach(count: number): boolean {
    if (this.life !== this.sandbox.life) [this.life, this.walked] = [this.sandbox.life, 0];
    const from = this.walked;
    if (from >= count) return true;
    this.ask(from, count, null, (reply) => {
      const values = "values" in reply ? reply.values : [];
      for (const row of values.slice(this.values.length - from)) this.values.push(row);
      this.walked = from + values.length;
      this.reach(count);
    });
    return true;
  }

  /** Until the answer has come, it is the last one for the same bar. */
  peek(count: number, open: Interval): IndicatorValues {
    const last = this.peeked?.count === count && !this.hasFailed ? this.peeked : null;
    if (count <= this.walked && JSON.stringify(last?.open) !== JSON.stringify(open))
      this.askToPeek({ count, open }, count);
    return last?.values ?? this.nothing;
  }

  private askToPeek(peek: Peek, from: number): void {
    this.ask(from, peek.count, peek, (reply) => {
      if ("wanted" in reply) this.askToPeek(peek, reply.wanted);
      else this.peeked = { ...peek, values: reply.values[0] };
    });
  }

  private ask(
    from: number,
    to: number,
    peek: Peek | null,
    onAnswer: (reply: Exclude<Host.Reply, { error: string }>) => void,
  ): void {
    if (this.isAsking || this.hasFailed) return;
    this.isAsking = true;
    const { walk, life, context } = this;
    const length = Math.min(to - from, BARS_A_QUESTION);
    const bars = Array.from({ length }, (_, index) => context.bars.at(from + index).row);
    const question = { walk, spec: indicatorDescription(this.spec), timeframe: context.timeframe, from, bars, peek };
    this.sandbox.ask(question, (reply) => {
      this.isAsking = false;
      if (reply && "error" in reply) this.fail(reply.error);
      else if (reply && life === this.sandbox.life) onAnswer(reply);
    });
  }
}
