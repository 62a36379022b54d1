import { formatDuration, MINUTE, parseTimeframe, SECOND } from "../../core/timeframe.ts";
import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { VIEW_NAMES, type ViewName } from "../views/scene.ts";
import type { Action } from "./action.ts";

const TIMEFRAMES = "1s 5s 15s 30s 1m 5m 15m 30m 1h 4h 1d 1w".split(" ").map(parseTimeframe);
/** Markets' last events are never quite at one time. */
const SAME_TIME = 3 * SECOND;

function showView(state: ScreenState, view: ViewName): Refusal {
  const { pane } = state;
  if (view === pane.view && pane.zoomed === null) return `This is the ${view} view already.`;
  pane.view = view;
  pane.zoomed = null;
  if (pane.crosshair !== null && !state.layout().bars) pane.crosshair = null;
  return null;
}

function changeTimeframe({ pane, player, firstTimeframe }: ScreenState, direction: "shorter" | "longer"): Refusal {
  const own = player.timeline.market.candleTimeframe;
  const all = [...TIMEFRAMES, own ?? MINUTE, firstTimeframe].sort((a, b) => a - b);
  const possible = all.filter((timeframe) => own === null || timeframe % own === 0);
  const present = pane.timeframeOn(player.timeline);
  const next =
    direction === "longer"
      ? possible.find((timeframe) => timeframe > present)
      : possible.findLast((timeframe) => timeframe < present);
  if (next !== undefined) {
    pane.timeframe = next;
    if (pane.crosshair !== null) pane.crosshair = 0;
    return null;
  }
  if (direction === "longer") return "This is the longest timeframe.";
  return own === null ? "This is the shortest timeframe." : `The source has ${formatDuration(own)} candles.`;
}

function toggleCrosshair({ pane, layout, keys }: ScreenState): Refusal {
  if (pane.crosshair === null && !layout().bars)
    return `There are no bars to point at here. ${keys.label("dashboard")} shows the chart.`;
  pane.crosshair = pane.crosshair === null ? 0 : null;
  return null;
}

function seekToCrosshair({ pane, player, layout, keys }: ScreenState): Refusal {
  if (pane.crosshair === null) return `The crosshair is off. ${keys.label("crosshair")} turns it on.`;
  const { pointedTime } = layout();
  if (pointedTime === undefined) return "The crosshair points at no time.";
  player.goTo(Math.min(pointedTime, player.time));
  player.isPaused = true;
  pane.crosshair = null;
  return null;
}

function nextMarket(state: ScreenState, direction: 1 | -1): Refusal {
  const { player, zone, status } = state;
  const refusal = player.focusNext(direction);
  const { time, sharedTime } = player;
  const apart = Math.abs(time - sharedTime);
  if (refusal !== null || player.isSeeking || apart < SAME_TIME) return refusal;
  const end = time < sharedTime ? "end" : "start";
  status.show("news", `${state.market} has no data at ${zone.stamp(sharedTime, SECOND, apart)}. This is its ${end}.`);
  return null;
}

/** What the pane in focus shows. */
export const VIEW_KEYS: readonly Action[] = [
  ...VIEW_NAMES.map(
    (view, index): Action => ({
      name: view,
      keys: `${index + 1}`,
      does: `${view} view`,
      hint: index === 0 ? { rank: 4, does: "views", with: VIEW_NAMES.at(-1) } : undefined,
      run: ({ state }) => showView(state, view),
    }),
  ),
  {
    name: "shorter-bars",
    keys: "[",
    does: "shorter bars",
    more: "It changes the chart's timeframe. Strategies keep their own.",
    hint: { rank: 7, does: "timeframe", with: "longer-bars" },
    run: ({ state }) => changeTimeframe(state, "shorter"),
  },
  { name: "longer-bars", keys: "]", does: "longer bars", run: ({ state }) => changeTimeframe(state, "longer") },
  {
    name: "crosshair",
    keys: "x",
    does: "crosshair on, off",
    more: "It shows a bar's values, and the keys that step by bars move it.",
    hint: { rank: 12, does: "crosshair" },
    run: ({ state }) => toggleCrosshair(state),
  },
  {
    name: "seek",
    keys: "enter",
    does: "go to the crosshair",
    hint: { rank: 1, does: "go there", when: ({ pane }) => pane.crosshair !== null },
    run: ({ state }) => seekToCrosshair(state),
  },
  {
    name: "back",
    keys: "escape",
    does: "leave the crosshair or zoom",
    hint: { rank: 1, does: "back", when: ({ pane }) => pane.crosshair !== null || pane.zoomed !== null },
    run: ({ state }) => state.pane.goBack(),
  },
  {
    name: "next-market",
    keys: "tab down",
    does: "next market",
    more: "It is shown at the same time.",
    hint: { rank: 6, does: "market", when: ({ session }) => session.timelines.length > 1 },
    run: ({ state }) => nextMarket(state, 1),
  },
  { name: "previous-market", keys: "shift+tab up", does: "previous market", run: ({ state }) => nextMarket(state, -1) },
];
