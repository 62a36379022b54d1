import { Tally } from "../../engine/basics/tally.ts";
import { Content } from "../../feeds/files/content.ts";
import { type FileContext, fileError } from "../../feeds/files/file-reader.ts";
import { Text } from "../../feeds/files/text.ts";

const LARGEST = 1 << 20;

/** A small text file in whatever encoding it was saved, decoded as sources are. */
export async function readText(path: string): Promise<string> {
  const file: FileContext = {
    path,
    options: {},
    instrument: "",
    skipped: new Tally(),
    note() {},
    declare() {},
    wants: () => true,
  };
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of new Text(await Content.open(file), file).chunks()) {
    length += chunk.length;
    if (length > LARGEST) throw fileError(path, "is over 1 MB, so it is no configuration");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
