import { messageOf } from "../../core/user-error.ts";
import { type AlertRule, indicatorsIn, type Operand } from "../../engine/alerts/alert-rule.ts";
import type { ExitLevels, Latency, Signal } from "../../engine/records.ts";
import { slownessOf } from "../../engine/strategies/latency-meter.ts";
import {
  descriptionOf,
  distinctStrategies,
  type StrategySpec,
  standIn,
} from "../../engine/strategies/strategy-spec.ts";
import type { TraderSetup } from "../../engine/trader.ts";
import type { RunContext, TraderRun } from "../../history/trader-run.ts";
import { bytesBehind, encodeChunk } from "../../tape/chunk-codec.ts";
import { indicatorDescription } from "./load-indicator.ts";
import { type Neighbours, NO_NEIGHBOURS, OtherBars } from "./other-bars.ts";
import { type Fault, faultOf } from "./sandbox/protocol.ts";
import { Sandbox, Stopped } from "./sandbox/sandbox.ts";
import type * as Host from "./trader-host.ts";

// Two, so that the worker has the next portion at hand. Whatever else it has yet to read stays in the log.
const PORTIONS_AHEAD = 2;
const BARS_IN_A_PORTION = 1000;
// At the live edge, a message for each event would cost more than the strategies do. None waits that closes a bar.
const GATHER_FOR = 250;
// How often a run looks whether the other markets have come far enough, and after how long it says that they have not.
const LOOK_AGAIN_AFTER = 50;
const LONG_WAIT = 30_000;
const CLOSE_WHEN_IDLE = 10_000;

type HostSandbox = Sandbox<typeof Host, Host.Progress>;

export function holdsUserCode({ strategies, alerts = [] }: TraderSetup): boolean {
  return [...strategies, ...alerts.flatMap(indicatorsIn)].some(({ file }) => file !== null);
}

function plainRule(rule: AlertRule): Host.PlainRule {
  const plain = (operand: Operand): Host.PlainOperand =>
    operand.kind === "indicator" ? { ...operand, spec: indicatorDescription(operand.spec) } : operand;
  return rule.kind === "signal" ? rule : { ...rule, left: plain(rule.left), right: plain(rule.right) };
}

/** One worker for the traders of all markets. After a fault they start again in another, with the culprit off. */
export class TraderSandbox {
  readonly faults: Fault[] = [];
  /** The other markets that strategies named and did not find. */
  readonly missed = new Set<string>();
  private readonly said = new Set<string>();
  private readonly runs = new Map<number, SandboxedRun>();
  private sandbox: HostSandbox | null = null;
  private lastRun = 0;
  private describing = 0;
  private idle: NodeJS.Timeout | undefined;

  constructor(
    readonly say: (message: string) => void,
    readonly neighbours = (): Neighbours => NO_NEIGHBOURS,
  ) {}

  get worker(): HostSandbox {
    this.sandbox ??= new Sandbox("user-code/trader-host.js", {
      onNews: (progress) => this.runs.get(progress.run)?.onProgress(progress),
      onEnd: (error) => this.onEnd(error),
    });
    return this.sandbox;
  }

  /** A user's strategy without its code. One that has to be stopped while it loads comes back switched off. */
  async describe(text: string): Promise<StrategySpec> {
    this.describing++;
    try {
      return standIn(await this.worker.call("describe", text, this.faults), () => {
        throw new Error(`${text} can only be run in a sandbox.`);
      });
    } catch (error) {
      if (error instanceof Stopped) return await this.describe(text);
      throw error;
    } finally {
      this.describing--;
      this.closeWhenIdle(CLOSE_WHEN_IDLE);
    }
  }

  start(setup: TraderSetup, context: RunContext): TraderRun {
    const id = ++this.lastRun;
    const run = new SandboxedRun(id, setup, context, this);
    this.runs.set(id, run);
    return run;
  }

  stop(id: number): void {
    this.runs.delete(id);
    this.sandbox?.call("stop", id).catch(() => {});
    this.closeWhenIdle(0);
  }

  /** Once for each topic, however many markets it is true of. */
  sayOnce(message: string, topic = message): void {
    if (!this.said.has(topic)) this.say(message);
    this.said.add(topic);
  }

  /** A fault of ours in the worker must no more stop a recording than a user's may. */
  giveUp(run: SandboxedRun, error: unknown): void {
    run.abandon();
    this.say(`The strategies and alerts have stopped. ${messageOf(error)}`);
  }

  private closeWhenIdle(delay: number): void {
    clearTimeout(this.idle);
    this.idle = setTimeout(() => {
      if (this.runs.size + this.describing > 0) return;
      this.sandbox?.close();
      this.sandbox = null;
    }, delay).unref();
  }

  private onEnd(error: unknown): void {
    this.sandbox = null;
    const runs = [...this.runs.values()];
    if (!(error instanceof Stopped)) {
      for (const run of runs) this.giveUp(run, error);
      return;
    }
    this.faults.push(error.fault);
    this.say(error.message);
    // Calls are served in order, so it happened in the run that has waited longest.
    const [scene] = runs.toSorted((a, b) => a.waitingSince - b.waitingSince);
    for (const run of runs) run.restart(run === scene ? error.fault.time : null);
  }
}

let portionsSent = 0;

/** Feeds one timeline's log to a trader in the worker, and puts its records into the history. */
class SandboxedRun implements TraderRun {
  position: number;
  private readonly strategies: readonly StrategySpec[];
  private readonly stops = new Map<string, Pick<Host.Retirement, "position" | "time">>();
  private latencies = new Map<string, Latency | null>();
  /** Null until the worker has been told of this run. `open` numbers the calls that it has not answered. */
  private sent: {
    position: number;
    bars: number;
    readonly barsBefore: number;
    readonly open: number[];
    readonly others: OtherBars;
  } | null = null;
  private wait: { readonly since: number; isSaid: boolean } | null = null;
  private nextLook: NodeJS.Timeout | null = null;
  private gathering: { readonly closedUntil: number; readonly timer: NodeJS.Timeout } | null = null;
  private isOver = false;

  constructor(
    private readonly id: number,
    private readonly setup: TraderSetup,
    private readonly context: RunContext,
    private readonly sandbox: TraderSandbox,
  ) {
    this.position = context.past.first;
    this.strategies = distinctStrategies(setup.strategies);
  }

  get waitingSince(): number {
    return this.sent?.open[0] ?? Number.MAX_SAFE_INTEGER;
  }

  latency(strategy: string): Latency | null {
    return this.latencies.get(strategy) ?? null;
  }

  advance(): boolean {
    const { past, pipeline, secondBars } = this.context;
    if (this.isOver) {
      this.position = past.edge;
      return true;
    }
    // The log was trimmed ahead of it.
    if (this.sent && this.sent.position < past.log.first && this.sent.open.length === 0) this.sent = null;
    const sent = this.sent ?? this.begin();
    if (sent === null) return true;
    if (sent.open.length >= PORTIONS_AHEAD || sent.position < past.log.first) return true;
    if (sent.bars < sent.barsBefore) {
      const length = Math.min(BARS_IN_A_PORTION, sent.barsBefore - sent.bars);
      const last = { kind: "candle", time: secondBars.at(sent.bars + length - 1).end } as const;
      if (!this.readOthers(sent.others, last.time)) return false;
      if (this.isHeldUp(sent.others.awaitedBy(last))) return true;
      const rows = Array.from({ length }, () => secondBars.at(sent.bars++).row);
      this.await(this.sandbox.worker.call("warmUp", this.id, rows));
    } else if (sent.position < past.edge) {
      if (this.gathering?.closedUntil === pipeline.market.closedUntil) return true;
      const { first, events } = past.log.chunkAt(sent.position);
      const due = events.slice(sent.position - first, past.edge - first);
      if (
        !this.readOthers(
          sent.others,
          due.reduce((latest, { time }) => Math.max(latest, time), 0),
        )
      )
        return false;
      if (this.isHeldUp(sent.others.awaitedBy(due[0]))) return true;
      const held = due.findIndex((event) => sent.others.awaitedBy(event) !== undefined);
      const end = sent.position + (held < 0 ? due.length : held);
      this.feed(sent.position, end);
      sent.position = end;
      if (sent.position >= past.edge) this.gather();
    }
    return sent.position >= past.edge && sent.bars >= sent.barsBefore;
  }

  stop(): void {
    this.isOver = true;
    clearTimeout(this.gathering?.timer);
    clearTimeout(this.nextLook ?? undefined);
    this.sandbox.stop(this.id);
  }

  abandon(): void {
    [this.isOver, this.sent] = [true, null];
    this.context.wake();
  }

  /** `time` is how far the culprit had got in this market, if that is known. */
  restart(time: number | null): void {
    this.noteStops(time);
    this.sent = null;
    this.context.wake();
  }

  onProgress({ records, position }: Host.Progress): void {
    for (const record of records) if (!this.isOver) this.context.history.add(record);
    this.position = Math.max(this.position, position);
  }

  /** False if there is more to read at once. */
  private readOthers(others: OtherBars, time: number): boolean {
    const isRead = others.readUntil(time);
    const bars = others.takeBars();
    if (bars.length > 0) this.await(this.sandbox.worker.call("addOtherBars", this.id, bars));
    return isRead;
  }

  private isHeldUp(awaited: string | undefined): boolean {
    if (awaited === undefined) {
      this.wait = null;
      return false;
    }
    this.wait ??= { since: performance.now(), isSaid: false };
    if (!this.wait.isSaid && performance.now() - this.wait.since > LONG_WAIT) {
      this.wait.isSaid = true;
      this.sandbox.say(
        `The strategies on ${this.context.pipeline.instrument.name} are waiting for the bars of ${awaited}.`,
      );
    }
    this.nextLook ??= setTimeout(() => {
      this.nextLook = null;
      this.context.wake();
    }, LOOK_AGAIN_AFTER);
    return true;
  }

  /** Null while a market that is not there may yet come. Those that are opened together come within one wait. */
  private findOthers(): OtherBars | null {
    const neighbours = this.sandbox.neighbours();
    const others = new OtherBars(this.strategies, neighbours);
    const mayCome = this.wait === null || this.nextLook !== null || neighbours.expectsMarkets();
    if (this.isHeldUp(mayCome ? others.missing[0] : undefined)) return null;
    for (const typed of others.missing) this.sandbox.missed.add(typed);
    for (const [label, fault] of others.faults) this.sandbox.sayOnce(`${label} is switched off: ${fault}.`);
    return others;
  }

  private gather(): void {
    clearTimeout(this.gathering?.timer);
    const timer = setTimeout(() => {
      this.gathering = null;
      this.context.wake();
    }, GATHER_FOR);
    this.gathering = { closedUntil: this.context.pipeline.market.closedUntil, timer };
  }

  private noteStops(time: number | null): void {
    for (const { file, text, label } of this.strategies) {
      if (this.stops.has(label) || !faultOf(this.sandbox.faults, file, text)) continue;
      this.stops.set(label, { position: this.position, time: time ?? -Infinity });
    }
  }

  private begin(): SandboxedRun["sent"] {
    const others = this.findOthers();
    if (others === null) return null;
    const { past, pipeline, market } = this.context;
    const { combine, paper, timeframe, alerts = [] } = this.setup;
    const checkpoint = past.checkpointBefore(past.first);
    const state = past.stateAt(checkpoint);
    this.noteStops(null);
    const sent = { position: checkpoint.position, bars: 0, barsBefore: state.flow.counts.secondBars, open: [], others };
    this.sent = sent;
    this.await(
      this.sandbox.worker.call("start", this.id, {
        ...{ combine, paper, timeframe, market, state },
        instrument: pipeline.instrument,
        strategies: this.strategies.map((spec) => ({
          ...descriptionOf(spec),
          fault: spec.fault ?? others.faults.get(spec.label) ?? null,
        })),
        alerts: alerts.map(plainRule),
        faults: this.sandbox.faults,
        retirements: this.retirements(),
        position: sent.position,
        known: this.position,
      }),
    );
    return sent;
  }

  private retirements(): Host.Retirement[] {
    const { history } = this.context;
    return this.strategies.flatMap(({ file, text, label }) => {
      const [stop, fault] = [this.stops.get(label), faultOf(this.sandbox.faults, file, text)];
      if (!stop || !fault) return [];
      const signals: Signal[] = [];
      for (const { kind, record } of history.log.knownAt(this.position)) {
        if (kind === "signal" && record.strategy === label) signals.push(record);
      }
      const isKnown = history.strategiesAt(this.position).some((at) => at.strategy === label && at.mode === "failed");
      const adjustments: [number, ExitLevels][] = [];
      for (const { time, adjustment } of history.reportsAt(label, this.position)) {
        if (adjustment) adjustments.push([time, adjustment]);
      }
      return { ...stop, label, reason: fault.reason, signals, adjustments, isKnown };
    });
  }

  /** Both positions lie in one chunk. */
  private feed(from: number, end: number): void {
    const { past } = this.context;
    const { first, events } = past.log.chunkAt(from);
    const stored = from === first && end === first + events.length ? bytesBehind(events) : undefined;
    const chunk = new Uint8Array(stored ?? encodeChunk(events.slice(from - first, end - first)));
    const counts = new Uint8Array(end - from);
    past.scan(from, end, (_, index) => ++counts[index - from] > 0);
    const answer = this.sandbox.worker.call("feed", this.id, { from, chunk, counts });
    this.await(answer.then((latencies) => this.noteLatencies(latencies)));
  }

  private noteLatencies(latencies: Map<string, Latency | null>): void {
    this.latencies = latencies;
    for (const [label, latency] of latencies) {
      const slowness = slownessOf(label, latency);
      if (slowness !== null) this.sandbox.sayOnce(slowness, label);
    }
  }

  private await(answer: Promise<unknown>): void {
    const { sent } = this;
    sent?.open.push(portionsSent++);
    answer.then(
      () => {
        sent?.open.shift();
        if (!this.isOver) this.context.wake();
      },
      (error) => sent === this.sent && !this.isOver && this.sandbox.giveUp(this, error),
    );
  }
}
