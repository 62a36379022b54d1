import type { TradeSide } from "../../../core/events.ts";

export type DecimalMark = "point" | "comma";

const LONGEST_NUMBER = 400;
const DRESSING = /^=?["']|"$|^(?:US|[RC])?[$€£¥₿₹₩]\s*|\s*(?:[$€£¥₿₹₩]|\s?[A-Z]{3,5})$/g;
const SHAPES = {
  point: /^([-+]?)(\d*|[1-9]\d{0,2}(?:[,\s'’_]\d{2,3})*[,\s'’_]\d{3})(?:\.(\d*))?(?:e([-+]?\d+)|\s?([kmbt]))?$/i,
  comma: /^([-+]?)(\d*|[1-9]\d{0,2}(?:[.\s'’_]\d{3})+)(?:,(\d*))?(?:e([-+]?\d+)|\s?([kmbt]))?$/i,
};

/** What files write where there is no value. */
export const isBlank = (text: string): boolean => /^(|-+|—|nan|null|none|#?n\/?a|\\n)$/i.test(text);

/** A number as people write it: `1,234.5`, `1 234,5`, `$12` or `65.59K`. NaN for anything else. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (text.length > LONGEST_NUMBER) return Number.NaN;
  const match = SHAPES[mark].exec(text.normalize("NFKC").replace(DRESSING, "").replace("−", "-"));
  if (!match) return Number.NaN;
  const [, sign, whole, fraction = "", exponent = "0", multiple] = match;
  if (whole + fraction === "") return Number.NaN;
  const power = multiple ? 3 * (1 + "kmbt".indexOf(multiple.toLowerCase())) : exponent;
  return Number(`${sign}${whole.replace(/\D/g, "")}.${fraction}e${power}`);
}

/** For the time before the decimal mark is known. */
export const isNumber = (text: string): boolean =>
  !Number.isNaN(parseNumber(text, "point")) || !Number.isNaN(parseNumber(text, "comma"));

/** Either mark will do for comparing a file's numbers with each other. */
export const roughNumber = (text = ""): number =>
  parseNumber(text.replace(/[.,](?=.*[.,])/g, "").replace(",", "."), "point");

/** The text of a cell that holds bytes of no known meaning. */
export const RAW_BYTES = "<bytes>";

const SIDES = new Map<string, TradeSide | null>([
  ...["buy", "b", "bid", "bids", "buyer", "bought", "1", "+1"].map((word) => [word, "buy"] as const),
  ...["sell", "s", "a", "ask", "asks", "offer", "seller", "sold", "-1", "2"].map((word) => [word, "sell"] as const),
  ...["", "unknown", "none", "null", "nan", "n", "n/a", "na", "-", "?"].map((word) => [word, null] as const),
]);

/** A bid is `buy` and an ask `sell`. Null where the text says that there is no side, undefined where it is no side. */
export function sideOf(text: string): TradeSide | null | undefined {
  return SIDES.get(text) ?? SIDES.get(text.trim().toLowerCase().replace(/\.0$/, ""));
}

export function truthOf(text: string): boolean | undefined {
  if (/^(true|t|1(\.0+)?|yes|y|wahr|vrai|verdadero)$/i.test(text)) return true;
  return /^(false|f|0(\.0+)?|no|n|falsch|faux|falso)$/i.test(text) ? false : undefined;
}

const ACTION_WORDS = {
  trade: "t trade trades aggtrade match last_match fill execution",
  snapshot: "snap snapshot partial",
  change: "set update delta change diff incremental l2update depthupdate",
  other:
    "a c m r f add added new insert create created cancel canceled cancelled modify changed delete deleted remove " +
    "received done quote book depth bbo liquidation",
};
type Action = keyof typeof ACTION_WORDS;

const ACTIONS = new Map(
  Object.entries(ACTION_WORDS).flatMap(([action, words]) => words.split(" ").map((word) => [word, action as Action])),
);

/** What a row of a feed's log does. Undefined for a word that is no action. */
export const actionOf = (text: string): Action | undefined => ACTIONS.get(text.toLowerCase());
