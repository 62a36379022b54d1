// Runs of one market of a source that may hold several: a basket's members, and a strategy's `otherMarkets`.
import { statSync } from "node:fs";
import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { timeframeOf } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { hasCandle } from "../engine/flow/bar.ts";
import type { MarketOptions } from "../engine/flow/market.ts";
import { Pipeline } from "../engine/pipeline.ts";
import { OtherMarkets } from "../engine/strategies/other-markets.ts";
import { asksFor } from "../feeds/files/instrument-name.ts";
import type { OpenedSource } from "../feeds/files/open-source.ts";
import { printNotice } from "../io/print-notice.ts";
import { listOfNames, type Needs, otherMarketAmong, timeframesFor, whyNoBars } from "./other-market-needs.ts";
import { openFiles, orDataPath, readOptionsOf, type SourceOptions } from "./sources.ts";

/** An instrument, and the parts of the source that hold it. */
export interface SourceMarket {
  /** Null for a source that is taken to hold only one. */
  readonly name: string | null;
  readonly paths: readonly string[];
}

export interface NamedMarket extends SourceMarket {
  readonly name: string;
}

export interface MarketChoice extends SourceMarket {
  /** By the names that strategies call them. */
  readonly others: ReadonlyMap<string, NamedMarket>;
}

export const wholeSource = (paths: readonly string[]): MarketChoice => ({ name: null, paths, others: new Map() });

/** The source's arguments, with each folder as its files. */
export async function partsOf(paths: readonly string[], options: SourceOptions): Promise<string[]> {
  const { filesOf } = await import("../feeds/files/open-source.ts");
  const wanted = { ...readOptionsOf(options), onWarning: printNotice };
  const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  const typed = orDataPath(paths);
  return [
    ...new Set(
      typed.length === 0
        ? filesOf([], wanted)
        : typed.flatMap((path) => (isFolder(path) ? filesOf([path], wanted) : path)),
    ),
  ];
}

/** The instruments of one part, or else why it cannot be read. */
export async function instrumentsIn(path: string, options: SourceOptions): Promise<string[] | string> {
  try {
    const source = await openFiles([path], { ...options, instrument: undefined });
    for await (const batch of source.batches()) {
      // A capture names each instrument only as it comes.
      if (batch.length > 0 && source.format !== "capture") return [...(source.stated ?? source.instruments.keys())];
    }
    return [...source.instruments.keys()];
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

/**
 * What to run the strategies on, in the order given: the instruments that `--instrument` means, or else all but those
 * that they only read. `found` is what `instrumentsIn` said of each part.
 */
export function chooseMarkets(
  parts: readonly string[],
  found: readonly (string[] | string)[],
  strategies: readonly Needs[],
  instrument: string | undefined,
): MarketChoice[] {
  const faults = found.filter((names) => typeof names === "string");
  if (faults.length === parts.length) throw new UserError(faults[0]);
  const byName = new Map<string, { name: string; paths: string[] }>();
  for (const [index, names] of found.entries()) {
    if (typeof names === "string") printNotice(`Going on without ${parts[index]}. ${names}`);
    else
      for (const name of names) byName.set(name, { name, paths: [...(byName.get(name)?.paths ?? []), parts[index]] });
  }
  const [all, names] = [[...byName.values()], [...byName.keys()]];
  const others = new Map<string, NamedMarket>();
  for (const { label, otherMarkets } of strategies) {
    for (const typed of otherMarkets) {
      const { name, fault } = otherMarketAmong(typed, names);
      const market = byName.get(name ?? "");
      const absence = `names ${typed} in otherMarkets, but the source holds only ${listOfNames(names)}`;
      if (market === undefined) throw new UserError(`${label} ${fault ?? absence}.`);
      others.set(typed, market);
    }
  }
  const chosen = all.filter((market) =>
    instrument === undefined
      ? ![...others.values()].includes(market)
      : byName.has(instrument)
        ? market.name === instrument
        : asksFor(instrument, market),
  );
  if (chosen.length === 0 && instrument !== undefined) {
    throw new UserError(`The source has no instrument "${instrument}". It holds ${listOfNames(names)}.`);
  }
  return (chosen.length > 0 ? chosen : all).map((market) => ({ ...market, others }));
}

/** The one market that a command which takes no basket runs these strategies on. */
export async function chooseOneMarket(
  paths: readonly string[],
  options: SourceOptions,
  strategies: readonly Needs[],
): Promise<MarketChoice> {
  if (strategies.every(({ otherMarkets }) => otherMarkets.length === 0)) return wholeSource(paths);
  const parts = await partsOf(paths, { ...options, instrument: undefined });
  const found: (string[] | string)[] = [];
  for (const part of parts) found.push(await instrumentsIn(part, options));
  const chosen = chooseMarkets(parts, found, strategies, options.instrument);
  if (chosen.length === 1) return chosen[0];
  const names = listOfNames(chosen.map(({ name }) => String(name)));
  throw new UserError(`The source holds ${names}. Choose one, like --instrument ${chosen[0].name}.`);
}

type Batch = readonly MarketEvent[];

/** The same source, with other batches. */
export function withBatches(source: OpenedSource, batches: () => AsyncIterable<Batch>): OpenedSource {
  return Object.create(source, { batches: { value: batches } });
}

async function openOnly({ name, paths }: SourceMarket, options: SourceOptions, extras: boolean): Promise<OpenedSource> {
  const source = await openFiles(paths, { ...options, instrument: name ?? options.instrument }, { extras });
  if (name === null) return source;
  // `--instrument` also takes names that differ only in their separators or venue.
  const only = withBatches(source, async function* () {
    for await (const batch of source.batches()) {
      yield source.instruments.size > 1 ? batch.filter(({ instrument }) => instrument === name) : batch;
    }
  });
  const instruments = (): Map<string, Instrument> => new Map([...source.instruments].filter(([each]) => each === name));
  return Object.defineProperty(only, "instruments", { get: instruments });
}

/** Reads one other market as far as it is asked to, into bars. */
class OtherReader {
  private readonly batches: AsyncIterator<Batch>;
  private pipeline: Pipeline | null = null;
  private isDone = false;

  constructor(
    private readonly typed: string,
    private readonly source: OpenedSource,
    private readonly timeframes: readonly number[],
    private readonly options: MarketOptions,
    private readonly into: OtherMarkets,
  ) {
    this.batches = source.batches()[Symbol.asyncIterator]();
  }

  /** Until every bar that ends by `time` has closed. */
  async readUntil(time: number): Promise<void> {
    while (!this.isDone && (this.pipeline?.market.closedUntil ?? -Infinity) < time) {
      const next = await this.batches.next();
      if (next.done) this.isDone = true;
      else {
        for (const event of next.value) (this.pipeline ?? this.start(event.instrument)).apply(event);
      }
    }
  }

  async close(): Promise<void> {
    await this.batches.return?.();
  }

  private start(name: string): Pipeline {
    const { timeframes, typed, into } = this;
    const instrument = this.source.instruments.get(name) ?? { name };
    const fault = whyNoBars(instrument, timeframes);
    if (fault !== null) throw new UserError(`The strategy ${fault}.`);
    this.pipeline = new Pipeline(instrument, this.options).observe({
      timeframes,
      onBars(bars) {
        for (const bar of bars)
          if (hasCandle(bar) && !bar.partial && timeframes.includes(timeframeOf(bar))) into.add(typed, bar);
      },
    });
    return this.pipeline;
  }
}

/** One market's events. Before each batch, `otherMarkets` has been given every bar that the strategies will ask for. */
export async function openMarket(
  choice: MarketChoice,
  options: SourceOptions,
  market: MarketOptions,
  strategies: readonly Needs[],
): Promise<{ readonly source: OpenedSource; readonly otherMarkets: OtherMarkets }> {
  // Only a user's code can want a file's other columns, and they take time to read.
  const extras = strategies.some(({ file }) => file !== null);
  const own = await openOnly(choice, options, extras);
  const otherMarkets = new OtherMarkets();
  const readers: OtherReader[] = [];
  for (const [typed, other] of choice.others) {
    const timeframes = timeframesFor(typed, strategies);
    if (timeframes.length > 0)
      readers.push(new OtherReader(typed, await openOnly(other, options, extras), timeframes, market, otherMarkets));
  }
  async function* inStep(): AsyncGenerator<Batch> {
    try {
      for await (const batch of own.batches()) {
        const latest = batch.reduce((time, event) => Math.max(time, event.time), -Infinity);
        for (const reader of readers) await reader.readUntil(latest);
        yield batch;
      }
    } finally {
      for (const reader of readers) await reader.close();
    }
  }
  return { source: readers.length === 0 ? own : withBatches(own, inStep), otherMarkets };
}
