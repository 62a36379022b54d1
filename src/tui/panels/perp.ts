// What the header and the chart say of a perpetual.
import { barStart, DAY, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import type { PerpField } from "../../engine/flow/perp.ts";
import type { Cursor } from "../../history/cursor.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatPercent, signed } from "../../render/draw/numbers.ts";
import type { Span } from "../../render/draw/surface.ts";
import { signPen } from "../../render/draw/theme.ts";
import type { Scene } from "../views/scene.ts";
import { type Item, item } from "./fit.ts";
import { changeSpan } from "./quote.ts";
import { formatSize } from "./sizes.ts";

const YEAR = 365 * DAY;

/** By what its source says, or by the first ticker. */
export const isPerpetual = ({ instrument, market }: Cursor): boolean =>
  instrument.perpetual !== undefined || market.perp !== null;

export const isStale = ({ market: { perp, time } }: Cursor, field: PerpField): boolean =>
  perp?.isStale(field, time) ?? false;

const staleSpan = ({ cursor, theme }: Scene, field: PerpField): Span => [
  isStale(cursor, field) ? " stale" : "",
  theme.warning | BOLD,
];

/** Its source does not promise all of them, so that sums of those that come are lower bounds. */
export const samplesLiquidations = ({ instrument }: Cursor): boolean =>
  (instrument.perpetual?.liquidations ?? "all") !== "all";

export const formatFunding = (rate: number | null): string => signed(formatPercent(rate, 4));

/** Null where the interval is not known. */
export function yearlyFunding({ market: { perp } }: Cursor, rate: number | null): string | null {
  const interval = perp?.value("fundingInterval");
  return rate === null || !interval ? null : `${signed(formatPercent((rate * YEAR) / interval, 1))} a year`;
}

/** `3h12m`, and in the last hour `41:07`. */
function formatCountdown(left: number): string {
  const two = (count: number): string => String(Math.floor(count) % 60).padStart(2, "0");
  return left >= HOUR
    ? `${Math.floor(left / HOUR)}h${two(left / MINUTE)}m`
    : `${two(left / MINUTE)}:${two(left / SECOND)}`;
}

/** Funding with its countdown, and open interest with its change since 00:00 UTC. A value that has not come is left out. */
export function perpItems(scene: Scene, width: number): Item[] {
  const { cursor, theme, player } = scene;
  const { perp, time } = cursor.market;
  if (perp === null) return [];
  const [rate, next, openInterest] = [
    perp.value("fundingRate"),
    perp.value("nextFundingTime"),
    perp.value("openInterest"),
  ];
  const isNarrow = width < 120;
  const items: Item[] = [];
  if (rate !== null) {
    const pen = isStale(cursor, "fundingRate") ? theme.muted : signPen(theme, rate);
    const [name, text] = isNarrow
      ? [" fund ", formatFunding(rate).replace(/0{1,2}%/, "%")]
      : ["  funding ", formatFunding(rate)];
    items.push(item(3.2, [name, theme.muted], [text, pen], staleSpan(scene, "fundingRate")));
    if (next !== null && next > player.time)
      items.push(item(3.6, [` ${isNarrow ? "" : "in "}`, theme.muted], [formatCountdown(next - player.time)]));
    const yearly = yearlyFunding(cursor, rate);
    if (yearly) items.push(item(10.5, [` (${yearly})`, theme.muted]));
  }
  if (openInterest !== null) {
    const pen = isStale(cursor, "openInterest") ? theme.muted : 0;
    items.push(
      item(
        3.4,
        [isNarrow ? " OI " : "  OI ", theme.muted],
        [formatSize(scene, openInterest), pen],
        staleSpan(scene, "openInterest"),
      ),
    );
    const opening = cursor.openInterestAt(barStart(time, DAY));
    if (opening) items.push(item(3.8, [" "], changeSpan(theme, openInterest / opening - 1)));
  }
  return items;
}
