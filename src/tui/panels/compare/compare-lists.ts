// Compare's two lists: each market's share of the volume, and all their sweeps.

import { BOLD } from "../../../render/draw/color.ts";
import { formatElapsed, formatPercent } from "../../../render/draw/numbers.ts";
import type { Size, Span } from "../../../render/draw/surface.ts";
import { truncate } from "../../../render/draw/text-width.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { barText } from "../../../render/plots/bars.ts";
import type { Scene } from "../../views/scene.ts";
import { digitsOf, formatPrice } from "../digits.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { formatFunding } from "../perp.ts";
import { formatMoney } from "../sizes.ts";
import { paintTable, type TableColumn } from "../table.ts";
import { type Print, printsOf, tapePanel, usualLeastNotional, venuesOf } from "../trades.ts";
import { keyOf } from "./compare-plots.ts";
import type { ComparedMarket, Comparison } from "./comparison.ts";

const BAR_CELLS = 8;

export function sharesPanel(scene: Scene, { markets, starts, length }: Comparison, { width }: Size): PanelContent {
  const { theme } = scene;
  const total = markets.reduce((sum, { worth }) => sum + worth, 0);
  const shareOf = ({ worth }: ComparedMarket): number | null => (total > 0 ? worth / total : null);
  const funding = ({ cursor }: ComparedMarket): Span[] => {
    const rate = cursor.market.perp?.value("fundingRate") ?? null;
    return rate === null ? [] : [[formatFunding(rate), signPen(theme, rate)]];
  };
  const columns: TableColumn<ComparedMarket>[] = [
    {
      title: "market",
      rank: 0,
      isText: true,
      cell: (market) => [
        [`${keyOf(scene, markets.indexOf(market))} ${truncate(market.name, (width >> 1) - 2)}`, market.pen],
      ],
    },
    { title: "", rank: 2, isText: true, cell: ({ isPerpetual }) => [[isPerpetual ? "perp" : "", theme.muted]] },
    { title: "price", rank: 5, cell: ({ cursor }) => [[formatPrice(cursor.market.lastPrice, digitsOf(cursor))]] },
    { title: "volume", rank: 1, cell: ({ cursor, worth }) => [[formatMoney(cursor.instrument, worth)]] },
    { title: "share", rank: 0, cell: (market) => [[formatPercent(shareOf(market), 0), BOLD]] },
    {
      title: "",
      rank: 3,
      isText: true,
      leastWidth: BAR_CELLS,
      cell: (market) => [[barText(shareOf(market) ?? 0, BAR_CELLS), market.pen]],
    },
  ];
  if (markets.some((market) => funding(market).length > 0)) columns.push({ title: "funding", rank: 4, cell: funding });
  return {
    title: panelTitle(theme, "Volume", `of the last ${formatElapsed(starts.length * length)}`),
    paint: (surface) => paintTable(surface, theme, columns, markets),
  };
}

/** The least size is that of the busiest market. */
export function sweepsPanel(scene: Scene, { markets }: Comparison, { width, height }: Size): PanelContent {
  const usual = Math.max(...markets.map(({ cursor }) => usualLeastNotional(cursor)));
  const venues = venuesOf(markets, width);
  const find = (count: number, least: number): Print[] => {
    let found: { print: Print; nth: number }[] = [];
    for (const [nth, { cursor }] of markets.entries()) {
      const prints = printsOf(cursor, count, least, scene.look.single_fills, found[count - 1]?.print.time);
      found = [...found, ...prints.map((print) => ({ print, nth }))]
        .sort((a, b) => b.print.time - a.print.time)
        .slice(0, count);
    }
    const digits = markets.map(({ cursor }) => digitsOf(cursor));
    return found.map(({ print, nth }) => ({ ...print, venue: venues[nth], digits: digits[nth] }));
  };
  return tapePanel(scene, height, usual, find);
}
