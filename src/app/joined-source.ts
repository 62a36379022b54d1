import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { sum } from "../core/sum.ts";
import { Tally } from "../core/tally.ts";
import { rangeOf, type SourceOptions } from "../feeds/files/file-source.ts";
import { mergeByTime } from "../feeds/files/merge.ts";
import type { OpenedSource } from "../feeds/files/open-source.ts";
import { RangeCut } from "../feeds/files/range-cut.ts";
import { DEMO_HISTORY, listingAt } from "../feeds/simulator/listings.ts";
import type { Source } from "../feeds/source.ts";
import type { ReadyMarket } from "./market-sources.ts";

interface Member {
  readonly source: Source;
  /** Where it gives more than was asked for. */
  readonly range?: RangeCut;
}

async function openMember(market: ReadyMarket, options: SourceOptions): Promise<Member> {
  if ("fetched" in market) {
    const { FetchedSource } = await import("../feeds/archives/fetched-source.ts");
    return { source: new FetchedSource(market.fetched) };
  }
  const { DemoSource } = await import("../feeds/simulator/demo-source.ts");
  const range = rangeOf(options, market.asTicks ? DEMO_HISTORY.ticksFrom : DEMO_HISTORY.from);
  const source = new DemoSource(listingAt(market.listing), market.asTicks, range);
  return { source, range: new RangeCut(range.from, range.to) };
}

/** Markets, and any files beside them, as one timeline. */
export class JoinedSource implements OpenedSource {
  readonly instruments = new Map<string, Instrument>();

  private constructor(
    private readonly members: readonly Member[],
    private readonly opened: OpenedSource | null,
    readonly files: readonly string[],
  ) {}

  static async open(
    markets: readonly ReadyMarket[],
    files: OpenedSource | null,
    options: SourceOptions,
  ): Promise<JoinedSource> {
    const members = await Promise.all(markets.map((market) => openMember(market, options)));
    const names = [...new Set(markets.map(({ typed }) => typed))];
    return new JoinedSource(files ? [...members, { source: files }] : members, files, [
      ...names,
      ...(files?.files ?? []),
    ]);
  }

  get stated(): readonly string[] {
    const known = this.members.flatMap(({ source }) => [...source.instruments.keys()]);
    return [...new Set([...known, ...(this.opened?.stated ?? [])])];
  }

  get format(): string {
    const [first, ...others] = new Set(this.members.map(({ source }) => source.format));
    return others.length > 0 ? "mixed" : first;
  }

  get choices(): readonly string[] {
    return [...new Set(this.members.flatMap(({ source }) => source.choices))];
  }

  get skipped(): Tally {
    const tally = new Tally();
    for (const { source } of this.members) {
      for (const { cause, first, count } of source.skipped.entries) tally.add(cause, first, count);
    }
    return tally;
  }

  get progress(): number {
    return sum(this.members.map(({ source }) => source.progress)) / this.members.length;
  }

  batches(): AsyncIterable<readonly MarketEvent[]> {
    return mergeByTime(this.members.map((member) => ({ earliest: -Infinity, open: () => this.read(member) })));
  }

  private async *read({ source, range }: Member): AsyncGenerator<readonly MarketEvent[]> {
    for await (const batch of source.batches()) {
      for (const [name, instrument] of source.instruments) this.instruments.set(name, instrument);
      yield range?.cut(batch) ?? batch;
    }
  }
}
