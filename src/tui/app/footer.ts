import { BOLD } from "../draw/color.ts";
import { type Span, type Surface, spansWidth } from "../draw/surface.ts";
import { badge, type Theme } from "../draw/theme.ts";
import { KEY_TABLE } from "../keys/key-table.ts";
import type { ScreenState } from "./screen-state.ts";
import type { Status } from "./status-line.ts";

function statusSpans({ kind, text }: Status, theme: Theme): Span[] {
  if (kind === "alert") return [badge("ALERT", theme.warning | BOLD), [` ${text}`, theme.warning]];
  return [[text, kind === "refusal" ? theme.warning : theme.accent]];
}

/** The most useful hints that fit, in the table's order. */
function hintSpans(state: ScreenState, width: number): Span[] {
  const hints = KEY_TABLE.flatMap(({ hint }) => {
    const shown = hint?.(state);
    if (!shown) return [];
    const spans: Span[] = [
      [shown.keys, BOLD],
      [` ${shown.does}  `, state.theme.muted],
    ];
    return { spans, rank: shown.rank };
  });
  let room = width + 1;
  const ranked = hints.toSorted((a, b) => a.rank - b.rank);
  const firstLeftOut = ranked.findIndex(({ spans }) => {
    room -= spansWidth(spans);
    return room < 0;
  });
  const leftOut = firstLeftOut < 0 ? [] : ranked.slice(firstLeftOut);
  return hints.flatMap((hint) => (leftOut.includes(hint) ? [] : hint.spans));
}

/** The message if there is one, and otherwise the keys. Those of the screen do not work under a dialog. */
export function paintFooter(row: Surface, state: ScreenState, hasDialog: boolean): void {
  const status = state.status.current;
  if (status) {
    row.repeat(0, 0, row.width, " ", 0, 0);
    row.spans(1, 0, statusSpans(status, state.theme));
  } else if (state.chart.style.showToolbar && !hasDialog) {
    let x = 1;
    for (const [text, pen] of hintSpans(state, row.width - 1)) x = row.text(x, 0, text, pen);
  }
}
