// The checks that need nothing but what came over the socket.
import type { Instrument } from "../../core/instrument.ts";
import { formatDuration, MINUTE, SECOND } from "../../core/timeframe.ts";
import { counted, inWords } from "../../core/wording.ts";
import type { PerpField } from "../../engine/flow/perp.ts";
import type { BookProtocol } from "../../feeds/venues/venue.ts";
import { type Finding, failed, isWithin, median, NEW_FORMAT, OTHER_UNITS, passed, untested } from "./finding.ts";
import type { Witness } from "./witness.ts";

const FEWEST_ORDERS = 10;
// A book that is a little old puts some trades on the wrong side: 7 % of those in recordings of a busy market.
const CLEAR_MAJORITY = 0.75;
const LARGEST_LAG = 2 * SECOND;
// Of the mid, for a mark or an index price.
const FURTHEST_PRICE = 0.05;
// Venues cap the funding of their largest coins at less, and a usual rate in percent is more.
const LARGEST_FUNDING = { major: 0.008, other: 0.05 };
// Several times that of the largest market.
const LARGEST_OPEN_DOLLARS = 100e9;

const WITHOUT_OPEN_INTEREST = /^bitstamp:/;
const WITHOUT_TICKERS = /^gemini:/;
const LOST_UPDATES = /missed|checksum/;
const CHECKING_GIVEN_UP = /goes on unchecked$|cannot be noticed/;

/** What the feed had to say of a market. */
export interface Complaints {
  readonly warnings: string[];
  /** The causes of what it could not read. */
  readonly skipped: string[];
  /** Why it ended. */
  failure: string | null;
}

export function checkSubscription({ market, bookSince, breaks }: Witness, complaints: Complaints): Finding {
  const { warnings, skipped, failure } = complaints;
  const { bookUpdates, trades } = market.counts;
  const refusal = failure ?? warnings.find((text) => / says: |turns the connection down/.test(text));
  if (refusal) return failed(refusal, "The venue refuses the request: a limit, a closed market, or a changed API.");
  if (skipped.length > 0) return failed(`${counted(skipped.length, "message")} skipped: ${skipped[0]}`, NEW_FORMAT);
  if (bookSince === null || (bookUpdates <= 1 && trades === 0)) {
    const detail =
      warnings.find((text) => text.includes("no snapshot")) ??
      `the venue did not refuse it, but sent ${bookSince === null ? "no book" : "no update"}`;
    return failed(detail, "The market is closed or idle, or its channels have been renamed. Try a busier one.");
  }
  const outage = breaks.find(({ status, detail }) => status === "lost" && !LOST_UPDATES.test(detail));
  if (outage) {
    return failed(
      `the connection was lost: ${outage.detail}`,
      "The network or a proxy cuts it, or the venue wants another keep-alive.",
    );
  }
  return passed(`${counted(bookUpdates, "book update")} and ${counted(trades, "trade")}, all readable`);
}

export function checkSequence(
  { market, breaks, crossings }: Witness,
  book: BookProtocol,
  { warnings }: Complaints,
): Finding {
  const gaps = breaks.filter(({ status, detail }) => status === "gap" || LOST_UPDATES.test(detail));
  const cause = "Updates are lost on the way. If it happens on every run, the venue numbers or sums them in a new way.";
  if (gaps.length > 0) return failed(`${counted(gaps.length, "gap")}: ${gaps[0].detail}`, cause);
  if (crossings > 0) return failed("the best bid rose above the best ask", cause);
  const givenUp = warnings.find((text) => CHECKING_GIVEN_UP.test(text));
  if (givenUp) return failed(givenUp, NEW_FORMAT);
  if (book.isUnchecked) return untested("this venue gives no way to notice a lost update");
  const { bookUpdates } = market.counts;
  if (bookUpdates <= 1) return untested("the book never changed");
  const updates = counted(bookUpdates, "update");
  if (book.isAlwaysWhole) return passed(`${updates}, each a whole book`);
  return passed(`${updates} ${book.checksum && !book.follows ? "with the right checksum" : "with none missing"}`);
}

export function checkSides({ sides: { right, wrong } }: Witness): Finding {
  const orders = right + wrong;
  if (orders < FEWEST_ORDERS) return untested(`it needs ${FEWEST_ORDERS} takers' orders, and ${orders} came`);
  const detail = `${inWords(right)} of ${inWords(orders)} takers bought above the mid or sold below it`;
  if (right >= CLEAR_MAJORITY * orders) return passed(detail);
  if (wrong < CLEAR_MAJORITY * orders) return untested(`${detail}, which decides nothing`);
  return failed(detail, "The sides are swapped: the venue names the maker's, so delta and CVD have the wrong sign.");
}

export function checkClock({ lags }: Witness): Finding {
  if (lags.length === 0) return untested("nothing came with a time");
  const lag = median(lags);
  const length = Math.abs(lag) < SECOND ? `${Math.abs(lag)} ms` : `${inWords(Math.abs(lag) / SECOND, 3)} s`;
  const detail = `data arrives ${length} ${lag < 0 ? "before" : "after"} its own time`;
  if (Math.abs(lag) <= LARGEST_LAG) return passed(detail);
  const cause =
    lag < 0
      ? "This machine's clock is behind."
      : "This machine's clock is ahead, or the link is too slow for the feed.";
  return failed(detail, `${cause} Set the clock by NTP, and try again.`);
}

export function checkDerivatives({ market, tickers, liquidations }: Witness, instrument: Instrument): Finding {
  const { name, base, perpetual } = instrument;
  if (WITHOUT_TICKERS.test(name)) return untested("this venue's socket has no mark, funding or open interest");
  const { time } = market;
  const latest = (field: PerpField): number | null =>
    tickers.findLast((ticker) => ticker[field] !== null)?.[field] ?? null;
  const values = (["markPrice", "indexPrice", "fundingRate", "openInterest"] as const).map(latest);
  const [mark, index, rate, openInterest] = values;
  const isOpenInterestDue = !WITHOUT_OPEN_INTEREST.test(name);
  if (mark === null || index === null || rate === null || (openInterest === null && isOpenInterestDue)) {
    const due = ["mark price", "index price", "funding rate", ...(isOpenInterestDue ? ["open interest"] : [])];
    const missing = due.filter((_, at) => values[at] === null);
    return failed(`no ${missing.join(", ")} came`, "A channel or a poll is refused, or has changed.");
  }
  const price = market.book.trusted?.mid ?? market.lastPrice ?? mark;
  const [interval, next] = [latest("fundingInterval"), latest("nextFundingTime")];
  const prices = `mark ${inWords(mark)} and index ${inWords(index)}`;
  const funding = `funding ${inWords(rate * 100, 3)}%${interval ? ` each ${formatDuration(interval)}` : ""}`;
  const open =
    openInterest === null
      ? "open interest is not published"
      : `open interest ${inWords(openInterest)} ${base ?? ""}`.trim();
  if (![mark, index].every((value) => isWithin(value, price, FURTHEST_PRICE))) {
    return failed(`${prices}, with the market at ${inWords(price)}`, "They are another market's, or in other units.");
  }
  if (Math.abs(rate) > LARGEST_FUNDING[/^(BTC|XBT|ETH)$/.test(base ?? "") ? "major" : "other"]) {
    return failed(
      funding,
      "The rate is in percent, or for a longer time, and is taken for a fraction of one interval.",
    );
  }
  if (next && (next < time - 2 * MINUTE || next > time + (interval ?? Infinity) + 2 * MINUTE)) {
    const detail = `the next funding is ${inWords(Math.abs(next - time) / MINUTE, 3)} minutes ${next < time ? "ago" : "away"}`;
    return failed(detail, "The venue gives another settlement than the next, or other units of time.");
  }
  if (openInterest !== null && !(openInterest > 0 && openInterest * price < LARGEST_OPEN_DOLLARS))
    return failed(open, OTHER_UNITS);
  const forced =
    perpetual?.liquidations === "none" ? "liquidations are not published" : counted(liquidations, "liquidation");
  return passed(`${prices}; ${funding}; ${open}; ${forced}`);
}
