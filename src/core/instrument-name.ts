const lettersOf = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();

/** `btc/usdt` means `BTC-USDT` and `okx:BTC-USDT` too, but `okx:btcusdt` never means another venue's. */
export function meansInstrument(typed: string, name: string): boolean {
  const bothHaveVenues = typed.includes(":") && name.includes(":");
  const compared = (text: string): string => lettersOf(bothHaveVenues ? text : text.slice(text.indexOf(":") + 1));
  return compared(typed) === compared(name);
}
