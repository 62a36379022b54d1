import type { LimitOrderBook } from "../../../engine/book/limit-order-book.ts";
import { formatBasisPoints, formatCompact, formatFixed } from "../../../render/draw/numbers.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import type { Scene } from "../../views/scene.ts";
import type { Digits } from "../digits.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { paintTable } from "../table.ts";

// Levels far from the price hold sums that nobody would trade against.
const REACH = 0.02;

/** Round sums of the quote asset, smallest first, up to about what the thinner side holds within 2 % of the mid. */
function notionalsFor(book: LimitOrderBook, count: number): number[] {
  const mid = book.mid ?? 0;
  const held = Math.min(
    book.cumulative("bid", mid * (1 - REACH)).notional,
    book.cumulative("ask", mid * (1 + REACH)).notional,
  );
  const top = Math.floor(Math.log10(held || mid || 1));
  const digits = count > 8 ? [1, 0.5, 0.2] : count > 4 ? [1, 0.5] : [1];
  return Array.from(
    { length: count },
    (_, nth) => digits[nth % digits.length] * 10 ** (top - Math.floor(nth / digits.length)),
  ).reverse();
}

/** What a market order of each sum would pay. */
function paintImpact(surface: Surface, theme: Theme, book: LimitOrderBook, digits: Digits): void {
  // An average of prices has more digits than any of them.
  const decimals = digits.priceDecimals + (digits.tick / (book.mid ?? 1) > 1e-5 ? 1 : 0);
  const price = (value: number | null, pen = 0): Span[] => [
    [formatFixed(value, decimals), value === null ? theme.muted : pen],
  ];
  paintTable<number>(
    surface,
    theme,
    [
      { title: "notional", rank: 0, cell: (notional) => [[formatCompact(notional, 1)]] },
      { title: "sell at", rank: 0, cell: (notional) => price(book.impactPrice("bid", notional), theme.up) },
      { title: "buy at", rank: 0, cell: (notional) => price(book.impactPrice("ask", notional), theme.down) },
      { title: "spread", rank: 1, cell: (notional) => price(book.impactSpread(notional)) },
      {
        title: "of mid",
        rank: 3,
        leastWidth: 9,
        cell: (notional) => [[formatBasisPoints(book.relativeImpactSpread(notional)), theme.muted]],
      },
      { title: "VAMP", rank: 2, cell: (notional) => price(book.vamp(notional)) },
    ],
    notionalsFor(book, Math.max(1, surface.height - 1)),
  );
}

export function impactPanel({ cursor, theme, digits }: Scene): PanelContent {
  const { quote } = cursor.instrument;
  return {
    title: panelTitle(theme, "Impact", `of a market order${quote ? `, in ${quote}` : ""}`),
    paint: (surface) => paintImpact(surface, theme, cursor.market.book.levels, digits),
  };
}
