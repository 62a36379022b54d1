// Splitting the screen, and hiding or zooming its panels.
import type { Refusal } from "../../history/player.ts";
import type { ScreenLayout, ViewName } from "../views/scene.ts";
import type { Pane } from "./pane.ts";
import type { ScreenState } from "./screen-state.ts";

function companionView({ pane, player }: ScreenState): ViewName {
  if (pane.view !== "dashboard") return "dashboard";
  return player.timeline.market.counts.bookUpdates > 0 ? "heatmap" : "strategies";
}

/** The new pane has the next market, or where there is none another view, so that the two differ at once. */
export function toggleSplit(state: ScreenState): Refusal {
  const { pane, panes, session, player } = state;
  const { timelines } = session;
  const other = pane.copy();
  other.market = timelines[(timelines.indexOf(player.timeline) + 1) % timelines.length].instrument.name;
  other.crosshair = null;
  if (timelines.length === 1) [other.view, other.zoomed] = [companionView(state), null];
  state.focus = 0;
  state.panes = panes.length > 1 ? [pane] : [pane, other];
  const isOutOfSight = panes.length === 1 && state.layout().canvases.every((canvas) => canvas.pane !== 1);
  return isOutOfSight ? "The window has room for one pane at a time." : null;
}

export function toggleStacked(state: ScreenState): Refusal {
  const isSplit = state.panes.length > 1;
  state.isStacked = !(isSplit && state.isStacked);
  return isSplit ? null : toggleSplit(state);
}

/** The ids of the panels that the pane in focus shows when none is zoomed. */
export function panelsInReach(state: ScreenState): string[] {
  const { pane } = state;
  const { zoomed } = pane;
  pane.zoomed = null;
  const { canvases } = state.layout();
  pane.zoomed = zoomed;
  return canvases.flatMap(({ id, pane }) => (id && id !== "notice" && pane === state.focus ? id : []));
}

export function zoomNext(state: ScreenState): Refusal {
  const { pane } = state;
  const panels = panelsInReach(state);
  if (panels.length < 2 && pane.zoomed === null) return "There is one panel, and it has all the room.";
  pane.zoomed = panels[panels.indexOf(pane.zoomed ?? "") + 1] ?? null;
  return null;
}

export function toggleHidden(state: ScreenState, panel: string): Refusal {
  const { pane } = state;
  const isHidden = pane.hidden.includes(panel);
  if (!isHidden && panelsInReach(state).every((id) => id === panel)) return "One panel must stay.";
  pane.hidden = isHidden ? pane.hidden.filter((id) => id !== panel) : [...pane.hidden, panel];
  pane.zoomed = null;
  return null;
}

/** On another market or in a smaller window, hiding or zooming may leave nothing. True if it undid any. */
export function revealEmptyPanes(panes: readonly Pane[], { canvases }: ScreenLayout): boolean {
  const empty = panes.filter(({ zoomed, hidden }, index) => {
    const own = zoomed === null && hidden.length === 0 ? [] : canvases.filter(({ pane }) => pane === index);
    return own.length > 0 && own.every(({ id }) => id === undefined);
  });
  for (const pane of empty) {
    if (pane.zoomed === null) pane.hidden = [];
    pane.zoomed = null;
  }
  return empty.length > 0;
}
