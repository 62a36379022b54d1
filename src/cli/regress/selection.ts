import { suggestName } from "../../core/nearest.ts";
import { isoTime, parseMoment, resolveMoment } from "../../core/time.ts";
import { UserError } from "../../core/user-error.ts";
import { rangeOf } from "../../feeds/files/file-source.ts";
import { meansInstrument } from "../../feeds/files/instrument-name.ts";
import type { BarColumns } from "../../research/regress/data/bar-columns.ts";
import type { Selection } from "../../research/regress/data/sample.ts";
import type { RegressFlags } from "./flags.ts";

function instrumentMeant(typed: string, names: readonly string[]): string {
  const matches = [
    names.filter((name) => name === typed),
    names.filter((name) => meansInstrument(typed, name)),
    names.filter((name) => name.toLowerCase().includes(typed.toLowerCase())),
  ].find(({ length }) => length > 0);
  if (!matches) throw new UserError(`The sources have no instrument "${typed}". ${suggestName(typed, names)}`);
  if (matches.length > 1) throw new UserError(`"${typed}" could mean ${matches.join(" or ")}. Select one of them.`);
  return matches[0];
}

/**
 * Reads the times at once, so that a wrong one is refused before any file is read. The rest waits for the bars: a time
 * of day and an instrument's name mean something only among them.
 */
export function selectionOf(flags: RegressFlags): (tables: readonly BarColumns[]) => Selection {
  const { axis, select = "" } = flags;
  const [from, to] = [flags.from, flags.to].map((text) => (text === undefined ? undefined : parseMoment(text)));
  const moment = axis === "time" ? parseMoment(select) : null;

  return (tables) => {
    const start = Math.min(...tables.map(({ starts }) => starts[0]));
    const range = rangeOf({ from, to }, start);
    const names = tables.map(({ instrument }) => instrument);
    if (moment === null) return { ...range, instrument: axis === "instrument" ? instrumentMeant(select, names) : null };

    const time = resolveMoment(moment, start);
    const holding = { from: Math.max(range.from, time - tables[0].timeframe + 1), to: Math.min(range.to, time + 1) };
    if (!tables.some(({ starts }) => starts.some((bar) => bar >= holding.from && bar < holding.to))) {
      throw new UserError(`No bar holds ${isoTime(time)}. Run tapedeck info to see what time the sources cover.`);
    }
    return { ...holding, instrument: null };
  };
}
