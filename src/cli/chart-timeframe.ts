import { formatDuration, MINUTE } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import type { ChartFlags, Settings } from "./options/config-options.ts";

/** The timeframe for a source whose own candles, if it has any, are of length `candles`. */
export function chartTimeframe(flags: ChartFlags, { timeframe }: Settings, candles: number | null): number {
  if (candles === null) return timeframe ?? MINUTE;
  if (timeframe !== null && timeframe % candles === 0) return timeframe;
  // A configuration is for every source, so its timeframe gives way. The flag is for this one.
  if (flags.timeframe === undefined) return candles;
  const [wanted, held] = [flags.timeframe, candles].map(formatDuration);
  throw new UserError(
    `${wanted} bars cannot be made from this source's ${held} candles. Use -t ${held} or a multiple.`,
  );
}
