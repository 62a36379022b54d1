import type { Settings } from "../../cli/options/config-options.ts";
import { UserError } from "../../core/user-error.ts";
import { parseMarket } from "../../feeds/venues/symbols.ts";

/** Those of the command line, or else the configuration's. */
export function chosenMarkets(typed: readonly string[], settings: Settings): readonly string[] {
  const markets = typed.length > 0 ? typed : settings.markets;
  if (markets.length === 0) throw new UserError("Name a market, like okx:BTC-USDT. `tapedeck markets okx` lists them.");
  markets.forEach(parseMarket);
  return [...new Set(markets)];
}
