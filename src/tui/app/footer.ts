import { BOLD } from "../../render/draw/color.ts";
import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { truncate, wrapWithin } from "../../render/draw/text-width.ts";
import { badge, type Theme } from "../../render/draw/theme.ts";
import type { Action } from "../keys/action.ts";
import { fitsView } from "../keys/dispatch.ts";
import { ACTIONS } from "../keys/key-table.ts";
import { keyLabel } from "../keys/keymap.ts";
import type { ScreenState } from "./screen-state.ts";
import type { Status } from "./status-line.ts";

/** The most that a message may cover. */
export const FOOTER_ROWS = 3;
/** However wide the window, more would not be read. */
const MOST_HINTS = 12;
const SEEKING: Status = { kind: "news", text: "Reading on to get there. A step stops here." };
const PREVIEW = { ...SEEKING, text: "A preview. Earlier bars, CVD, indicators and signals are being worked out…" };

function paintMessage(screen: Surface, { kind, text }: Status, theme: Theme): void {
  const lines = wrapWithin(text, screen.width - 1, FOOTER_ROWS);
  const top = screen.height - lines.length;
  for (const [row, line] of lines.entries()) {
    screen.repeat(0, top + row, screen.width, " ", 0, 0);
    screen.text(1, top + row, line, kind === "news" ? theme.accent : theme.warning);
  }
}

/** One line above the scrubber, so that it and the hints stay in sight. */
function paintBanner(screen: Surface, { kind, text }: Status, { theme, status, isMuted, chart }: ScreenState): void {
  const lead: Span[] =
    kind === "alert"
      ? [badge(isMuted ? "ALERT muted" : "ALERT", theme.warning | BOLD), [" "]]
      : [["› ", theme.accent | BOLD]];
  const more: Span[] = status.earlierAlerts > 0 ? [[`  +${status.earlierAlerts} more`, theme.muted]] : [];
  const words = truncate(text, Math.max(1, screen.width - 2 - spansWidth([...lead, ...more])));
  const row = chart.style.showToolbar ? 0 : 1;
  screen.repeat(0, row, screen.width, " ", 0, 0);
  screen.spans(1, row, [...lead, [words, kind === "alert" ? theme.warning : BOLD], ...more]);
}

/** `←→`, `n N` or `1-7`. Empty for an action with no key. */
function hintKeys({ name, hint }: Action, { keys, theme }: ScreenState): string {
  const labels = [name, hint?.with ?? ""].flatMap((action) => {
    const all = keys.of(action).map((key) => (key === "space" ? key : keyLabel(key, theme.ascii)));
    return all.find((label) => label.length === 1 && theme.ascii) ?? all.slice(0, 1);
  });
  const joined = labels.join("");
  return /^\d\d$/.test(joined) ? labels.join("-") : /^[←→↑↓,.+-]+$/.test(joined) ? joined : labels.join(" ");
}

/** The most useful hints that fit, in the table's order. */
function hintSpans(state: ScreenState, width: number): Span[] {
  const hints = ACTIONS.flatMap((action) => {
    const { hint } = action;
    if (!hint || !fitsView(action, state) || hint.when?.(state) === false || action.when?.(state) === false) return [];
    const keys = hintKeys(action, state);
    const spans: Span[] = [
      [keys, BOLD],
      [` ${typeof hint.does === "string" ? hint.does : hint.does(state)}  `, state.theme.muted],
    ];
    return keys === "" ? [] : { spans, rank: hint.rank };
  });
  let room = width + 1;
  const ranked = hints.toSorted((a, b) => a.rank - b.rank);
  const firstLeftOut = ranked.findIndex(({ spans }, count) => {
    room -= spansWidth(spans);
    return room < 0 || count >= MOST_HINTS;
  });
  const leftOut = firstLeftOut < 0 ? [] : ranked.slice(firstLeftOut);
  return hints.flatMap((hint) => (leftOut.includes(hint) ? [] : hint.spans));
}

/** The message if there is one, and otherwise the keys. Those of the screen do not work under a dialog. */
export function paintFooter(screen: Surface, state: ScreenState, hasDialog: boolean): void {
  const { status, player } = state;
  const isBanner = status.current?.kind === "alert" || status.current?.kind === "step";
  if (status.current && isBanner) paintBanner(screen, status.current, state);
  const message = (isBanner ? null : status.current) ?? (player.preview ? PREVIEW : player.isSeeking ? SEEKING : null);
  if (message) paintMessage(screen, message, state.theme);
  else if (state.chart.style.showToolbar && !hasDialog) {
    let x = 1;
    for (const [text, pen] of hintSpans(state, screen.width - 1)) x = screen.text(x, screen.height - 1, text, pen);
  }
}
