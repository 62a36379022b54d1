// The tape: sweeps or single fills, and liquidations, newest first.

import type { TradeEvent } from "../../core/events.ts";
import { barStart, MINUTE, SECOND } from "../../core/timeframe.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import type { Sweep } from "../../engine/flow/sweeps.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Liquidation } from "../../history/step-findings.ts";
import type { Timeline } from "../../history/timeline.ts";
import { BOLD, type Pen } from "../../render/draw/color.ts";
import { decimalsFor, formatCompact, formatFixed } from "../../render/draw/numbers.ts";
import type { Size, Span, Surface } from "../../render/draw/surface.ts";
import { textWidth, truncate } from "../../render/draw/text-width.ts";
import type { Hue, Theme } from "../../render/draw/theme.ts";
import { paintNote } from "../../render/plots/frame.ts";
import type { Scene } from "../views/scene.ts";
import { absence } from "./contents.ts";
import type { Digits } from "./digits.ts";
import { fitSpans, item } from "./fit.ts";
import { largeSweeps } from "./large-sweeps.ts";
import { membersOf, tinyName } from "./members.ts";
import { type PanelContent, panelTitle } from "./panel.ts";
import { samplesLiquidations } from "./perp.ts";
import { formatMoney, showsQuote } from "./sizes.ts";
import { paintRows, type TableColumn } from "./table.ts";

interface Venue {
  readonly name: string;
  readonly pen: Pen;
  /** Of the longest of all the names, so that the columns stand still. */
  readonly width: number;
}

const NARROWEST_WITH_NAMES = 56;

/** For each of some markets, what a list of this width calls it. */
export function venuesOf(markets: readonly { readonly name: string; readonly pen: Pen }[], width: number): Venue[] {
  const all = markets.map(({ name }) => name);
  const names = width >= NARROWEST_WITH_NAMES ? all : all.map((name) => tinyName(name, all));
  return markets.map(({ pen }, nth) => ({ name: names[nth], pen, width: Math.max(...names.map(textWidth)) }));
}

/** A row of the tape. */
export interface Print extends Omit<Sweep, "end"> {
  readonly isLiquidation?: true;
  /** Its venue publishes only some of its liquidations. */
  readonly isSampled?: boolean;
  /** Where several markets share the list. */
  readonly venue?: Venue;
  readonly digits?: Digits;
}

const MINUTES_SEEN = 15;
const MOST_LIQUIDATIONS = 2000;
/** A print of this many times the least size is marked. */
const TIMES_THE_LEAST = 10;
const SHARE_OF_A_SECOND = 0.4;

const knownLeast = new WeakMap<Timeline, { readonly minute: number; readonly least: number }>();

/** A power of ten at which some sweeps pass in a minute, by the volume of the last quarter of an hour. */
export function usualLeastNotional(cursor: Cursor): number {
  const { timeline } = cursor;
  const { closedUntil, awaitsBackfill } = cursor.market;
  const minute = barStart(closedUntil, MINUTE);
  const known = knownLeast.get(timeline);
  if (known?.minute === minute) return known.least;
  const columns = cursor.columns(MINUTE, MINUTES_SEEN + 2);
  const closed = columns.filter(({ end }) => end <= minute).slice(-MINUTES_SEEN);
  // The open minute would move it at any tick, and counts only at the very start.
  const seen = closed.length > 1 ? closed : columns;
  let worth = 0;
  for (const { bar } of seen) if (bar && hasCandle(bar)) worth += bar.volume * bar.close;
  const perSecond = worth / (60 * Math.max(1, seen.length));
  const least = perSecond > 0 ? 10 ** Math.floor(Math.log10(SHARE_OF_A_SECOND * perSecond)) : 0;
  if (seen === closed && !awaitsBackfill) knownLeast.set(timeline, { minute, least });
  return least;
}

function printOf({ time, side, size, price, member }: TradeEvent | Liquidation): Print {
  return { time, side, size, notional: size * price, fills: 1, firstPrice: price, lastPrice: price, member };
}

const EVENTS_AT_ONCE = 500;
const MOST_EVENTS_SEARCHED = 20_000;

/** Fills are in no index, so only the recent ones are searched. */
function recentFills({ timeline: { past }, position }: Cursor, count: number, least: number): Print[] {
  const fills: Print[] = [];
  const earliest = Math.max(past.first, position - MOST_EVENTS_SEARCHED);
  for (let to = position; to > earliest && fills.length < count; to -= EVENTS_AT_ONCE) {
    const found: TradeEvent[] = [];
    past.scan(Math.max(earliest, to - EVENTS_AT_ONCE), to, (event) => {
      if (event.kind === "trade" && event.size * event.price >= least) found.push(event);
      return true;
    });
    fills.push(
      ...found
        .reverse()
        .slice(0, count - fills.length)
        .map(printOf),
    );
  }
  return fills;
}

/** The newest `count`. A liquidation is news at a tenth of the size. */
export function printsOf(
  cursor: Cursor,
  count: number,
  leastNotional: number,
  singleFills: boolean,
  earliest?: number,
): Print[] {
  const trades = singleFills
    ? recentFills(cursor, count, leastNotional)
    : cursor.sweeps({ count, leastNotional, since: earliest });
  const since = trades.length < count ? earliest : trades[trades.length - 1].time;
  const liquidations = cursor
    .liquidations({ count: MOST_LIQUIDATIONS, since })
    .filter(({ size, price }) => size * price >= leastNotional / TIMES_THE_LEAST)
    .slice(0, count)
    .map(
      (each): Print => ({
        ...printOf(each),
        isLiquidation: true,
        isSampled: samplesLiquidations(cursor),
      }),
    );
  return liquidations.length === 0
    ? trades
    : [...liquidations, ...trades].sort((a, b) => b.time - a.time).slice(0, count);
}

const hueOf = ({ hues }: Theme, { side }: Print): Hue =>
  side === null ? hues.neutral : side === "buy" ? hues.up : hues.down;

export const sideWord = ({ side }: Pick<Print, "side">): string => side?.toUpperCase() ?? "";

const PRICE_DIGITS = 5;

/** `61,663→61,596`, or the one price that it paid. `isShort` has room only for its last. */
function priceText({ firstPrice, lastPrice }: Print, { priceDecimals }: Digits, isShort: boolean): string {
  const decimals = Math.min(priceDecimals, decimalsFor(lastPrice, PRICE_DIGITS));
  const [first, last] = [firstPrice, lastPrice].map((price) => formatFixed(price, decimals));
  return isShort ? last : first === last ? formatFixed(lastPrice, priceDecimals) : `${first}→${last}`;
}

const [NARROWEST_WITH_WORDS, NARROWEST_WITH_RANGE, NARROWEST_WITH_FRACTION] = [36, 42, 52];

function printColumns(scene: Scene, prints: readonly Print[], width: number, large: number): TableColumn<Print>[] {
  const { theme, zone, digits, cursor } = scene;
  const venueWidth = Math.min(width >> 2, Math.max(0, ...prints.map(({ venue }) => (venue ? venue.width + 1 : 0))));
  const room = width - venueWidth;
  const isComparing = scene.view === "compare";
  const hasFractions =
    prints.some(({ time }) => time % SECOND !== 0) &&
    room >= (isComparing ? NARROWEST_WITH_RANGE : NARROWEST_WITH_FRACTION);
  const sizePen = (print: Print): number => (print.notional >= large ? theme.bright | BOLD : 0);
  const side = (print: Print): Span => {
    const { side, isLiquidation } = print;
    const [word, arrow] = isLiquidation
      ? [side === "sell" ? "LIQ▼" : "LIQ▲", "✕"]
      : [sideWord(print), side === null ? "" : side === "buy" ? "▲" : "▼"];
    return [
      room >= NARROWEST_WITH_WORDS ? word : arrow,
      isLiquidation && room >= NARROWEST_WITH_WORDS ? theme.warning | BOLD : hueOf(theme, print).full,
    ];
  };
  const coins: TableColumn<Print> = {
    title: "size",
    rank: showsQuote(scene) ? 3 : 0,
    leastWidth: 4,
    cell: (print) => [[formatCompact(print.size, print.size < 0.1 ? 2 : 3), sizePen(print)]],
  };
  const worth: TableColumn<Print> = {
    title: "worth",
    rank: showsQuote(scene) ? 0 : 2,
    leastWidth: 6,
    cell: (print) => [[formatMoney(cursor.instrument, print.notional), sizePen(print)]],
  };
  const fills: TableColumn<Print> = {
    title: "fills",
    rank: 4,
    leastWidth: 4,
    cell: ({ fills }) => (fills > 1 ? [[`×${formatFixed(fills, 0)}`, theme.muted]] : []),
  };
  const venue: TableColumn<Print> = {
    title: "on",
    rank: 1,
    isText: true,
    leastWidth: venueWidth - 1,
    cell: ({ venue }) => (venue ? [[truncate(venue.name, venueWidth - 1), venue.pen]] : []),
  };
  return [
    { title: "time", rank: 0, cell: ({ time }) => [[zone.clock(time, hasFractions ? 1 : SECOND), theme.muted]] },
    ...(venueWidth > 0 ? [venue] : []),
    {
      title: "side",
      rank: 0,
      isText: true,
      leastWidth: room >= NARROWEST_WITH_WORDS ? 4 : 1,
      cell: (print) => [side(print)],
    },
    coins,
    worth,
    {
      title: "price",
      rank: 2.5,
      leastWidth: room >= NARROWEST_WITH_RANGE ? 13 : 0,
      cell: (print) => [
        [
          priceText(print, print.digits ?? digits, room < NARROWEST_WITH_RANGE && !scene.look.single_fills),
          print.side === null ? 0 : hueOf(theme, print).full,
        ],
      ],
    },
    ...(room >= NARROWEST_WITH_RANGE ? [fills] : []),
  ];
}

/** One of `large` or more has its row lit, and a dot. */
function paintPrints(surface: Surface, scene: Scene, prints: readonly Print[], large: number): void {
  for (const [y, print] of prints.entries()) {
    const hue = print.isLiquidation ? scene.theme.hues.warning : hueOf(scene.theme, print);
    if (print.notional >= large || print.isLiquidation) surface.shade(0, y, surface.width, hue.tint);
    if (print.notional >= large) surface.put(0, y, "●", hue.full);
  }
  paintRows(surface, printColumns(scene, prints, surface.width, large), prints);
}

/** So that a large sweep is not gone from sight a few seconds later. */
function paintLargest(row: Surface, { cursor, theme, zone }: Scene, leastNotional: number): void {
  const since = barStart(cursor.time, MINUTE) - MINUTES_SEEN * MINUTE;
  const sweep = largeSweeps(cursor, leastNotional, since).largest;
  if (!sweep) return;
  const { full } = hueOf(theme, sweep);
  const items = [
    item(3, [` ${MINUTES_SEEN}m's`, theme.muted]),
    item(1, [row.width >= 40 ? " largest" : " top", theme.muted]),
    item(0, [` ${zone.clock(sweep.time, SECOND)}`, theme.muted]),
    item(0, [` ${sideWord(sweep)}`.trimEnd(), full]),
    item(2, [` ${formatCompact(sweep.size)}`, full]),
    item(0, [` ${formatMoney(cursor.instrument, sweep.notional)} `, full | BOLD]),
  ];
  row.spans(0, 0, fitSpans(items, row.width));
}

/** A list of prints that obeys the keys for a least size and for scrolling. `find` gives the newest. */
export function tapePanel(
  scene: Scene,
  rows: number,
  usual: number,
  find: (count: number, least: number) => Print[],
): PanelContent {
  const { cursor, theme, look } = scene;
  const least = look.least_notional ?? (look.single_fills ? 0 : usual);
  const found = find(look.scroll_back + rows, least);
  const back = Math.max(0, Math.min(look.scroll_back, found.length - rows));
  const prints = found.slice(back, back + rows);
  const large = Math.max(TIMES_THE_LEAST * usual, 2 * least) || Infinity;
  const isSampled = prints.some((print) => print.isSampled);
  const note = back > 0 ? `${back} back` : isSampled ? "LIQ sampled" : "";
  const size = least > 0 ? `≥ ${formatMoney(cursor.instrument, least, 1)}` : "";
  const none = cursor.market.counts.trades === 0 ? "No trade yet" : "Nothing so large";
  return {
    title: panelTitle(
      theme,
      "Trades",
      [look.single_fills ? "fills" : note ? "" : "sweeps", size].filter(Boolean).join(" "),
    ),
    note: note ? [[note, theme.warning]] : [],
    targets: { trades: { least, back, rows } },
    paint: (surface) =>
      prints.length > 0 ? paintPrints(surface, scene, prints, large) : paintNote(surface, theme, absence(cursor, none)),
  };
}

export function tradesPanel(scene: Scene, { width, height }: Size): PanelContent {
  const { cursor, look } = scene;
  const [usual, members] = [usualLeastNotional(cursor), membersOf(scene)];
  const venues = venuesOf(
    members.map(({ shortName, pen }) => ({ name: shortName, pen })),
    width,
  );
  const withVenue = (print: Print): Print => ({
    ...print,
    venue: venues[members.findIndex(({ name }) => name === print.member)],
  });
  return {
    ...tapePanel(scene, height, usual, (count, least) =>
      printsOf(cursor, count, least, look.single_fills).map(withVenue),
    ),
    paintFoot: (row) => paintLargest(row, scene, TIMES_THE_LEAST * usual),
  };
}
