// Sizes are kept in the base asset, and one key shows them all as their worth in the quote asset.
import type { Instrument } from "../../core/instrument.ts";
import { decimalsFor, formatCompact, formatFixed, MISSING } from "../../render/draw/numbers.ts";
import type { Scene } from "../views/scene.ts";
import { priceAt } from "./quote.ts";

export const showsQuote = ({ look }: Scene): boolean => look.size_unit === "quote";

/** What a size is multiplied by to be shown. One without a price of its own, such as CVD, is valued at the last. */
export const unitPrice = (scene: Scene, price?: number | null): number =>
  showsQuote(scene) ? (price ?? priceAt(scene.cursor) ?? Number.NaN) : 1;

/** The demo's made-up quote asset passes for a dollar. */
const isInDollars = ({ name, quote, simulated }: Instrument): boolean =>
  simulated || (quote ? /USD|^DAI$/i.test(quote) : /.USD/i.test(name));

/** `$10.3M`, and `¤10.3M` where the quote asset is no dollar, or is not known. */
export function formatMoney(instrument: Instrument, value: number | null, digits = 3): string {
  const text = formatCompact(value, digits);
  if (text === MISSING) return text;
  const sign = isInDollars(instrument) ? "$" : "¤";
  return text.startsWith("-") ? `-${sign}${text.slice(1)}` : sign + text;
}

/** One that is in the chosen unit already. */
export const formatAmount = (scene: Scene, amount: number | null, digits = 3): string =>
  showsQuote(scene) ? formatMoney(scene.cursor.instrument, amount, digits) : formatCompact(amount, digits);

export const formatSize = (scene: Scene, size: number | null, price?: number | null, digits = 3): string =>
  formatAmount(scene, size === null ? null : size * unitPrice(scene, price), digits);

/** `BTC` or `USDT`, and empty where the source does not say. */
export const unitName = (scene: Scene): string => scene.cursor.instrument[showsQuote(scene) ? "quote" : "base"] ?? "";

const ROUGH_DIGITS = 3;

/**
 * For a column of at most `width`. Coins have the same decimals for all, as many as the largest leaves room for. Sums of
 * many levels are rough, since their last digits are noise that would change on every frame.
 */
export function columnFormat(
  scene: Scene,
  largest: number,
  width: number,
  isRough = false,
): (size: number, price?: number) => string {
  if (showsQuote(scene)) return (size, price) => formatSize(scene, size, price);
  const whole = formatFixed(largest, 0).length;
  if (whole > width) return (size) => formatCompact(size);
  const decimals = Math.max(
    0,
    Math.min(
      scene.digits.sizeDecimals,
      width - whole - 1,
      isRough ? Math.max(1, decimalsFor(largest, ROUGH_DIGITS)) : Infinity,
    ),
  );
  const least = 10 ** -decimals;
  const dust = `<${formatFixed(least, decimals).replace(/^0/, "")}`;
  return (size) => (size > 0 && size < least / 2 ? dust : formatFixed(size, decimals));
}
