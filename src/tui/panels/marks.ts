import type { Mark } from "../../engine/timeline/desk-history.ts";
import { BOLD, type Pen } from "../draw/color.ts";
import type { Theme } from "../draw/theme.ts";

/** The same on the chart, in the log and on the scrubber. */
export function markOf(theme: Theme, kind: Mark["kind"]): [glyph: string, pen: Pen] {
  if (kind === "alert") return ["!", theme.warning | BOLD];
  return kind === "entry" ? ["▲", theme.up | BOLD] : ["▼", theme.down | BOLD];
}
