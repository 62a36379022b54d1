import { UserError } from "../../core/user-error.ts";
import { Content } from "../../feeds/files/content.ts";
import { fileError } from "../../feeds/files/file-reader.ts";
import { Text } from "../../feeds/files/text.ts";

const LARGEST = 1 << 20;

export type Warn = (message: string) => void;

/** For a file that is about to be written over, where a wrong guess would garble its text for good. */
export const refuse: Warn = (message) => {
  throw new UserError(`${message} Until then it is left as it is.`);
};

/** A small text file in whatever encoding it was saved, decoded as sources are. A code page can only be guessed. */
export async function readText(path: string, onGuess: Warn): Promise<string> {
  const file = { path, options: {} };
  const text = new Text(await Content.open(file), file);
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of text.chunks()) {
    length += chunk.length;
    if (length > LARGEST) throw fileError(path, "is over 1 MB, so it is no configuration");
    chunks.push(chunk);
  }
  if (!text.encoding.startsWith("UTF")) {
    onGuess(`${path} is not Unicode. It reads as ${text.encoding}, which may be wrong: save it as UTF-8.`);
  }
  return Buffer.concat(chunks).toString();
}
