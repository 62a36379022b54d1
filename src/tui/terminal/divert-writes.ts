import { stripVTControlCharacters } from "node:util";

/** Hands `receive` what would be written to a stream, such as a strategy's `console.log`. Returns the way back. */
export function divertWrites(stream: NodeJS.WriteStream, receive: (text: string) => void): () => void {
  const original = stream.write;
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const text = stripVTControlCharacters(Buffer.from(chunk).toString()).trim();
    if (text !== "") receive(text);
    const done = rest.at(-1);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
  return () => {
    stream.write = original;
  };
}
