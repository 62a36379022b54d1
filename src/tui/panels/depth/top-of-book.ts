import { barStart, SECOND } from "../../../core/timeframe.ts";
import { midVolatility } from "../../../engine/book/book-history.ts";
import type { Cursor } from "../../../history/cursor.ts";
import { BOLD } from "../../../render/draw/color.ts";
import {
  formatBasisPoints,
  formatCompact,
  formatFixed,
  formatSignificant,
  signed,
} from "../../../render/draw/numbers.ts";
import type { Span } from "../../../render/draw/surface.ts";
import { signPen } from "../../../render/draw/theme.ts";
import type { Scene } from "../../views/scene.ts";
import { formatPrice } from "../digits.ts";
import { type Fact, listFacts } from "../facts.ts";
import { type PanelContent, panelTitle } from "../panel.ts";

const SECONDS_SEEN = 60;

/** Of the mid at the end of each of the last sixty seconds. */
function volatilityAt(cursor: Cursor): number | null {
  const now = barStart(cursor.time, SECOND);
  const mids: number[] = [];
  for (let ago = SECONDS_SEEN - 1; ago >= 0; ago--) {
    const book = cursor.bookAt(now - ago * SECOND - 1);
    if (book?.status === "ok" && book.mid !== null) mids.push(book.mid);
  }
  return midVolatility(mids);
}

/** The most telling first, for a panel that is too low for all. */
function topOfBook({ cursor, theme, digits }: Scene, isWide: boolean): Fact[] {
  const volatility = volatilityAt(cursor);
  const { book, obi } = cursor.market;
  const { mid, spread, microprice, bestBid, bestAsk, bids, asks } = book.levels;
  const aside = (text: string): Span => [isWide ? `${text}  ` : "", theme.muted];
  const ofMid = (value: number | null): Span =>
    aside(formatBasisPoints(value === null || mid === null ? null : value / mid));
  return [
    ["spread", ofMid(spread), [formatPrice(spread, digits)]],
    ["microprice", [formatFixed(microprice, digits.priceDecimals + 1)]],
    ["mid", [formatFixed(mid, digits.priceDecimals + 1), BOLD]],
    [isWide ? "volatility, 1 s" : "volatility", ofMid(volatility), [formatSignificant(volatility, 3)]],
    ["OBI", [signed(formatFixed(obi, 2)), signPen(theme, obi)]],
    ["best ask", aside(formatCompact(book.levels.bestAskSize)), [formatPrice(bestAsk, digits), theme.down]],
    ["best bid", aside(formatCompact(book.levels.bestBidSize)), [formatPrice(bestBid, digits), theme.up]],
    ["all asks", aside(`${formatFixed(asks.length, 0)} levels`), [formatCompact(asks.volume()), theme.down]],
    ["all bids", aside(`${formatFixed(bids.length, 0)} levels`), [formatCompact(bids.volume()), theme.up]],
  ];
}

export const topOfBookPanel = (scene: Scene): PanelContent => ({
  title: panelTitle(scene.theme, "Top of book"),
  paint: (surface) => listFacts(surface, scene.theme, topOfBook(scene, surface.width > 30)),
});
