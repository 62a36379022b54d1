import { once } from "node:events";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import yauzl, { type Entry, type Options, type ZipFile } from "yauzl";
import { fileError } from "./file-reader.ts";

const FOLDER_OR_LITTER = /\/$|^__MACOSX\/|(^|\/)\.DS_Store$/;

async function onlyEntry(zip: ZipFile, name: string): Promise<Entry> {
  const files: Entry[] = [];
  zip.on("entry", (entry: Entry) => {
    if (!FOLDER_OR_LITTER.test(entry.fileName)) files.push(entry);
    if (files.length > 1) zip.emit("end");
    else zip.readEntry();
  });
  const listed = once(zip, "end");
  zip.readEntry();
  await listed;
  if (files.some(({ fileName }) => /^(\[Content_Types\]\.xml|mimetype|(_rels|xl|docProps)\/.*)$/.test(fileName))) {
    throw fileError(name, "is a spreadsheet or another office document. Save it as CSV");
  }
  if (files.length === 0) throw fileError(name, "is an empty zip file");
  if (files.length > 1) throw fileError(name, "holds several files. Unpack it, and name the folder");
  if (files[0].isEncrypted()) throw fileError(name, "needs a password. Unpack it first");
  return files[0];
}

/** The one file in a zip. `name` is what messages call the zip. */
export async function openOnlyEntry(path: string, name: string): Promise<{ stream: Readable; unpackedSize: number }> {
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, { lazyEntries: true, autoClose: false });
  try {
    const entry = await onlyEntry(zip, name);
    const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    return { stream, unpackedSize: entry.uncompressedSize };
  } finally {
    // The file stays open until its stream has ended.
    zip.close();
  }
}
