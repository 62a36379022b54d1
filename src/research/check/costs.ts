import { sum } from "../../core/sum.ts";
import { counted, inWords, signedPercent } from "../../core/wording.ts";
import { BASIS_POINTS } from "../../engine/paper/paper-account.ts";
import type { Figures, Finding, RoundTrip } from "./report.ts";

/** What positions multiply the equity by, one after another. A ruined account trades no more. */
function compound(positions: readonly RoundTrip[], returnOf: (position: RoundTrip) => number): number {
  let equity = 1;
  for (const position of positions)
    equity *= position.reason === "ruin" ? 0 : Math.max(0, 1 + position.share * returnOf(position));
  return equity - 1;
}

/** The same trades with no fee, slippage or funding. */
export function grossReturn(positions: readonly RoundTrip[]): number {
  return compound(positions, ({ direction, entry, exit }) => direction * (exit.mid / entry.mid - 1));
}

/** The same fills at another fee, for makers and takers alike, given as a fraction. */
export function returnAtFee(positions: readonly RoundTrip[], fee: number): number {
  return compound(positions, ({ direction, size, entry, exit, reason, funding }) => {
    const ratio = exit.price / entry.price;
    const costs = fee * (reason === "open" ? 1 : 1 + ratio) + funding / (size * entry.price);
    return (direction * (ratio - 1) - costs) / (1 + fee);
  });
}

/** For some accounts of equal cash together, in basis points. Null where they lose even with no fee. */
export function breakEvenFee(accounts: readonly (readonly RoundTrip[])[]): number | null {
  const gainsAt = (fee: number): boolean => sum(accounts.map((positions) => returnAtFee(positions, fee))) > 0;
  if (!gainsAt(0)) return null;
  let [gains, loses] = [0, 1];
  while (loses - gains > 1e-10) {
    const middle = (gains + loses) / 2;
    if (gainsAt(middle)) gains = middle;
    else loses = middle;
  }
  return gains * BASIS_POINTS;
}

export function judgeCosts(figures: Figures, fillsBeyondBook: number): Finding {
  const { returnGross: gross, returnNet: net, breakEvenFeeBps: fee } = figures;
  const both = `${signedPercent(gross)} gross, ${signedPercent(net)} net`;
  const lost =
    gross > 0
      ? `${figures.funding ? "slippage and funding take" : "slippage alone takes"} it all`
      : "it loses even before costs";
  const edge = fee === null ? lost : `breaks even at a fee of ${inWords(fee, 3)} bps`;
  const thin = fillsBeyondBook > 0 ? `; the book was too thin for ${counted(fillsBeyondBook, "fill")}` : "";
  // In logarithms, so that the length of the data does not decide it.
  const losesHalf = Math.log1p(net) < Math.log1p(gross) / 2;
  const result = net <= 0 ? "fail" : losesHalf || fillsBeyondBook > 0 ? "warn" : "pass";
  return { result, evidence: `${both}: ${net > 0 && losesHalf ? "costs take over half, and it " : ""}${edge}${thin}.` };
}
