// LZ4, as Feather and Parquet use it. The packages for it either need a compiler or write past a stated length.

const FRAME_MAGIC = 0x184d2204;
const SHORTEST_MATCH = 4;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const damaged = (): Error => new Error("an LZ4 block does not unpack to its length");

/** Writes from `start` on, and may refer to what is before it. Returns where it ended. */
function unpackBlock(input: Uint8Array, output: Uint8Array, start: number): number {
  let [from, to] = [0, start];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let byte = nibble === 15 ? 255 : 0; byte === 255; length += byte) byte = input[from++] ?? 0;
    return length;
  };
  while (from < input.length) {
    const token = input[from++];
    const literalsEnd = lengthFrom(token >> 4) + to;
    if (literalsEnd > output.length || literalsEnd - to > input.length - from) throw damaged();
    while (to < literalsEnd) output[to++] = input[from++];
    if (from === input.length) break;
    const distance = input[from++] | (input[from++] << 8);
    const matchEnd = to + SHORTEST_MATCH + lengthFrom(token & 15);
    if (distance === 0 || distance > to || matchEnd > output.length) throw damaged();
    for (; to < matchEnd; to++) output[to] = output[to - distance];
  }
  return to;
}

/** One bare block, or one behind Hadoop's two lengths. */
export function unpackLz4Block(input: Uint8Array, length: number): Uint8Array {
  const view = viewOf(input);
  const isHadoop = input.length > 8 && view.getUint32(0) === length && view.getUint32(4) === input.length - 8;
  const output = new Uint8Array(length);
  if (unpackBlock(input.subarray(isHadoop ? 8 : 0), output, 0) !== length) throw damaged();
  return output;
}

export function unpackLz4Frame(input: Uint8Array, length: number): Uint8Array {
  const view = viewOf(input);
  if (view.getUint32(0, true) !== FRAME_MAGIC) throw damaged();
  const flags = input[4];
  const checksumLength = flags & 0x10 ? 4 : 0;
  const output = new Uint8Array(length);
  let to = 0;
  for (let at = 7 + (flags & 8) + 4 * (flags & 1); view.getInt32(at, true) !== 0; ) {
    const header = view.getInt32(at, true);
    const block = input.subarray(at + 4, at + 4 + (header & 0x7fffffff));
    const isStored = header < 0;
    if (isStored) output.set(block, to);
    to = isStored ? to + block.length : unpackBlock(block, output, to);
    at += 4 + block.length + checksumLength;
  }
  if (to !== length) throw damaged();
  return output;
}
