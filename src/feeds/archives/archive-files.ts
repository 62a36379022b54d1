// Which of the archives' files cover a span, and their way into the cache.
import { sum } from "../../core/sum.ts";
import { DAY, MINUTE, MONTH } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { Archive, Collection, DataKind, Market, Reading } from "./archive.ts";
import { ArchiveClient, type ClientSetup, type Target } from "./archive-client.ts";
import type { DownloadCache, Receipt } from "./download-cache.ts";
import { type Part, surveyCandles } from "./fetched-source.ts";
import { binance } from "./publishers/binance.ts";
import { bybit } from "./publishers/bybit.ts";
import { okx } from "./publishers/okx.ts";
import { tardis } from "./publishers/tardis.ts";
import { dateOf, gapsIn, overlaps, periodsOf, type Span, sharedLength } from "./spans.ts";

/** A venue's own goes before Tardis. */
const ARCHIVES: readonly Archive[] = [binance, bybit, okx, tardis];

const LOOKS_AT_ONCE = 8;
const DOWNLOADS_AT_ONCE = 4;
/** Up to this many, files are asked for by name, and days are taken in place of their month. */
const FEW = 5;
/** By this long after its period, a month's file is published, or never will be. */
const PUBLISHED_WITHIN = 2 * MONTH;

/** The file of a period, which may or may not exist. */
interface Candidate extends Span {
  readonly archive: Archive;
  readonly kind: DataKind;
  readonly addresses: readonly string[];
  readonly needsKey: boolean;
  readonly reading: Reading;
}

export interface ArchiveFile extends Candidate, Target {
  readonly needsKey: boolean;
  /** 0 where the archive does not say. */
  readonly bytes: number;
  /** Null until it is in the cache. */
  readonly receipt: Receipt | null;
}

export interface Search {
  readonly files: ArchiveFile[];
  /** The periods about which an archive could not be asked. */
  readonly unanswered: (Span & { readonly error: UserError })[];
}

/** It starts no more work after a failure. */
async function inParallel<Item>(
  items: readonly Item[],
  most: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = [...items];
  const takeTurns = async (): Promise<void> => {
    try {
      for (let item = queue.shift(); item !== undefined; item = queue.shift()) await work(item);
    } finally {
      queue.length = 0;
    }
  };
  await Promise.all(Array.from({ length: most }, takeTurns));
}

function splitAddress(address: string): [folder: string, name: string] {
  const cut = address.lastIndexOf("/") + 1;
  return [address.slice(0, cut), decodeURIComponent(address.slice(cut))];
}

export class ArchiveFiles {
  private readonly clients = new Map<Archive, ArchiveClient>();
  /** A host that has failed is not asked again. */
  private readonly failures = new Map<string, UserError>();

  constructor(
    private readonly cache: DownloadCache,
    private readonly setup: ClientSetup,
  ) {}

  /** The archives that might have it. */
  publishersOf(kind: DataKind, market: Market): Archive[] {
    return ARCHIVES.filter((archive) => archive.collection(kind, market) !== null);
  }

  /** With `dailyOnly`, it is for the holes in monthly files. */
  async search(kind: DataKind, market: Market, spans: readonly Span[], dailyOnly = false): Promise<Search> {
    const search: Search = { files: [], unanswered: [] };
    for (const archive of ARCHIVES) {
      const collection = archive.collection(kind, market);
      if (collection === null) continue;
      const candidates = (length: number): Candidate[] => {
        const missing = spans.flatMap((span) => gapsIn(span, search.files));
        return this.candidatesOf(archive, kind, collection, missing, length);
      };
      const wantedOf = (period: Span): number => sum(spans.map((span) => Math.max(0, sharedLength(span, period))));
      const months = dailyOnly ? [] : candidates(MONTH);
      const isWorthIt = (month: Candidate): boolean =>
        wantedOf(month) > FEW * DAY || (this.cache.find(month.addresses[0])?.bytes ?? 0) > 0;
      const first = months.filter(isWorthIt);
      await this.locate(first, search);
      // Long before its first month a market was not listed, and each day of that would cost a request.
      const listed = Math.min(spans.at(-1)?.to ?? 0, ...search.files.map(({ from }) => from)) - PUBLISHED_WITHIN;
      const days = candidates(DAY).filter(({ to }) => first.length === 0 || to > listed);
      await this.locate(days, search);
      const rest = dailyOnly ? [] : candidates(MONTH).filter(({ from }) => !first.some((month) => month.from === from));
      await this.locate(rest, search);
    }
    return search;
  }

  /** The date of a market's first file, where an archive has a listing that says. */
  async firstDateOf(kind: DataKind, market: Market): Promise<string | null> {
    for (const archive of ARCHIVES) {
      const address = archive.collection(kind, market)?.daily?.("2000-01-01")[0];
      if (address === undefined) continue;
      const [folder, name] = splitAddress(address);
      const [first = ""] = (await this.clientOf(archive).list(folder, name, name))?.keys() ?? [];
      const date = /\d{4}-\d\d-\d\d/.exec(first)?.[0];
      if (date !== undefined) return date;
    }
    return null;
  }

  /** Leaves out the files that turn out to be absent or empty. `onProgress` is told how far it is, from 0 to 1. */
  async download(files: readonly ArchiveFile[], onProgress: (done: number) => void): Promise<Part[]> {
    const wanted = files.filter(({ receipt }) => receipt === null);
    const total = sum(wanted.map(({ bytes }) => bytes || 1));
    const receipts = new Map(files.map((file) => [file, file.receipt]));
    let done = 0;
    await inParallel(wanted, DOWNLOADS_AT_ONCE, async (file) => {
      let counted = 0;
      const count = (bytes: number): void => {
        done += bytes - counted;
        counted = bytes;
        onProgress(done / total);
      };
      const receipt = await this.store(file, (bytes) => {
        if (bytes > file.bytes) this.cache.reserve([{ address: file.address, bytes }]);
        count(Math.min(bytes, file.bytes));
      });
      count(file.bytes || 1);
      receipts.set(file, receipt);
    });
    return [...receipts].flatMap(([{ kind, archive, address, from, to, reading }, receipt]) => {
      if (receipt === null || receipt.spans?.length === 0) return [];
      const { bytes, spans = [{ from, to }] } = receipt;
      return { kind, origin: archive.title, path: this.cache.pathOf(address), bytes, from, to, spans, reading };
    });
  }

  private async store(file: ArchiveFile, onBytes: (bytes: number) => void): Promise<Receipt | null> {
    const client = this.clientOf(file.archive);
    const absence = new Error("There is no such file.");
    let isEmpty = false;
    const fill = async (draft: string): Promise<void> => {
      const outcome = await client.download(file, draft, onBytes);
      if (outcome === "absent") throw absence;
      isEmpty = outcome === "empty";
    };
    const survey = (path: string): Promise<Span[]> | Span[] | undefined => {
      if (isEmpty) return [];
      return file.kind === "candles" ? surveyCandles(path, file.reading, file.archive.title) : undefined;
    };
    try {
      return await this.cache.store(file.address, this.setup.timings.now(), fill, survey);
    } catch (error) {
      if (error !== absence) throw error;
      this.cache.storeAbsence(file.address, client.urlOf(file.address).host, this.setup.timings.now());
      return null;
    }
  }

  private clientOf(archive: Archive): ArchiveClient {
    const client = this.clients.get(archive) ?? new ArchiveClient(archive, this.setup);
    this.clients.set(archive, client);
    return client;
  }

  /** Of the periods that have ended. */
  private candidatesOf(
    archive: Archive,
    kind: DataKind,
    { daily, monthly, offset = 0, since = 0, reading = {} }: Collection,
    spans: readonly Span[],
    length: number,
  ): Candidate[] {
    const addressesOf = length === DAY ? daily : monthly;
    if (addressesOf === undefined || spans.length === 0) return [];
    const whole = { from: Math.max(since, spans[0].from), to: spans[spans.length - 1].to };
    return periodsOf(whole, length, offset)
      .filter((period) => period.to <= this.setup.timings.now() && spans.some((span) => overlaps(span, period)))
      .map((period) => {
        const addresses = addressesOf(dateOf(period.from - offset).slice(0, length === DAY ? 10 : 7));
        return { ...period, archive, kind, addresses, reading, needsKey: archive.key?.isNeededFor(period) ?? false };
      });
  }

  /** Adds what it finds to `search`. The cache is asked first, under all of a file's addresses. */
  private async locate(candidates: readonly Candidate[], search: Search): Promise<void> {
    let unknown = candidates.filter((candidate) => {
      for (const address of candidate.addresses) {
        const receipt = this.cache.find(address);
        if (receipt === null || receipt.absentAt !== undefined) continue;
        search.files.push({ ...candidate, address, bytes: receipt.bytes, receipt });
        return false;
      }
      return !candidate.needsKey || this.clientOf(candidate.archive).key !== undefined;
    });
    for (let nth = 0; unknown.length > 0; nth++) {
      const asked = unknown.filter((candidate) => !this.isKnownAbsent(candidate, candidate.addresses[nth]));
      const found = await this.ask(asked, nth, search);
      unknown = unknown.filter((candidate) => !found.has(candidate) && candidate.addresses.length > nth + 1);
    }
    search.files.sort((a, b) => a.from - b.from);
  }

  /** A file may only be late. The longer it had been missing, the longer that is believed. */
  private isKnownAbsent({ archive, to }: Candidate, address: string): boolean {
    const receipt = this.cache.find(address);
    if (receipt?.absentAt !== this.clientOf(archive).urlOf(address).host) return false;
    return this.setup.timings.now() - receipt.time < Math.min(DAY, Math.max(10 * MINUTE, (receipt.time - to) / 10));
  }

  private async ask(candidates: readonly Candidate[], nth: number, search: Search): Promise<Set<Candidate>> {
    const found = new Set<Candidate>();
    if (candidates.length === 0) return found;
    const client = this.clientOf(candidates[0].archive);
    const names = candidates.map(({ addresses }) => splitAddress(addresses[nth])[1]);
    const [folder] = splitAddress(candidates[0].addresses[nth]);
    const { host } = client.urlOf(folder);
    const place = `${candidates[0].archive.name} ${host}`;
    const isWorthListing = names.length > FEW && !this.failures.has(place);
    const listing = isWorthListing ? await client.list(folder, names[0], names[names.length - 1]) : null;

    await inParallel(candidates, LOOKS_AT_ONCE, async (candidate) => {
      const address = candidate.addresses[nth];
      let bytes = listing?.get(splitAddress(address)[1]) ?? null;
      try {
        if (this.failures.has(place)) throw this.failures.get(place);
        if (listing === null) bytes = await client.sizeOf({ address, needsKey: candidate.needsKey });
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        this.failures.set(place, error);
        // An old answer is better than none.
        if (this.cache.find(address) === null) search.unanswered.push({ ...candidate, error });
        return;
      }
      if (bytes === null) return this.cache.storeAbsence(address, host, this.setup.timings.now());
      found.add(candidate);
      search.files.push({ ...candidate, address, bytes, receipt: null });
    });
    return found;
  }
}
