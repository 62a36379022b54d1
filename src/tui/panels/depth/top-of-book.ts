import { BOLD } from "../../../render/draw/color.ts";
import { formatBasisPoints, formatFixed, formatSignificant, signed } from "../../../render/draw/numbers.ts";
import type { Span } from "../../../render/draw/surface.ts";
import { signPen } from "../../../render/draw/theme.ts";
import type { Scene } from "../../views/scene.ts";
import { formatPrice } from "../digits.ts";
import { type Fact, listFacts } from "../facts.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { formatSize } from "../sizes.ts";

/** The most telling first, for a panel that is too low for all. */
function topOfBook(scene: Scene, isWide: boolean): Fact[] {
  const { cursor, theme, digits } = scene;
  const { book, obi, volatility } = cursor.market;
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
    ["best ask", aside(formatSize(scene, book.levels.bestAskSize)), [formatPrice(bestAsk, digits), theme.down]],
    ["best bid", aside(formatSize(scene, book.levels.bestBidSize)), [formatPrice(bestBid, digits), theme.up]],
    ["all asks", aside(`${formatFixed(asks.length, 0)} levels`), [formatSize(scene, asks.volume()), theme.down]],
    ["all bids", aside(`${formatFixed(bids.length, 0)} levels`), [formatSize(scene, bids.volume()), theme.up]],
  ];
}

export const topOfBookPanel = (scene: Scene): PanelContent => ({
  title: panelTitle(scene.theme, "Top of book"),
  paint: (surface) => listFacts(surface, scene.theme, topOfBook(scene, surface.width > 30)),
});
