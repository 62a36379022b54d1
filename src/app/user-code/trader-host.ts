// In a sandbox: whole traders, each on a pipeline of its own that is fed the timeline's log.
import { getHeapStatistics } from "node:v8";
import type { Instrument } from "../../core/instrument.ts";
import { messageOf } from "../../core/user-error.ts";
import type { AlertRule, LevelRule, Operand, SignalRule } from "../../engine/alerts/alert-rule.ts";
import { BarRow } from "../../engine/flow/bar-row.ts";
import type { MarketOptions, MarketState } from "../../engine/flow/market.ts";
import type { IndicatorSpec } from "../../engine/indicators/indicator.ts";
import { Pipeline } from "../../engine/pipeline.ts";
import {
  type ExitLevels,
  type Latency,
  recordingListener,
  type Signal,
  type TraderRecord,
} from "../../engine/records.ts";
import { OtherMarkets } from "../../engine/strategies/other-markets.ts";
import type { Answer } from "../../engine/strategies/strategy.ts";
import {
  descriptionOf,
  type StrategyDescription,
  type StrategySpec,
  standIn,
} from "../../engine/strategies/strategy-spec.ts";
import { Trader, type TraderSetup } from "../../engine/trader.ts";
import { decodeChunk } from "../../tape/chunk-codec.ts";
import { type IndicatorDescription, loadIndicator } from "./load-indicator.ts";
import { loadStrategy } from "./load-strategy.ts";
import type { NamedBar } from "./other-bars.ts";
import { postNews, shareTimeAmong } from "./sandbox/guard.ts";
import { type Fault, faultOf } from "./sandbox/protocol.ts";

export type PlainOperand =
  | Exclude<Operand, { kind: "indicator" }>
  | (Omit<Extract<Operand, { kind: "indicator" }>, "spec"> & { readonly spec: IndicatorDescription });

export type PlainRule = SignalRule | (Omit<LevelRule, "left" | "right"> & Record<"left" | "right", PlainOperand>);

/** A strategy that was stopped. Its answers are given again in its place, so that every account stays as it was. */
export interface Retirement {
  readonly label: string;
  readonly reason: string;
  readonly signals: readonly Signal[];
  readonly adjustments: readonly [time: number, levels: ExitLevels][];
  /** It is switched off once both have been reached. */
  readonly position: number;
  readonly time: number;
  /** An earlier worker has reported that. */
  readonly isKnown: boolean;
}

export interface RunStart extends Pick<TraderSetup, "combine" | "paper" | "timeframe"> {
  readonly instrument: Instrument;
  readonly market: MarketOptions;
  readonly strategies: readonly StrategyDescription[];
  readonly alerts: readonly PlainRule[];
  readonly faults: readonly Fault[];
  readonly retirements: readonly Retirement[];
  readonly position: number;
  readonly state: MarketState;
  /** Records up to this position are not wanted again. */
  readonly known: number;
}

/** Events of the log, from the index `from` on. */
export interface Portion {
  readonly from: number;
  readonly chunk: Uint8Array;
  /** For each of them, 0 if it is a repeat that changes nothing. */
  readonly counts: Uint8Array;
}

export interface Progress {
  readonly run: number;
  readonly records: readonly TraderRecord[];
  readonly position: number;
}

const loaded = { strategies: new Map<string, StrategySpec>(), indicators: new Map<string, IndicatorSpec>() };
const runs = new Map<number, HostedRun>();

async function strategyOf(text: string, faults: readonly Fault[]): Promise<StrategySpec> {
  const spec = loaded.strategies.get(text) ?? (await loadStrategy(text, faults));
  loaded.strategies.set(text, spec);
  return spec;
}

/** The answer that gave a signal. A detail that is null counts as absent. */
function answerOf({ time, strategy, action, intent, price, streak, backfill, ...details }: Signal): Answer {
  const { reason, confidence, trigger, metadata } = details;
  return {
    action: intent ?? action,
    ...(intent === "flat" ? { reason, confidence, trigger, metadata } : details),
  } as Answer;
}

function replaying(described: StrategyDescription, past?: Retirement): StrategySpec {
  const answers = new Map<number, Answer>(past?.signals.map((signal) => [signal.time, answerOf(signal)]));
  for (const [time, levels] of past?.adjustments ?? []) answers.set(time, { action: "adjust", ...levels });
  return standIn({ ...described, fault: null }, () => ({ onBar: ({ end }) => answers.get(end) }));
}

async function strategiesOf({ strategies, retirements, faults }: RunStart): Promise<StrategySpec[]> {
  const specs: StrategySpec[] = [];
  for (const described of strategies) {
    const { label, text } = described;
    const retirement = retirements.find((each) => each.label === label);
    if (retirement) specs.push(replaying(described, retirement));
    else if (described.fault !== null) specs.push({ ...replaying(described), fault: described.fault });
    else {
      // Its file may have been spoilt since it was described.
      const spoilt = (error: unknown): StrategySpec => ({ ...replaying(described), fault: messageOf(error) });
      specs.push(await strategyOf(text, faults).then((spec) => ({ ...spec, label }), spoilt));
    }
  }
  return specs;
}

async function operandOf(operand: PlainOperand, faults: readonly Fault[]): Promise<Operand> {
  if (operand.kind !== "indicator") return operand;
  const { file, key } = operand.spec;
  try {
    const fault = faultOf(faults, file, key);
    if (fault) throw new Error(fault.reason);
    const spec = loaded.indicators.get(key) ?? (await loadIndicator(operand.spec));
    loaded.indicators.set(key, spec);
    return { ...operand, spec };
  } catch (error) {
    const create = (): never => {
      throw error;
    };
    return { ...operand, spec: { ...operand.spec, create } };
  }
}

async function alertsOf({ alerts, faults }: RunStart): Promise<AlertRule[]> {
  const rules: AlertRule[] = [];
  for (const rule of alerts) {
    if (rule.kind === "signal") rules.push(rule);
    else rules.push({ ...rule, left: await operandOf(rule.left, faults), right: await operandOf(rule.right, faults) });
  }
  return rules;
}

class HostedRun {
  readonly trader: Trader;
  readonly pipeline: Pipeline;
  readonly otherMarkets = new OtherMarkets();
  private position: number;
  private retirements: readonly Retirement[];
  private records: TraderRecord[] = [];
  private hasEntry = false;
  /** While a strategy is being switched off, whether that is news. */
  private isNews: boolean | null = null;

  constructor(
    private readonly id: number,
    readonly start: RunStart,
    setup: TraderSetup,
  ) {
    this.position = start.position;
    this.retirements = start.retirements;
    const listener = recordingListener(
      () => this.position,
      (record) => this.add(record),
    );
    this.trader = new Trader({ ...setup, otherMarkets: this.otherMarkets }, listener);
    this.pipeline = new Pipeline(start.instrument, start.market).observe(this.trader);
    this.pipeline.market.restore(start.state);
  }

  feed({ from, chunk, counts }: Portion): void {
    const events = decodeChunk(chunk, this.start.instrument.name)?.events;
    if (events === undefined) throw new Error("The events for a strategy's thread could not be decoded.");
    for (let index = 0; index < events.length; index++) {
      if (counts[index] === 0) continue;
      if (this.retirements.length > 0) this.retire(events[index].time, from + index + 1);
      this.position = from + index + 1;
      this.pipeline.reapply(events[index]);
      // At once, since the next event may be the one that never returns.
      if (this.hasEntry) this.report();
    }
    this.position = from + events.length;
    this.retire(this.pipeline.market.time, this.position);
    this.report();
  }

  private retire(time: number, reportedAt: number): void {
    const due = this.retirements.filter((each) => this.position >= each.position && time >= each.time);
    this.retirements = this.retirements.filter((each) => !due.includes(each));
    this.position = reportedAt;
    for (const { label, reason, isKnown } of due) {
      this.isNews = !isKnown;
      this.trader.switchOff(label, reason, time);
    }
    this.isNews = null;
  }

  private add(record: TraderRecord): void {
    if (!(this.isNews ?? (this.start.known <= this.start.position || record.position > this.start.known))) return;
    this.records.push(record);
    this.hasEntry ||= record.kind !== "strategy" && record.kind !== "account";
  }

  private report(): void {
    postNews<Progress>({ run: this.id, records: this.records, position: this.position });
    [this.records, this.hasEntry] = [[], false];
  }
}

export async function describe(text: string, faults: readonly Fault[]): Promise<StrategyDescription> {
  return JSON.parse(JSON.stringify(descriptionOf(await strategyOf(text, faults))));
}

export async function start(id: number, given: RunStart): Promise<void> {
  const { combine, paper, timeframe } = given;
  const [strategies, alerts] = [await strategiesOf(given), await alertsOf(given)];
  const now = (): number => performance.now();
  runs.set(id, new HostedRun(id, given, { strategies, alerts, combine, paper, timeframe, now }));
  shareTimeAmong(new Set([...runs.values()].map(({ start }) => start.instrument.name)).size);
}

/** Second bars from before the log's first event. */
export function warmUp(id: number, rows: readonly number[][]): void {
  const run = runs.get(id);
  for (const row of rows) run?.pipeline.warmUp(new BarRow(row));
}

export function addOtherBars(id: number, bars: readonly NamedBar[]): void {
  for (const [name, bar] of bars) runs.get(id)?.otherMarkets.add(name, bar);
}

/** Returns each strategy's latency. */
export function feed(id: number, portion: Portion): Map<string, Latency | null> {
  const run = runs.get(id);
  run?.feed(portion);
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  const latencyOf = (label: string): Latency | null => {
    const latency = run?.trader.latency(label);
    return latency ? { ...latency, heapBytes: heap + buffers } : null;
  };
  return new Map(run?.trader.labels.map((label) => [label, latencyOf(label)]));
}

export function stop(id: number): void {
  runs.delete(id);
}
