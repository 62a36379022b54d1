import { counted, inWords, signedPercent } from "../../core/wording.ts";
import { BASIS_POINTS } from "../../engine/paper/paper-account.ts";
import type { Figures, Finding, RoundTrip } from "./report.ts";

/** What going all in on a move of the price multiplies the equity by, before costs. */
export const growthOf = (direction: number, from: number, to: number): number => 1 + direction * (to / from - 1);

/** A ruined account trades no more. */
const compound = (factors: readonly number[]): number =>
  factors.reduce((equity, factor) => (equity > 0 ? equity * factor : equity), 1) - 1;

/** The same trades with no fee and no slippage. */
export function grossReturn(positions: readonly RoundTrip[]): number {
  return compound(positions.map(({ direction, entry, exit }) => growthOf(direction, entry.mid, exit.mid)));
}

/** The same fills at another fee, given as a fraction. */
export function returnAtFee(positions: readonly RoundTrip[], fee: number): number {
  const factors = positions.map(({ direction, entry, exit, reason }) => {
    const exitFee = reason === "open" ? 0 : (fee * exit.price) / entry.price;
    return (growthOf(direction, entry.price, exit.price) - exitFee) / (1 + fee);
  });
  return compound(factors);
}

/** In basis points, or null where it loses even with no fee. */
export function breakEvenFee(positions: readonly RoundTrip[]): number | null {
  if (returnAtFee(positions, 0) <= 0) return null;
  let [gains, loses] = [0, 1];
  while (loses - gains > 1e-10) {
    const middle = (gains + loses) / 2;
    if (returnAtFee(positions, middle) > 0) gains = middle;
    else loses = middle;
  }
  return gains * BASIS_POINTS;
}

export function judgeCosts(figures: Figures, fillsBeyondBook: number): Finding {
  const { returnGross: gross, returnNet: net, breakEvenFeeBps: fee } = figures;
  const both = `${signedPercent(gross)} gross, ${signedPercent(net)} net`;
  const lost = gross > 0 ? "slippage alone takes it all" : "it loses even before costs";
  const edge = fee === null ? lost : `breaks even at a fee of ${inWords(fee, 3)} bps`;
  const thin = fillsBeyondBook > 0 ? `; the book was too thin for ${counted(fillsBeyondBook, "fill")}` : "";
  // In logarithms, so that the length of the data does not decide it.
  const losesHalf = Math.log1p(net) < Math.log1p(gross) / 2;
  const result = net <= 0 ? "fail" : losesHalf || fillsBeyondBook > 0 ? "warn" : "pass";
  return { result, evidence: `${both}: ${net > 0 && losesHalf ? "costs take over half, and it " : ""}${edge}${thin}.` };
}
