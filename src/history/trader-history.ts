import { countAtMost } from "../core/sorted.ts";
import type { AccountReport, Alert, Fill, Notice, Signal, StrategyReport, TraderRecord } from "../engine/records.ts";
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
export class TraderHistory {
  readonly markers: Marker[] = [];
  readonly log: RecordList<LogEntry>;
  readonly signals: RecordList<Signal>;
  private readonly reports = new Map<string, RecordList<StrategyReport>>();
  private readonly accounts = new Map<string, Account>();

  constructor(
    private readonly spill: Spill,
    private readonly onEntry: (entry: LogEntry, position: number) => void,
  ) {
    this.log = new RecordList(spill);
    this.signals = new RecordList(spill);
  }

  /** In the order of their positions. */
  add(added: TraderRecord): void {
    const { position, ...entry } = added;
    if (entry.kind === "strategy") {
      const reports = this.reports.get(entry.record.strategy) ?? new RecordList(this.spill);
      this.reports.set(entry.record.strategy, reports);
      reports.push(entry.record, position);
    } else if (entry.kind === "account") {
      const { reports, curve } = this.accountOf(entry.record.strategy);
      reports.push(entry.record, position);
      if (entry.record.isClose) curve.push(position, entry.record.time, entry.record.equity);
    } else this.addToLog(entry, position);
  }

  /** Those with a position above `after` and up to `until`, from which another history can be built. */
  between(after: number, until: number): TraderRecord[] {
    const records: TraderRecord[] = this.log.between(after, until).map(([entry, position]) => ({ ...entry, position }));
    for (const reports of this.reports.values()) {
      for (const [record, position] of reports.between(after, until))
        records.push({ kind: "strategy", position, record });
    }
    for (const { reports } of this.accounts.values()) {
      for (const [record, position] of reports.between(after, until))
        records.push({ kind: "account", position, record });
    }
    return records.sort((a, b) => a.position - b.position);
  }

  strategiesAt(position: number): StrategyReport[] {
    return [...this.reports.values()].flatMap((reports) => reports.lastAt(position) ?? []);
  }

  /** Newest first. */
  reportsAt(strategy: string, position: number): Iterable<StrategyReport> {
    return this.reports.get(strategy)?.knownAt(position) ?? [];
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

  private addToLog(entry: LogEntry, position: number): void {
    const { kind, record } = entry;
    this.log.push(entry, position);
    if (kind === "fill") this.accountOf(record.strategy).fills.push(record, position);
    if (kind === "alert") this.markers.push({ position, time: record.time, kind });
    if (kind === "signal" && record.streak === 1) {
      this.signals.push(record, position);
      this.markers.push({ position, time: record.time, kind: record.action });
    }
    this.onEntry(entry, position);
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
