// A chunk is a run of one instrument's events, as the tape and the relay carry them. docs/tape.md has its bytes.
import { constants, crc32, gunzipSync, gzipSync } from "node:zlib";
import { ByteReader, ByteWriter } from "../core/bytes.ts";
import type { BookEvent, EventKind, MarketEvent } from "../core/events.ts";
import { Column, readColumn, writeColumn } from "../core/number-column.ts";
import { EVENT_CODECS, type EventCodec, type EventDecoder, required } from "./event-codecs.ts";

// A chunk of version 1 starts with its number of events, which is never 0.
const HAS_SECTIONS = 0;
// The types of the sections that belong to no kind of event.
const TAGS_AND_TIMES = 64;
const ARRIVALS = 65;
const SEQUENCE = 66;
const MEMBERS = 67;

const DETAIL_BITS = 4;
const DETAIL_MASK = 0b1111;
// Several times the largest book that we accept, and what stops a chunk that unpacks without end.
const LARGEST_UNPACKED = 32 * 2 ** 20;
const SMALLEST_WINDOW = 512;

const CODECS: readonly EventCodec<MarketEvent>[] = Object.values(EVENT_CODECS);
const KNOWN_SECTIONS = new Set([TAGS_AND_TIMES, ARRIVALS, SEQUENCE, MEMBERS, ...CODECS.map(({ code }) => code)]);
const decodedFrom = new WeakMap<readonly MarketEvent[], Uint8Array>();

/** Events that were recorded in a row, with none of another instrument between them. */
interface SequenceRun {
  /** The first one's number among all the events of the tape. */
  readonly sequence: number;
  readonly count: number;
}

export interface DecodedChunk {
  /** Their levels share one buffer. An event of an unknown kind is a clock event, so that indexes stay as they are. */
  readonly events: readonly MarketEvent[];
  /** Null in version 1, in keyframes and on the relay. */
  readonly runs: readonly SequenceRun[] | null;
  /** What a later release wrote, and this one skipped. */
  readonly unknownSections: number;
  readonly unknownEvents: number;
}

/**
 * `sequences`, if given, has a number for each event. The gzip wrapper brings the checksum. A piece, which a whole chunk is
 * soon to replace, is not worth compressing.
 */
export function encodeChunk(events: readonly MarketEvent[], sequences?: readonly number[], isPiece = false): Buffer {
  const out = new ByteWriter();
  out.whole(HAS_SECTIONS);
  const tags = new Float64Array(events.length);
  for (const [kind, places] of placesByKind(events)) {
    const codec: EventCodec<MarketEvent> = EVENT_CODECS[kind];
    const [columns, texts] = [new ByteWriter(), [] as string[]];
    const own = places.map((place) => events[place]);
    const details = codec.write(columns, own, texts);
    for (let i = 0; i < places.length; i++) tags[places[i]] = (codec.code << DETAIL_BITS) | details[i];
    writeSection(out, codec.code, (section) => {
      section.block(Buffer.from(texts.length > 0 ? JSON.stringify(texts) : ""));
      section.raw(columns.written);
    });
  }
  writeSection(out, TAGS_AND_TIMES, (section) => {
    const times = events.map(({ time }) => time);
    writeColumn(section, tags, "plain");
    writeColumn(section, times, "changes");
  });
  if (events.some(({ arrival }) => arrival !== undefined)) {
    writeSection(out, ARRIVALS, (section) => writeColumn(section, events.map(packArrival), "changes"));
  }
  if (events.some((event) => memberOf(event) !== undefined)) {
    writeSection(out, MEMBERS, (section) => writeMembers(section, events));
  }
  if (sequences) writeSection(out, SEQUENCE, (section) => writeRuns(section, sequences));
  return isPiece && out.written.length <= LONGEST_STORED_BLOCK ? wrap(out.written) : pack(out.written);
}

/** The book of a keyframe, which is a chunk of one event. */
export function decodeKeyframe(bytes: Uint8Array | null | undefined, instrument: string): BookEvent | null {
  const book = bytes ? decodeChunk(bytes, instrument)?.events[0] : undefined;
  return book?.kind === "book" ? book : null;
}

/** Reads a chunk of any version. Null if the bytes are damaged. */
export function decodeChunk(bytes: Uint8Array, instrument: string): DecodedChunk | null {
  try {
    const input = new ByteReader(unpack(bytes));
    const decoded = (input.bytes[0] === HAS_SECTIONS ? decodeSections : decodeVersion1)(input, instrument);
    if (decoded) decodedFrom.set(decoded.events, bytes);
    return decoded;
  } catch {
    return null;
  }
}

/** The bytes that this very array was decoded from, if it was. Encoding it again costs several times more. */
export const bytesBehind = (events: readonly MarketEvent[]): Uint8Array | undefined => decodedFrom.get(events);

function placesByKind(events: readonly MarketEvent[]): Map<EventKind, number[]> {
  const byKind = new Map<EventKind, number[]>();
  for (let place = 0; place < events.length; place++) {
    const { kind } = events[place];
    const places = byKind.get(kind);
    if (places) places.push(place);
    else byKind.set(kind, [place]);
  }
  return byKind;
}

function writeSection(out: ByteWriter, type: number, fill: (section: ByteWriter) => void): void {
  const section = new ByteWriter();
  fill(section);
  out.whole(type);
  out.block(section.written);
}

function decodeSections(input: ByteReader, instrument: string): DecodedChunk {
  const sections = new Map<number, ByteReader>();
  for (input.at = 1; input.at < input.bytes.length; ) sections.set(input.whole(), new ByteReader(input.block()));

  const decoders: EventDecoder<MarketEvent>[] = [];
  for (const { code, read } of CODECS) {
    const section = sections.get(code);
    decoders[code] = section
      ? read(section, instrument, textReader(section.block()))
      : () => required<never>(undefined);
  }
  const common = required(sections.get(TAGS_AND_TIMES));
  const tags = readColumn(common, "plain");
  const times = new Column(readColumn(common, "changes"));
  const arrivalSection = sections.get(ARRIVALS);
  const arrivals = arrivalSection && new Column(readColumn(arrivalSection, "changes"));

  const events: MarketEvent[] = [];
  let unknownEvents = 0;
  for (let i = 0; i < tags.length; i++) {
    const time = times.next();
    const decode = decoders[tags[i] >> DETAIL_BITS];
    if (!decode) unknownEvents++;
    const event: MarketEvent = decode ? decode(time, tags[i] & DETAIL_MASK) : { kind: "clock", instrument, time };
    const arrival = arrivals ? arrivals.next() : 0;
    if (arrival !== 0) (event as { arrival?: number }).arrival = unpackArrival(arrival, time);
    events.push(event);
  }
  const members = sections.get(MEMBERS);
  if (members) readMembers(members, events);
  const sequence = sections.get(SEQUENCE);
  const unknownSections = [...sections.keys()].filter((type) => !KNOWN_SECTIONS.has(type)).length;
  return { events, runs: sequence ? readRuns(sequence, events.length) : null, unknownSections, unknownEvents };
}

/** The same columns with no sections around them, one list of texts for all, and the kind in a tag's low three bits. */
function decodeVersion1(input: ByteReader, instrument: string): DecodedChunk {
  const { book, trade, candle, status, clock } = EVENT_CODECS;
  const tags = input.block();
  const times = new Column(readColumn(input, "changes"));
  const decoders = [book, trade, candle, status, clock].map(({ read }) => read(input, instrument, () => nextText()));
  const nextText = textReader(input.block());
  const events: MarketEvent[] = [];
  for (let i = 0; i < tags.length; i++) events.push(required(decoders[tags[i] & 0b111])(times.next(), tags[i] >> 3));
  return { events, runs: null, unknownSections: 0, unknownEvents: 0 };
}

function textReader(json: Buffer): () => string {
  const texts: unknown[] = json.length > 0 ? JSON.parse(json.toString()) : [];
  let at = 0;
  return () => {
    const text = texts[at++];
    return required(typeof text === "string" ? text : undefined);
  };
}

/** The lag behind the venue's time varies less than the arrival does. It is odd where it is negative, and 0 is none. */
function packArrival({ time, arrival }: MarketEvent): number {
  if (arrival === undefined) return 0;
  const lag = Math.round(arrival - time);
  return lag < 0 ? -2 * lag - 1 : 2 * lag + 2;
}

const unpackArrival = (packed: number, time: number): number =>
  time + (packed % 2 === 1 ? -(packed + 1) / 2 : packed / 2 - 1);

const memberOf = (event: MarketEvent): string | undefined =>
  event.kind === "trade" || event.kind === "liquidation" ? event.member : undefined;

/** Of a merged market: their names, each event's number among them or 0, and the merged price of each such trade. */
function writeMembers(out: ByteWriter, events: readonly MarketEvent[]): void {
  const [names, numbers, prices]: [string[], number[], number[]] = [[], [], []];
  for (const event of events) {
    const member = memberOf(event);
    numbers.push(member === undefined ? 0 : names.indexOf(member) + 1 || names.push(member));
    if (member !== undefined && event.kind === "trade") prices.push(event.mergedPrice ?? event.price);
  }
  out.block(Buffer.from(JSON.stringify(names)));
  writeColumn(out, numbers, "plain");
  writeColumn(out, prices, "changes");
}

function readMembers(input: ByteReader, events: readonly MarketEvent[]): void {
  const names = Array.from(JSON.parse(input.block().toString()), String);
  const [numbers, prices] = [new Column(readColumn(input, "plain")), new Column(readColumn(input, "changes"))];
  for (const event of events) {
    const number = numbers.next();
    if (number === 0) continue;
    const fill = event as { member?: string; mergedPrice?: number };
    fill.member = required(names[number - 1]);
    if (event.kind === "trade") fill.mergedPrice = prices.next();
  }
}

function writeRuns(out: ByteWriter, sequences: readonly number[]): void {
  const [gaps, counts]: number[][] = [[], []];
  for (let i = 0, end = 0; i < sequences.length; end = sequences[i++] + 1) {
    if (i > 0 && sequences[i] === end) counts[counts.length - 1]++;
    else {
      gaps.push(sequences[i] - end);
      counts.push(1);
    }
  }
  writeColumn(out, gaps, "plain");
  writeColumn(out, counts, "plain");
}

function readRuns(input: ByteReader, eventCount: number): SequenceRun[] {
  const gaps = readColumn(input, "plain");
  const counts = new Column(readColumn(input, "plain"));
  const runs: SequenceRun[] = [];
  let [end, left] = [0, eventCount];
  for (const gap of gaps) {
    const count = counts.next() >>> 0;
    runs.push({ sequence: end + gap, count });
    end += gap + count;
    left -= count;
  }
  if (left !== 0) throw new RangeError("the sequence does not match the events");
  return runs;
}

/** The relay packs a few hundred bytes at a time, for which zlib's usual 256 KB of tables would be most of the work. */
function pack(bytes: Buffer): Buffer {
  const { Z_MIN_CHUNK, Z_MAX_WINDOWBITS } = constants;
  const windowBits = Math.min(Z_MAX_WINDOWBITS, Math.ceil(Math.log2(bytes.length + SMALLEST_WINDOW)));
  return gzipSync(bytes, { level: 4, windowBits, memLevel: windowBits - 7, chunkSize: bytes.length + Z_MIN_CHUNK });
}

// A gzip header with no name or time, and the mark of a last block that is stored as it is.
const STORED_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff, 1]);
const LONGEST_STORED_BLOCK = 0xffff;

/** As gzip, but not compressed. Setting zlib up costs more than all else that a few events need. */
function wrap(bytes: Buffer): Buffer {
  const wrapped = Buffer.allocUnsafe(STORED_HEADER.length + bytes.length + 12);
  let at = STORED_HEADER.copy(wrapped);
  at = wrapped.writeUInt16LE(bytes.length, at);
  at = wrapped.writeUInt16LE(LONGEST_STORED_BLOCK - bytes.length, at);
  at += bytes.copy(wrapped, at);
  wrapped.writeUInt32LE(bytes.length, wrapped.writeUInt32LE(crc32(bytes), at));
  return wrapped;
}

function unpack(packed: Uint8Array): Buffer {
  // gzip ends with the unpacked size, so one buffer of that size does.
  const size = new DataView(packed.buffer, packed.byteOffset, packed.length).getUint32(packed.length - 4, true);
  const chunkSize = Math.min(size, LARGEST_UNPACKED) + constants.Z_MIN_CHUNK;
  return gunzipSync(packed, { maxOutputLength: LARGEST_UNPACKED, chunkSize });
}
