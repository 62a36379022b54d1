import { countAtMost } from "../core/sorted.ts";
import type { AccountReport, Alert, Fill, Notice, Signal, StrategyReport, TraderListener } from "../engine/records.ts";
import type { Spill } from "./spill.ts";
import { RecordList } from "./tables.ts";

export type LogEntry =
  | { readonly kind: "signal"; readonly record: Signal }
  | { readonly kind: "fill"; readonly record: Fill }
  | { readonly kind: "alert"; readonly record: Alert }
  | { readonly kind: "notice"; readonly record: Notice };

/** A place that `n` stops at: the first signal of a run, or an alert. */
export interface Marker {
  readonly position: number;
  readonly time: number;
  readonly kind: "entry" | "exit" | "alert";
}

export interface EquityPoint {
  readonly time: number;
  readonly equity: number;
}

interface Account {
  readonly reports: RecordList<AccountReport>;
  readonly fills: RecordList<Fill>;
  /** Position, time, equity, position…: in memory, since a curve is sampled from end to end. */
  readonly curve: number[];
}

/** All that one trader has reported, by the position at which it did. */
export class TraderHistory implements TraderListener {
  readonly markers: Marker[] = [];
  readonly log: RecordList<LogEntry>;
  readonly signals: RecordList<Signal>;
  private readonly reports = new Map<string, RecordList<StrategyReport>>();
  private readonly accounts = new Map<string, Account>();

  constructor(
    private readonly spill: Spill,
    /** The position after the event that the trader is being given. */
    private readonly now: () => number,
    private readonly onEntry: (entry: LogEntry, position: number) => void,
  ) {
    this.log = new RecordList(spill);
    this.signals = new RecordList(spill);
  }

  signal(record: Signal): void {
    this.addToLog({ kind: "signal", record });
    if (record.streak > 1) return;
    this.signals.push(record, this.now());
    this.markers.push({ position: this.now(), time: record.time, kind: record.action });
  }

  fill(record: Fill): void {
    this.addToLog({ kind: "fill", record });
    this.accountOf(record.strategy).fills.push(record, this.now());
  }

  alert(record: Alert): void {
    this.addToLog({ kind: "alert", record });
    this.markers.push({ position: this.now(), time: record.time, kind: "alert" });
  }

  notice(record: Notice): void {
    this.addToLog({ kind: "notice", record });
  }

  strategy(report: StrategyReport): void {
    const reports = this.reports.get(report.strategy) ?? new RecordList(this.spill);
    this.reports.set(report.strategy, reports);
    reports.push(report, this.now());
  }

  account(report: AccountReport): void {
    const { reports, curve } = this.accountOf(report.strategy);
    reports.push(report, this.now());
    if (report.isClose) curve.push(this.now(), report.time, report.equity);
  }

  strategiesAt(position: number): StrategyReport[] {
    return [...this.reports.values()].flatMap((reports) => reports.lastAt(position) ?? []);
  }

  accountAt(strategy: string, position: number): AccountReport | null {
    return this.accounts.get(strategy)?.reports.lastAt(position) ?? null;
  }

  fillsAt(strategy: string, position: number): Iterable<Fill> {
    return this.accounts.get(strategy)?.fills.knownAt(position) ?? [];
  }

  equityAt(strategy: string, position: number, most: number): EquityPoint[] {
    const curve = this.accounts.get(strategy)?.curve ?? [];
    const known = countAtMost(curve.length / 3, (index) => curve[3 * index], position);
    const length = Math.min(known, most);
    return Array.from({ length }, (_, point) => {
      const at = 3 * (length === 1 ? known - 1 : Math.round((point * (known - 1)) / (length - 1)));
      return { time: curve[at + 1], equity: curve[at + 2] };
    });
  }

  discard(): void {
    const accountLists = [...this.accounts.values()].flatMap(({ reports, fills }) => [reports, fills]);
    for (const list of [this.log, this.signals, ...this.reports.values(), ...accountLists]) list.discard();
  }

  private addToLog(entry: LogEntry): void {
    this.log.push(entry, this.now());
    this.onEntry(entry, this.now());
  }

  private accountOf(strategy: string): Account {
    const { spill } = this;
    const account = this.accounts.get(strategy) ?? {
      reports: new RecordList(spill),
      fills: new RecordList(spill),
      curve: [],
    };
    this.accounts.set(strategy, account);
    return account;
  }
}
