// The streamed book against one from REST. The two are never of quite the same instant, so a level of the REST book
// agrees if the stream had it at any time around the request.

import type { BookEvent } from "../../core/events.ts";
import { inWords } from "../../core/wording.ts";
import { LimitOrderBook, type Side } from "../../engine/book/limit-order-book.ts";
import { type Finding, failed, isWithin, median, OTHER_UNITS, passed, untested } from "./finding.ts";
import type { Witness } from "./witness.ts";

const SIDES = ["bid", "ask"] as const;
const LEVELS_COMPARED = 25;
const LEVELS_FOLLOWED = 2 * LEVELS_COMPARED;
const ROUNDS = 3;
const SAME_SIZE = 1e-6;

type Sizes = ReadonlyMap<number, number>;
/** Best first. */
type Top = Readonly<Record<Side, Sizes>>;

interface Compared {
  readonly side: Side;
  readonly price: number;
  readonly rest: number;
  /** The nearest to that which the stream had. */
  readonly streamed: number;
}

export interface BookProbe {
  fetch(): Promise<Pick<BookEvent, "bids" | "asks">>;
  /** Waits for longer than the stream and REST can be apart. */
  pause(): Promise<void>;
}

const topOf = ({ bids, asks }: LimitOrderBook, levels: number): Top => ({
  bid: new Map(bids.top(levels)),
  ask: new Map(asks.top(levels)),
});

const agrees = ({ rest, streamed }: Compared): boolean => isWithin(streamed, rest, SAME_SIZE);

/** At each price of the REST book, or of the stream throughout, that is within the reach of both. */
function compareSide(side: Side, rest: Sizes, seen: readonly Sizes[]): Compared[] {
  const depthOf = (price: number): number => (side === "bid" ? -price : price);
  const reach = Math.min(...[rest, ...seen].map((sizes) => Math.max(...[...sizes.keys()].map(depthOf))));
  const lasting = [...seen[0].keys()].filter((price) => seen.every((sizes) => sizes.has(price)));
  return [...new Set([...rest.keys(), ...lasting])]
    .filter((price) => depthOf(price) <= reach)
    .map((price) => {
      const size = rest.get(price) ?? 0;
      const sizes = seen.map((each) => each.get(price) ?? 0);
      const streamed = sizes.reduce((a, b) => (Math.abs(a - size) <= Math.abs(b - size) ? a : b));
      return { side, price, rest: size, streamed };
    });
}

async function compareOnce(witness: Witness, probe: BookProbe): Promise<Compared[]> {
  const seen: Top[] = [];
  const look = (): void => {
    const book = witness.market.book.trusted;
    if (book) seen.push(topOf(book, LEVELS_FOLLOWED));
  };
  look();
  witness.onBook = look;
  try {
    await probe.pause();
    const { bids, asks } = await probe.fetch();
    await probe.pause();
    const fetched = new LimitOrderBook({ depth: Infinity });
    fetched.applySnapshot(bids, asks, 0);
    const rest = topOf(fetched, LEVELS_COMPARED);
    return seen.length === 0
      ? []
      : SIDES.flatMap((side) =>
          compareSide(
            side,
            rest[side],
            seen.map((top) => top[side]),
          ),
        );
  } finally {
    witness.onBook = null;
  }
}

export async function checkBook(witness: Witness, probe: BookProbe): Promise<Finding> {
  const rounds: Compared[][] = [];
  while (rounds.length < ROUNDS) rounds.push(await compareOnce(witness, probe));
  const all = rounds.flat();
  if (all.length === 0) return untested("the two books had no range of prices in common");

  const ratios = all
    .filter(({ rest, streamed }) => rest > 0 && streamed > 0)
    .map(({ rest, streamed }) => streamed / rest);
  if (ratios.length > 1 && Math.abs(Math.log2(median(ratios))) >= 1) {
    return failed(`streamed sizes are ${inWords(median(ratios), 3)} times those from REST`, OTHER_UNITS);
  }
  // An order that comes and goes between two updates may be in one reply, but not in all.
  const isSame = (a: Compared, b: Compared): boolean =>
    a.side === b.side && a.price === b.price && a.streamed === b.streamed;
  const stuck = rounds[0].find((level) =>
    rounds.every((round) => round.some((other) => isSame(level, other) && !agrees(other))),
  );
  const cause = "An update was lost or wrongly applied, and nothing showed it.";
  if (stuck) {
    const { side, price, streamed, rest } = stuck;
    return failed(
      `the ${side} at ${inWords(price, 10)} stays ${inWords(streamed)} in the stream, and is ${inWords(rest)} by REST`,
      cause,
    );
  }
  const agreed = all.filter(agrees).length;
  const detail = `${agreed} of ${all.length} levels in ${ROUNDS} REST books were in the stream`;
  return agreed >= all.length / 2 ? passed(detail) : untested(`${detail}; it moves too fast to compare`);
}
