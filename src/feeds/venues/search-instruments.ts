import type { Instrument } from "../../core/instrument.ts";
import { bareSymbol } from "./symbols.ts";

export const symbolOf = ({ name }: Instrument): string => name.slice(name.indexOf(":") + 1);

/** Exact matches first, then those that start with the text, then those that hold it. */
export function searchInstruments(instruments: readonly Instrument[], text: string): Instrument[] {
  const wanted = bareSymbol(text);
  const rankOf = (instrument: Instrument): number => {
    const { base = "", quote = "" } = instrument;
    const names = [symbolOf(instrument), base + quote, base].map(bareSymbol);
    if (wanted === "" || names.includes(wanted)) return 0;
    if (names.some((name) => name.startsWith(wanted))) return 1;
    return names.some((name) => name.includes(wanted)) ? 2 : -1;
  };
  return instruments
    .map((instrument) => ({ instrument, rank: rankOf(instrument) }))
    .filter(({ rank }) => rank >= 0)
    .sort((a, b) => a.rank - b.rank || (a.instrument.name < b.instrument.name ? -1 : 1))
    .map(({ instrument }) => instrument);
}
