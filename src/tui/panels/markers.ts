import type { Marker } from "../../history/trader-history.ts";
import { BOLD, type Pen } from "../../render/draw/color.ts";
import type { Theme } from "../../render/draw/theme.ts";

/** The same on the chart, in the log and on the scrubber. Where signals are crowded, theirs are small and faint. */
export function markerOf(theme: Theme, kind: Marker["kind"], isCrowded = false): [glyph: string, pen: Pen] {
  if (kind === "alert") return ["!", theme.warning | BOLD];
  if (isCrowded) return kind === "entry" ? ["▴", theme.hues.up.soft] : ["▾", theme.hues.down.soft];
  return kind === "entry" ? ["▲", theme.up | BOLD] : ["▼", theme.down | BOLD];
}
