// The verdicts on what the account came to.
import { DAY } from "../../core/timeframe.ts";
import { counted, inWords, momentInWords, percent, signedPercent } from "../../core/wording.ts";
import { YEAR } from "./figures.ts";
import type { Figures, Finding, RoundTrip } from "./report.ts";
import { ENOUGH_TRADES } from "./strategy-health.ts";

// Few real strategies keep up any of these, and a leak of the future passes them with ease.
const RARE_SHARPE = 4;
const RARE_PROFIT_FACTOR = 5;
const RARE_CAGR = 10;
/** A Sharpe ratio's standard error is about 1 ÷ √years, so a short run may have a high one by chance. */
const STANDARD_ERRORS = 3;

export function judgePlausibility(figures: Figures, span: number): Finding {
  const { sharpe, profitFactor, trades, winRate, cagr, returnNet, buyAndHold } = figures;
  const isSharp = sharpe !== null && sharpe > Math.max(RARE_SHARPE, STANDARD_ERRORS / Math.sqrt(span / YEAR));
  const outrunsMarket = 1 + returnNet > RARE_CAGR * Math.max(1, 1 + (buyAndHold ?? 0));
  const marvels = [
    isSharp && span >= 7 * DAY && `a Sharpe of ${inWords(sharpe, 3)}`,
    trades >= ENOUGH_TRADES && winRate === 1 && `no loss in ${counted(trades, "trade")}`,
    trades >= ENOUGH_TRADES &&
      (profitFactor ?? 0) > RARE_PROFIT_FACTOR &&
      `a profit factor of ${inWords(profitFactor ?? 0, 3)}`,
    cagr !== null && cagr > RARE_CAGR && outrunsMarket && `a return of ${signedPercent(returnNet)}`,
  ].filter(Boolean);
  if (marvels.length === 0) return { result: "pass", evidence: "No figure is too good to be true." };
  const causes = "Look for a leak of the future in its inputs, or for fills that a market would not give.";
  return { result: "warn", evidence: `Too good to be true: ${marvels.join(", ")}. ${causes}` };
}

/** `lowest` is the least that the equity was, as a share of the starting cash. */
export function judgeSolvency(trades: readonly RoundTrip[], lowest: number): Finding {
  const last = trades.at(-1);
  if (last?.reason !== "ruin")
    return { result: "pass", evidence: `Its equity was never under ${percent(lowest)} of the start.` };
  const position = `${last.direction === 1 ? "long" : "short"} from ${inWords(last.entry.price)}`;
  return {
    result: "fail",
    evidence: `Ruined at ${momentInWords(last.exit.time)}: a ${position} lost everything at ${inWords(last.exit.price)}.`,
  };
}
