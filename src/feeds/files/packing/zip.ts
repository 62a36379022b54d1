import { once } from "node:events";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import yauzl, { type Entry, type Options, type ZipFile } from "yauzl";
import { isOverpacked, MOST_ENTRIES, OVERPACKED, TOO_MANY_ENTRIES } from "../../limits.ts";
import type { Content, Member } from "../content.ts";
import { fileError } from "../file-reader.ts";

// Names are left undecoded and unchecked, since they are only ever shown.
const OPTIONS: Options = { lazyEntries: true, autoClose: false, decodeStrings: false };

async function withZip<T>(path: string, use: (zip: ZipFile) => Promise<T>): Promise<T> {
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, OPTIONS);
  // The file stays open until an entry's stream has ended.
  return use(zip).finally(() => zip.close());
}

async function entriesOf(zip: ZipFile, name: string): Promise<Entry[]> {
  if (zip.entryCount > MOST_ENTRIES) throw fileError(name, TOO_MANY_ENTRIES);
  const entries: Entry[] = [];
  zip.on("entry", (entry: Entry) => {
    entries.push(entry);
    zip.readEntry();
  });
  const listed = once(zip, "end");
  zip.readEntry();
  await listed;
  return entries;
}

export async function zipMembers(archive: Content): Promise<Member[]> {
  const { name, path, size } = archive;
  const entries = await withZip(path, (zip) => entriesOf(zip, name));
  // Entries may share their bytes, so the limit is on all of them together. yauzl holds each to its stated size.
  const total = entries.reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0);
  if (isOverpacked(total, size)) throw fileError(name, OVERPACKED);
  if (entries.some((entry) => entry.isEncrypted())) throw fileError(name, "needs a password. Unpack it first");
  return entries.map((entry) => ({
    name: String(entry.fileName),
    size: entry.uncompressedSize,
    async *chunks() {
      yield* await withZip(path, (zip) => promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry));
    },
  }));
}
