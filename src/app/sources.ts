import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { parseMoment } from "../core/time.ts";
import { UserError } from "../core/user-error.ts";
import type { MarketOptions } from "../engine/flow/market.ts";
import { Pipeline } from "../engine/pipeline.ts";
import { describeSkip } from "../feeds/files/causes.ts";
import type { ReadOptions } from "../feeds/files/file-reader.ts";
import type { SourceOptions as FileOptions, OpenedSource } from "../feeds/files/open-source.ts";
import type { Source } from "../feeds/source.ts";
import { printNotice } from "../io/print-notice.ts";
import { ProgressBar } from "../io/progress-bar.ts";
import { type FetchOptions, isMarket, type ReadyMarket, readyMarkets } from "./market-sources.ts";

export interface SourceOptions extends Omit<ReadOptions, "columns" | "extras" | "follow">, FetchOptions {
  readonly columns?: string;
  /** Read one market of all the source's. */
  readonly merge?: boolean;
  /** The sources that are markets, once they have been fetched. */
  readonly markets?: readonly ReadyMarket[];
}

/** All that decides which events a source gives. The reader and the import cache's key share this one list. */
export function sourceOptionsOf(options: SourceOptions): SourceOptions {
  const { instrument, from, to, columns, sourceTz, dateOrder, decimal, encoding, book, venue, markets } = options;
  return { instrument, from, to, columns, sourceTz, dateOrder, decimal, encoding, book, venue, markets };
}

export function readOptionsOf(options: SourceOptions): FileOptions {
  const { from, to, columns, markets: _, ...asTyped } = sourceOptionsOf(options);
  const [start, end] = [from, to].map((text) => (text === undefined ? undefined : parseMoment(text)));
  return { ...asTyped, timeframe: options.timeframe, from: start, to: end, columns: columns?.split(",") };
}

/** With no path, the source is the folder in DATA_PATH. */
export const orDataPath = (paths: readonly string[]): readonly string[] =>
  paths.length === 0 && process.env.DATA_PATH ? [process.env.DATA_PATH] : paths;

/** Opens files, folders and markets as one source. */
export async function openFiles(
  paths: readonly string[],
  options: SourceOptions,
  more: Pick<ReadOptions, "extras" | "follow"> = {},
): Promise<OpenedSource> {
  const reading = { ...readOptionsOf(options), onWarning: printNotice, ...more };
  const open = async (files: readonly string[]): Promise<OpenedSource> =>
    (await import("../feeds/files/open-source.ts")).openSource(files, reading);
  const withMarkets = async (): Promise<OpenedSource> => {
    const { JoinedSource } = await import("./joined-source.ts");
    const ready = options.markets ?? (await readyMarkets(paths, options, { data: "candles" }));
    const [markets, files] = [
      ready.filter(({ typed }) => paths.includes(typed)),
      paths.filter((path) => !isMarket(path)),
    ];
    return JoinedSource.open(markets, files.length > 0 ? await open(files) : null, reading);
  };
  const source = await (paths.some(isMarket) ? withMarkets() : open(orDataPath(paths)));
  return options.merge ? (await import("./merge.ts")).mergedSource(source) : source;
}

/** Returns `false`, or a promise of it, to stop early. */
type OnBatch = (events: readonly MarketEvent[]) => unknown;

export function reportSkipped(source: Source): void {
  for (const entry of source.skipped.entries) printNotice(`skipped ${describeSkip(entry)}`);
}

/** Reads a source behind a progress bar. No batch is empty. */
export async function readBatches(source: Source, onBatch: OnBatch): Promise<void> {
  const bar = new ProgressBar("Reading");
  let isFirst = true;
  try {
    for await (const batch of source.batches()) {
      if (batch.length > 0) {
        if (isFirst) bar.clear();
        isFirst = false;
        if ((await onBatch(batch)) === false) break;
      }
      // A bar would be drawn in among rows that go to the same terminal.
      if (!(process.stdout.isTTY && process.stdout.bytesWritten > 0)) bar.update(source.progress);
    }
  } finally {
    bar.clear();
  }
}

/** The same, and then says on standard error what was skipped. */
export async function readSource(source: Source, onBatch: OnBatch): Promise<void> {
  await readBatches(source, onBatch);
  reportSkipped(source);
}

/**
 * Runs a source of one instrument through a pipeline, and refuses one that holds more. `setUp` adds the observers, and
 * what it returns is returned. `afterBatch` may stop the reading, and then the pipeline is not ended.
 */
export async function runOneInstrument<Result>(
  source: Source,
  options: MarketOptions,
  setUp: (pipeline: Pipeline) => Result,
  afterBatch?: () => Promise<boolean>,
): Promise<Result> {
  const start = (instrument: Instrument): { pipeline: Pipeline; result: Result } => {
    const pipeline = new Pipeline(instrument, options);
    return { pipeline, result: setUp(pipeline) };
  };
  const only = (): Instrument => {
    const [first = { name: "" }, ...others] = source.instruments.values();
    if (others.length === 0) return first;
    const names = [...source.instruments.keys()];
    throw new UserError(`The source holds ${names.join(", ")}. Choose one, like --instrument ${first.name}.`);
  };
  let run: ReturnType<typeof start> | undefined;
  let isWhole = true;
  await readSource(source, async (batch) => {
    const instrument = only();
    run ??= start(instrument);
    for (const event of batch) run.pipeline.apply(event);
    isWhole = (await afterBatch?.()) ?? true;
    return isWhole;
  });
  const { pipeline, result } = run ?? start(only());
  if (pipeline.instrument.simulated) printNotice(`${pipeline.instrument.name} is SIMULATED data.`);
  if (isWhole) pipeline.end();
  return result;
}
