// Nearly all of a busy feed's bytes are lists of levels, and JSON.parse makes an array and two strings of each level.
// So the two lists are read straight from the bytes, and JSON.parse gets the rest of the frame with a mark for each.

import { DecimalReader } from "../../../core/decimal.ts";
import type { Levels } from "../../../core/events.ts";
import type { RawLevel } from "../messages.ts";
import { parseLevels, parseOrders } from "./wire.ts";

const [QUOTE, COLON, OPEN_LIST, OPEN_OBJECT, MINUS, ONE, SPACE] = Buffer.from('":[{-1 ');
const LISTS = 2;

const reader = new DecimalReader();
/** A frame less its lists. One with more to it than this is unusual. */
const skeleton = Buffer.alloc(512);
const MARK_LENGTH = "-1 ".length;

const startsLevels = (bytes: Buffer, at: number): boolean =>
  bytes[at] === OPEN_LIST && bytes[at - 1] === COLON && bytes[at - 2] === QUOTE && bytes[at + 1] !== OPEN_OBJECT;

function areAmounts(levels: Levels): boolean {
  for (let at = 0; at < levels.length; at++) if (!(levels[at] >= 0 && levels[at] < Infinity)) return false;
  return true;
}

/** Moves the lists to `lifted`, and returns the rest with −1 and −2 in their places. Null for anything unusual. */
function liftLists(bytes: Buffer, lifted: Levels[], orders: (Float64Array | null)[]): string | null {
  if (!bytes.includes(OPEN_LIST)) return null;
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    if (length + MARK_LENGTH > skeleton.length) return null;
    if (!startsLevels(bytes, at)) {
      skeleton[length++] = bytes[at++];
      continue;
    }
    const levels = reader.levels(bytes, at);
    if (levels === null || !areAmounts(levels) || lifted.length === LISTS) return null;
    skeleton[length++] = MINUS;
    skeleton[length++] = ONE + lifted.length;
    skeleton[length++] = SPACE;
    lifted.push(levels);
    orders.push(reader.list.orders);
    at = reader.end;
  }
  return lifted.length === LISTS ? skeleton.toString("utf8", 0, length) : null;
}

/** Parses any frame, and quickly one that has two lists of levels like `"b":[["1.5","2"]]`. */
export class DepthFrame<Json> {
  /** Its lists of levels are good only as arguments of `levels` and `orders`. */
  readonly json: Json;
  private readonly lifted: Levels[] = [];
  private readonly liftedOrders: (Float64Array | null)[] = [];

  constructor(private readonly bytes: Buffer) {
    const rest = liftLists(bytes, this.lifted, this.liftedOrders);
    if (rest === null) this.lifted.length = 0;
    this.json = rest === null ? this.whole() : JSON.parse(rest);
  }

  levels(list: readonly RawLevel[] | number): Levels {
    return (typeof list === "number" && this.lifted[-1 - list]) || parseLevels(list as RawLevel[]);
  }

  orders(list: readonly RawLevel[] | number): Float64Array | null {
    return typeof list === "number" ? this.liftedOrders[-1 - list] : parseOrders(list);
  }

  /** The frame as JSON.parse gives it. */
  whole(): Json {
    return JSON.parse(this.bytes.toString());
  }
}
