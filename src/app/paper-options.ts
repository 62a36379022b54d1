import type { PaperSetup } from "../engine/paper/paper-account.ts";

/** The paper account's flags. Fees and slippage are in basis points, and latency in ms. */
export interface PaperOptions {
  readonly fee?: number;
  readonly makerFee?: number;
  readonly slippage?: number;
  readonly leverage?: number;
  readonly cash?: number;
  readonly short?: boolean;
  readonly latency?: number;
}

/** What is left out is taken from the configuration. */
export function paperOf(
  { fee, makerFee, slippage, leverage, cash, short, latency }: PaperOptions,
  settings: { readonly paper: Partial<PaperSetup> },
): Partial<PaperSetup> {
  const asked = { feeBps: fee, makerFeeBps: makerFee, slippageBps: slippage, leverage, cash, short, latency };
  const given = Object.entries(asked).filter(([, value]) => value !== undefined);
  return { ...settings.paper, ...Object.fromEntries(given) };
}
