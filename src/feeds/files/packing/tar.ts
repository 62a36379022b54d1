import { createReadStream } from "node:fs";
import { MOST_ENTRIES, TOO_MANY_ENTRIES } from "../../limits.ts";
import { type Content, cutShort, type Member } from "../content.ts";
import { fileError } from "../file-reader.ts";

const BLOCK = 512;
const LONGEST_EXTRA = 64 * 1024;

interface Place {
  readonly name: string;
  readonly start: number;
  readonly size: number;
}

/** Reads stretches of a stream, each further on than the last. */
class Forwards {
  private chunk: Buffer = Buffer.alloc(0);
  private chunkStart = 0;

  constructor(private readonly source: AsyncGenerator<Buffer>) {}

  /** It ends early where the stream does. */
  async *pieces(start: number, size: number): AsyncGenerator<Buffer> {
    for (let at = start; at < start + size; ) {
      const piece = this.chunk.subarray(at - this.chunkStart, start + size - this.chunkStart);
      at += piece.length;
      if (piece.length > 0) yield piece;
      else {
        const next = await this.source.next();
        if (next.done) return;
        this.chunkStart += this.chunk.length;
        this.chunk = next.value;
      }
    }
  }

  async bytes(start: number, size: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for await (const piece of this.pieces(start, size)) pieces.push(piece);
    return Buffer.concat(pieces);
  }
}

const textAt = (bytes: Buffer, start: number, length: number): string =>
  bytes.toString("utf8", start, start + length).split("\0", 1)[0];

/** In octal digits, or from 8 GB on in binary. */
const sizeIn = (header: Buffer): number =>
  header[124] & 0x80 ? Number(header.readBigUInt64BE(128)) : Number.parseInt(textAt(header, 124, 12).trim() || "0", 8);

async function* placesIn(archive: Content): AsyncGenerator<Place> {
  const source = archive.chunks();
  const stream = new Forwards(source);
  // A long name, or a large size, comes in an entry of its own before the file's.
  let extra = "";
  try {
    for (let at = 0, count = 0; ; count++) {
      const header = await stream.bytes(at, BLOCK);
      if (header.length < BLOCK) throw cutShort(archive.name);
      if (header[0] === 0) return;
      if (count > 3 * MOST_ENTRIES) throw fileError(archive.name, TOO_MANY_ENTRIES);
      const stated = (key: string): string | undefined => new RegExp(`^\\d+ ${key}=(.*)$`, "m").exec(extra)?.[1];
      const [type, start, size] = [textAt(header, 156, 1), at + BLOCK, Number(stated("size") ?? sizeIn(header))];
      if (!(size >= 0) || textAt(header, 257, 5) !== "ustar") throw new Error("an entry's header is unreadable");
      const folder = textAt(header, 257, 6) === "ustar" ? textAt(header, 345, 155) : "";
      const name = stated("path") ?? (folder && `${folder}/`) + textAt(header, 0, 100);
      // Links and devices are passed over.
      if (type === "0" || type === "") yield { name, start, size };
      const body = type === "x" || type === "L" ? await stream.bytes(start, Math.min(size, LONGEST_EXTRA)) : null;
      extra = body === null ? "" : (type === "L" ? "0 path=" : "") + textAt(body, 0, size);
      at = start + Math.ceil(size / BLOCK) * BLOCK;
    }
  } finally {
    await source.return(undefined);
  }
}

/** One file is read straight from the packed stream. Several need to be sought, so the whole is unpacked first. */
export async function tarMembers(archive: Content): Promise<Member[]> {
  const places: Place[] = [];
  for await (const place of placesIn(archive)) {
    if (places.push(place) > MOST_ENTRIES) throw fileError(archive.name, TOO_MANY_ENTRIES);
  }
  const path = places.length > 1 ? await archive.unpackedPath() : null;
  return places.map(({ name, start, size }) => ({
    name,
    size,
    async *chunks() {
      if (size === 0) return;
      if (path !== null) return yield* createReadStream(path, { start, end: start + size - 1 });
      const source = archive.chunks();
      try {
        yield* new Forwards(source).pieces(start, size);
      } finally {
        await source.return(undefined);
      }
    },
  }));
}
