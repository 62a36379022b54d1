import { BOLD } from "../../render/draw/color.ts";
import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { wrapWithin } from "../../render/draw/text-width.ts";
import { badge, type Theme } from "../../render/draw/theme.ts";
import { KEY_TABLE } from "../keys/key-table.ts";
import type { ScreenState, Status } from "./screen-state.ts";

/** The most that a message may cover. */
export const FOOTER_ROWS = 3;
const SEEKING: Status = { kind: "news", text: "Reading on to get there. A step stops here." };
const PREVIEW = { ...SEEKING, text: "A preview. Earlier bars, CVD, indicators and signals are being worked out…" };

function paintStatus(screen: Surface, { kind, text }: Status, theme: Theme): void {
  const lead: Span[] = kind === "alert" ? [badge("ALERT", theme.warning | BOLD), [" "]] : [];
  const left = 1 + spansWidth(lead);
  const lines = wrapWithin(text, screen.width - left, FOOTER_ROWS);
  const top = screen.height - lines.length;
  for (const [row, line] of lines.entries()) {
    screen.repeat(0, top + row, screen.width, " ", 0, 0);
    screen.text(left, top + row, line, kind === "news" ? theme.accent : theme.warning);
  }
  screen.spans(1, top, lead);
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
export function paintFooter(screen: Surface, state: ScreenState, hasDialog: boolean): void {
  const status = state.status.current ?? (state.player.preview ? PREVIEW : state.player.isSeeking ? SEEKING : null);
  if (status) paintStatus(screen, status, state.theme);
  else if (state.chart.style.showToolbar && !hasDialog) {
    let x = 1;
    for (const [text, pen] of hintSpans(state, screen.width - 1)) x = screen.text(x, screen.height - 1, text, pen);
  }
}
