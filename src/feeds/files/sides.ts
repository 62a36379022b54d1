import type { TradeSide } from "../../core/events.ts";

const SIDES = new Map<string, TradeSide | null>([
  ...["buy", "b", "bid", "bids", "buyer", "bought", "1", "+1"].map((word) => [word, "buy"] as const),
  ...["sell", "s", "a", "ask", "asks", "offer", "seller", "sold", "-1", "2"].map((word) => [word, "sell"] as const),
  ...["", "unknown", "none", "null", "nan", "n", "n/a", "na", "-", "?"].map((word) => [word, null] as const),
]);

/** A bid is `buy` and an ask `sell`. Null where the text says that there is no side, undefined where it is no side. */
export function sideOf(text: string): TradeSide | null | undefined {
  return SIDES.get(text) ?? SIDES.get(text.trim().toLowerCase());
}
