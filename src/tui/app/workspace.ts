// The screen to and from the `screen` of a configuration. Only what differs from the defaults is written.
import { isDeepStrictEqual } from "node:util";
import { DEFAULT_LOOK } from "../../config/pane-look.ts";
import type { SavedPane, SavedScreen } from "../../config/schema.ts";
import type { OpeningView } from "../../core/notes.ts";
import { formatDuration, parseTimeframe } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import { OBI_STYLES, VIEW_NAMES } from "../views/scene.ts";
import type { LookOptions } from "./options.ts";
import { Pane } from "./pane.ts";
import type { ScreenState } from "./screen-state.ts";
import type { Workspace } from "./session.ts";

const isEmpty = (value: unknown): boolean =>
  value == null || (value instanceof Object && Object.keys(value).length === 0);

function withoutEmpty<Values extends object>(values: Values): { [Key in keyof Values]?: NonNullable<Values[Key]> } {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => !isEmpty(value))) as object;
}

/** `timeframe` is the chart's, which a pane has unless it says otherwise. */
function savedPane(pane: Pane, market: string | null, timeframe: number): SavedPane {
  const { scroll_back: _rows, crosshair_row: _row, ...look } = pane.look;
  const changed = Object.entries(look).filter(
    ([key, value]) => !isDeepStrictEqual(value, Reflect.get(DEFAULT_LOOK, key)),
  );
  return {
    ...withoutEmpty({
      view: pane.view,
      market,
      timeframe: pane.timeframe === timeframe ? null : formatDuration(pane.timeframe),
      zoomed: pane.zoomed,
      hidden: withoutEmpty(pane.hiddenByView),
      groupings: withoutEmpty(pane.groupings),
      obi_style: pane.obiStyle === OBI_STYLES[0] ? null : pane.obiStyle,
    }),
    ...Object.fromEntries(changed),
  };
}

function restoredPane(saved: SavedPane, timeframe: number): Pane {
  const view = VIEW_NAMES.find((name) => name === saved.view) ?? VIEW_NAMES[0];
  const pane = new Pane(view, saved.timeframe ? parseTimeframe(saved.timeframe) : timeframe);
  const look = Object.entries(saved).filter(([key, value]) => Object.hasOwn(DEFAULT_LOOK, key) && value !== null);
  pane.market = saved.market ?? null;
  pane.zoomed = saved.zoomed ?? null;
  pane.hiddenByView = saved.hidden ?? {};
  pane.groupings = saved.groupings ?? {};
  pane.obiStyle = saved.obi_style ?? pane.obiStyle;
  pane.look = { ...DEFAULT_LOOK, ...Object.fromEntries(look) };
  return pane;
}

export function workspaceOf(state: ScreenState): Workspace {
  const { panes, chart, session } = state;
  const { timeframe } = state.pane;
  const marketOf = (pane: Pane): string | null =>
    session.timelines.length > 1 ? state.timelineIn(pane).instrument.name : null;
  const merged = session.timelines.flatMap(({ instrument: { members } }) => (members ? [[...members.names]] : []));
  const screen: SavedScreen = {
    panes: panes.map((pane) => savedPane(pane, marketOf(pane), timeframe)),
    ...(state.focus === 1 && { focus: 2 }),
    ...(state.isStacked && panes.length > 1 && { stacked: true }),
    ...(merged.length > 0 && { merged }),
    ...(state.isMuted && { bell: false }),
  };
  return { chart, timeframe, screen };
}

/** For a clip, or the next opening. A plain view is kept by its name, which is read without loading the schema. */
export function openingViewOf(state: ScreenState): OpeningView {
  const { bell: _, ...screen } = workspaceOf(state).screen;
  const { view, market: _market, ...rest } = screen.panes?.[0] ?? {};
  const isPlain = state.panes.length === 1 && !screen.merged && isEmpty(rest);
  const settings = { timeframe: formatDuration(state.pane.timeframe), ...(isPlain ? { view } : { screen }) };
  return { instrument: state.market, time: state.player.destination, settings };
}

/** The markets that a workspace was saved with may open after the screen does, so each frame looks for them. */
export function findAwaitedMarkets(state: ScreenState): void {
  const { session, status, pane, awaitedMerges } = state;
  const ready = awaitedMerges.filter((names) => names.every((name) => state.timelineNamed(name)));
  state.awaitedMerges = awaitedMerges.filter((names) => !ready.includes(names));
  for (const names of ready) {
    const isMerged = session.timelines.some(({ instrument }) =>
      instrument.members?.names.some((name) => names.includes(name)),
    );
    if (!isMerged) session.merge?.(names).catch((error) => status.mention(messageOf(error)));
  }
  const timeline = pane.market !== null && state.timelineNamed(pane.market);
  if (!timeline) return;
  pane.market = null;
  state.player.focus(timeline);
}

export function restoreWorkspace(state: ScreenState, { chart, timeframe, screen }: Workspace): void {
  state.setChart(chart);
  state.panes = (screen.panes ?? [{}]).map((saved) => restoredPane(saved, timeframe));
  state.focus = Math.min(screen.focus ?? 1, state.panes.length) - 1;
  state.isStacked = screen.stacked ?? false;
  state.isMuted = screen.bell === false;
  state.awaitedMerges = screen.merged ?? [];
  findAwaitedMarkets(state);
}

/** The saved panes, with the flags laid over the one in focus. */
export function openFirstWorkspace(state: ScreenState, { screen, view, grouping }: LookOptions): void {
  const { chart, firstTimeframe: timeframe, session } = state;
  // One who attaches has named the market to see, or gets the monitor's first.
  const panes = session.visit && screen?.panes?.length === 1 ? [{ ...screen.panes[0], market: null }] : screen?.panes;
  restoreWorkspace(state, { chart, timeframe, screen: { ...screen, panes } });
  const { pane } = state;
  if (pane.view !== view) pane.zoomed = null;
  pane.view = view;
  pane.timeframe = timeframe;
  if (grouping !== null) pane.setGrouping(state.market, grouping);
}
