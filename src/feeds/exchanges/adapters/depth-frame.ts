// Nearly all of a busy feed's bytes are lists of levels, and JSON.parse makes an array and two strings of each level.
// So the two lists are read straight from the bytes, and JSON.parse gets the rest of the frame with a mark for each.
import type { Levels } from "../../../engine/events.ts";
import { DecimalReader } from "../../decimal.ts";
import type { Spelling } from "../messages.ts";
import { levelsIn } from "./wire.ts";

export interface DepthFrame<Json> {
  /** Its lists of levels are good only as arguments of `levels`. */
  readonly json: Json;
  levels(list: readonly Spelling[]): Levels;
  /** The frame as JSON.parse gives it. */
  whole(): Json;
}

const [FIRST_MARK, SECOND_MARK] = [-1, -2];
const [QUOTE, COLON, OPEN_LIST, OPEN_OBJECT] = Buffer.from('":[{');
// A frame's first list starts within this many bytes, and its second this near the end of the first.
const SEARCH_LENGTH = 256;

const reader = new DecimalReader();

/** Where the next list that is a key's value starts, and holds lists or nothing. */
function findList(bytes: Buffer, from: number): number {
  const end = Math.min(bytes.length, from + SEARCH_LENGTH);
  for (let at = from + 2; at < end; at++) {
    if (
      bytes[at] === OPEN_LIST &&
      bytes[at - 1] === COLON &&
      bytes[at - 2] === QUOTE &&
      bytes[at + 1] !== OPEN_OBJECT
    ) {
      return at;
    }
  }
  return -1;
}

function isValid(levels: Levels | null): levels is Levels {
  if (levels === null) return false;
  for (let at = 0; at < levels.length; at++) if (!(levels[at] >= 0 && levels[at] < Infinity)) return false;
  return true;
}

function liftLists<Json>(bytes: Buffer): DepthFrame<Json> | null {
  const firstStart = findList(bytes, 0);
  const first = reader.levels(bytes, firstStart);
  const firstEnd = reader.end;
  if (!isValid(first)) return null;
  const secondStart = findList(bytes, firstEnd);
  const second = reader.levels(bytes, secondStart);
  if (!isValid(second)) return null;

  const before = bytes.toString("utf8", 0, firstStart);
  const between = bytes.toString("utf8", firstEnd, secondStart);
  const after = bytes.toString("utf8", reader.end);
  return {
    json: JSON.parse(`${before}${FIRST_MARK} ${between}${SECOND_MARK} ${after}`),
    levels: (list: readonly Spelling[] | number) =>
      list === FIRST_MARK ? first : list === SECOND_MARK ? second : levelsIn(list as Spelling[]),
    whole: () => JSON.parse(bytes.toString()),
  };
}

function parseWhole<Json>(bytes: Buffer): DepthFrame<Json> {
  const json = JSON.parse(bytes.toString());
  return { json, levels: levelsIn, whole: () => json };
}

/** Parses any frame, and quickly one that has two lists of levels like `"b":[["1.5","2"]]`. */
export const parseDepthFrame = <Json>(bytes: Buffer): DepthFrame<Json> => liftLists(bytes) ?? parseWhole(bytes);
