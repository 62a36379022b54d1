import {
  BAR_WIDTHS,
  EXTRA_PANES,
  type ExtraPane,
  LINE_GLYPHS,
  MOST_CONTRAST,
  type PaneLook,
} from "../../config/pane-look.ts";
import type { Refusal } from "../../history/player.ts";
import { roundStepAbove } from "../../render/plots/scale.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { contentsOf } from "../panels/contents.ts";
import { formatPrice } from "../panels/digits.ts";
import { COLUMN_LENGTHS } from "../panels/heatmap/heat-field.ts";
import { isPerpetual } from "../panels/perp.ts";
import { usualLeastNotional } from "../panels/trades.ts";
import type { Action } from "./action.ts";

type Direction = 1 | -1;

function change(state: ScreenState, changes: Partial<PaneLook>, news?: string): null {
  state.pane.look = { ...state.pane.look, ...changes };
  if (news) state.status.show("news", news);
  return null;
}

/** With the market in focus set to a value, or without it. */
function withOwn<Value>(
  state: ScreenState,
  all: Readonly<Record<string, Value>>,
  value?: Value,
): Record<string, Value> {
  const others = Object.entries(all).filter(([name]) => name !== state.market);
  return Object.fromEntries(value === undefined ? others : [...others, [state.market, value]]);
}

const nextOf = (steps: readonly number[], now: number, direction: Direction): number | undefined =>
  direction > 0 ? steps.find((step) => step > now) : steps.findLast((step) => step < now);

const isShown = (state: ScreenState, panel: string): boolean =>
  state.layout().canvases.some(({ id, pane }) => id === panel && pane === state.focus);

function resetPrices(state: ScreenState): Refusal {
  const { centres } = state.pane.look;
  if (!(state.market in centres)) return state.ungroup();
  state.ungroup();
  return change(state, { centres: withOwn(state, centres) });
}

const SCREENS_A_PAN = 0.25;

function pan(state: ScreenState, direction: Direction, rows?: number): Refusal {
  const { window } = state.layout();
  if (!window) return `Only the heatmap and the fixed ladder (${state.keys.label("ladder-form")}) move in price.`;
  const by = rows ?? Math.ceil(window.rows * SCREENS_A_PAN);
  const centre = Number((window.centre + direction * by * window.rowSpan).toPrecision(12));
  if (centre <= 0) return "There are no lower prices.";
  return change(state, { centres: withOwn(state, state.pane.look.centres, centre) });
}

/** Moves the crosshair if it is on, and the heatmap or the ladder if it is off. At its edge, a heatmap gives way. */
function moveInPrice(state: ScreenState, direction: Direction): Refusal {
  const { pointer, columnLength } = state.layout();
  if (state.pane.crosshair === null || !pointer) return pan(state, direction);
  const row = pointer.row + direction;
  if (row < pointer.lowest || row > pointer.highest) {
    const refusal = columnLength === undefined ? "The crosshair is at the chart's edge." : pan(state, direction, 1);
    if (refusal !== null) return refusal;
  }
  return change(state, { crosshair_row: row });
}

function changeWidth(state: ScreenState, direction: Direction): Refusal {
  const { chart, columnLength } = state.layout();
  if (columnLength !== undefined) {
    const length = nextOf(COLUMN_LENGTHS, columnLength, direction > 0 ? -1 : 1);
    if (length !== undefined) change(state, { column_length: length });
    const isSame = state.layout().columnLength === columnLength;
    return isSame ? `These are the ${direction > 0 ? "shortest" : "longest"} columns.` : null;
  }
  if (!chart) return "No chart is in sight.";
  const width = nextOf(BAR_WIDTHS, chart.barWidth, direction);
  if (width === undefined) return `These are the ${direction > 0 ? "widest" : "narrowest"} bars.`;
  return change(state, { bar_width: width });
}

function resetWidth(state: ScreenState): Refusal {
  const key = state.pane.view === "dashboard" ? "bar_width" : "column_length";
  return state.pane.look[key] === null ? "The width is automatic already." : change(state, { [key]: null });
}

function changeContrast(state: ScreenState, direction: Direction): Refusal {
  const contrast = state.pane.look.contrast + direction;
  if (Math.abs(contrast) > MOST_CONTRAST) return `This is the ${direction > 0 ? "most" : "least"} contrast.`;
  return change(state, { contrast });
}

function togglePriceLine(state: ScreenState): Refusal {
  const { pointer } = state.layout();
  if (!pointer) return "No price is in sight.";
  const all = state.pane.look.price_lines;
  const own = all[state.market] ?? [];
  const others = own.filter((price) => Math.abs(price - pointer.price) >= pointer.rowSpan * 0.75);
  const lines = others.length < own.length ? others : [...own, pointer.price];
  const news =
    others.length < own.length ? "Line removed." : `Line at ${formatPrice(pointer.price, state.scene().digits)}.`;
  // A line is the market's, so the other pane has it too.
  for (const pane of state.panes) {
    pane.look = {
      ...pane.look,
      price_lines: withOwn(state, pane.look.price_lines, lines.length > 0 ? lines : undefined),
    };
  }
  return change(state, {}, news);
}

function clearPriceLines(state: ScreenState): Refusal {
  if (!(state.market in state.pane.look.price_lines)) return "This market has no price line.";
  for (const pane of state.panes) pane.look = { ...pane.look, price_lines: withOwn(state, pane.look.price_lines) };
  return null;
}

function toggleVwap(state: ScreenState): Refusal {
  const anchors = state.pane.look.vwap_anchors;
  const start = state.layout().chart?.barStart ?? null;
  if (start === null) return "No chart is in sight.";
  const isOff = state.market in anchors && (state.pane.crosshair === null || anchors[state.market] === start);
  if (isOff) return change(state, { vwap_anchors: withOwn(state, anchors) }, "The anchored VWAP is off.");
  const news = `VWAP from ${state.zone.stamp(start, state.pane.timeframe, state.player.time - start)}.`;
  return change(state, { vwap_anchors: withOwn(state, anchors, start) }, news);
}

function toggleProfile(state: ScreenState): Refusal {
  if (!contentsOf(state.scene()).hasTrades) return "The profile needs trades, and this source has none.";
  return change(state, { profile: !state.pane.look.profile });
}

function cycleLineGlyphs(state: ScreenState): Refusal {
  if (state.theme.ascii) return "With --ascii there is one kind of line.";
  const glyphs = LINE_GLYPHS[(LINE_GLYPHS.indexOf(state.pane.look.line_glyphs) + 1) % LINE_GLYPHS.length];
  return change(state, { line_glyphs: glyphs }, `Lines are drawn with ${glyphs === "box" ? "box lines" : glyphs}.`);
}

const SPOT_PANES: readonly (readonly ExtraPane[] | null)[] = [null, ["delta"], []];

const PERP_PANES: typeof SPOT_PANES = [
  null,
  ["open_interest", "liquidations"],
  ["basis", "funding"],
  ["delta"],
  EXTRA_PANES,
  [],
];

function cycleExtraPanes(state: ScreenState): Refusal {
  const choices = isPerpetual(state.player.cursor) ? PERP_PANES : SPOT_PANES;
  const now = choices.findIndex((choice) => choice?.join() === state.pane.look.extra_panes?.join());
  const panes = choices[(now + 1) % choices.length];
  const names = panes === null ? "as room allows" : panes.join(", ").replaceAll("_", " ") || "none";
  return change(state, { extra_panes: panes }, `Extra panes: ${names}.`);
}

const NO_TAPE = "No list of trades is in sight.";
const [LEAST_LEAST, MOST_LEAST] = [1e-4, 1e10];

/** By 1, 2 and 5. It comes down to everything, and goes up from there to the market's usual least size. */
function changeLeastSize(state: ScreenState, direction: Direction): Refusal {
  const { trades } = state.layout();
  if (!trades) return NO_TAPE;
  const { least } = trades;
  if (direction < 0 ? least === 0 : least >= MOST_LEAST)
    return direction < 0 ? "Every size is shown already." : "This is the largest.";
  const floor = Math.max(LEAST_LEAST, usualLeastNotional(state.player.cursor) / 100);
  const next = least === 0 ? floor : roundStepAbove(least * (direction > 0 ? 1.5 : 0.39));
  return change(state, { least_notional: next < floor * 0.99 ? 0 : next, scroll_back: 0 });
}

function toggleSingleFills(state: ScreenState): Refusal {
  if (!state.layout().trades) return NO_TAPE;
  return change(state, { single_fills: !state.pane.look.single_fills, least_notional: null, scroll_back: 0 });
}

function scrollTrades(state: ScreenState, direction: Direction): Refusal {
  const { trades } = state.layout();
  if (!trades) return NO_TAPE;
  const back = Math.max(0, trades.back + direction * Math.max(1, trades.rows - 1));
  change(state, { scroll_back: back });
  const reached = state.layout().trades?.back ?? 0;
  change(state, { scroll_back: reached });
  if (reached === trades.back) return direction > 0 ? "Nothing older is listed." : "These are the newest.";
  // New rows would push these away.
  return direction > 0 && !state.player.isPaused ? state.player.togglePause() : null;
}

function toggleLadderForm(state: ScreenState): Refusal {
  if (!isShown(state, "ladder")) return "No ladder is in sight.";
  return change(state, { ladder_form: state.pane.look.ladder_form === "depth" ? "fixed" : "depth" });
}

function toggleSizeUnit(state: ScreenState): Refusal {
  const unit = state.pane.look.size_unit === "coin" ? "quote" : "coin";
  for (const pane of state.panes) pane.look = { ...pane.look, size_unit: unit };
  const name = state.player.timeline.instrument[unit === "coin" ? "base" : "quote"];
  return change(state, {}, `Sizes are in ${name ?? (unit === "coin" ? "coins" : "the quote asset")}.`);
}

const CHART = ["dashboard"] as const;
const PRICES = ["dashboard", "heatmap", "depth"] as const;
const TAPES = ["dashboard", "compare"] as const;
const TIMES = ["dashboard", "heatmap", "compare"] as const;
const PLOTS = ["dashboard", "heatmap"] as const;
const onHeatmap = ({ pane }: ScreenState): boolean => pane.view === "heatmap";
const isPointing = ({ pane }: ScreenState): boolean => pane.crosshair !== null;

/** The keys that change how panels draw. */
export const PANEL_KEYS: readonly Action[] = [
  {
    name: "coarser",
    keys: "z",
    does: "coarser prices",
    more: "A row holds 1, 2, 5, 10 ticks and so on. Each view and instrument keeps its own.",
    hint: { rank: 11, does: (state) => (onHeatmap(state) ? "zoom" : "group"), with: "finer" },
    run: ({ state }) => state.regroup("coarser"),
  },
  { name: "finer", keys: "Z", does: "finer prices", run: ({ state }) => state.regroup("finer") },
  {
    name: "price-up",
    keys: "k",
    does: "up in price",
    more: "It moves the crosshair if that is on, and otherwise the heatmap or the fixed ladder.",
    views: PRICES,
    hint: { rank: 6, does: "price", with: "price-down", when: (state) => onHeatmap(state) || isPointing(state) },
    run: ({ state }) => moveInPrice(state, 1),
  },
  { name: "price-down", keys: "j", does: "down in price", views: PRICES, run: ({ state }) => moveInPrice(state, -1) },
  { name: "pan-up", keys: "K", does: "pan up", views: PRICES, run: ({ state }) => pan(state, 1) },
  { name: "pan-down", keys: "J", does: "pan down", views: PRICES, run: ({ state }) => pan(state, -1) },
  {
    name: "auto-group",
    keys: "*",
    does: "automatic prices",
    more: "It undoes grouping and panning.",
    hint: { rank: 3, does: "follow", when: ({ pane, market }) => market in pane.look.centres },
    run: ({ state }) => resetPrices(state),
  },
  {
    name: "narrower",
    keys: "{",
    does: "zoom out in time",
    more: "Narrower bars on the chart, and longer columns on the heatmap.",
    views: TIMES,
    hint: { rank: 12, does: "columns", with: "wider", when: ({ pane }) => pane.view !== "dashboard" },
    run: ({ state }) => changeWidth(state, -1),
  },
  {
    name: "wider",
    keys: "}",
    does: "zoom in, in time",
    more: "A heatmap's columns go down to 100 ms.",
    views: TIMES,
    run: ({ state }) => changeWidth(state, 1),
  },
  {
    name: "auto-width",
    keys: "~",
    does: "automatic zoom in time",
    views: TIMES,
    run: ({ state }) => resetWidth(state),
  },
  {
    name: "more-contrast",
    keys: "C",
    does: "more contrast",
    more: "With more, only the largest sizes are hot.",
    views: ["heatmap"],
    hint: { rank: 12, does: "contrast", with: "less-contrast" },
    run: ({ state }) => changeContrast(state, 1),
  },
  {
    name: "less-contrast",
    keys: "X",
    does: "less contrast",
    views: ["heatmap"],
    run: ({ state }) => changeContrast(state, -1),
  },
  {
    name: "larger-trades",
    keys: "t",
    does: "list only larger trades",
    views: TAPES,
    hint: { rank: 12, does: "least size", with: "smaller-trades" },
    run: ({ state }) => changeLeastSize(state, 1),
  },
  {
    name: "smaller-trades",
    keys: "T",
    does: "list smaller trades too",
    views: TAPES,
    run: ({ state }) => changeLeastSize(state, -1),
  },
  {
    name: "single-fills",
    keys: "S",
    does: "sweeps or single fills",
    more: "It also sets the least size back to automatic.",
    views: TAPES,
    run: ({ state }) => toggleSingleFills(state),
  },
  {
    name: "older-trades",
    keys: "pagedown",
    does: "scroll to older trades",
    views: TAPES,
    run: ({ state }) => scrollTrades(state, 1),
  },
  {
    name: "newer-trades",
    keys: "pageup",
    does: "scroll to newer trades",
    views: TAPES,
    hint: { rank: 3, does: "newer", when: ({ pane }) => pane.look.scroll_back > 0 },
    run: ({ state }) => scrollTrades(state, -1),
  },
  {
    name: "size-unit",
    keys: "u",
    does: "sizes in coin or quote",
    hint: { rank: 15, does: "unit" },
    run: ({ state }) => toggleSizeUnit(state),
  },
  {
    name: "ladder-form",
    keys: "d",
    does: "ladder: depth, fixed prices",
    more: "With fixed prices it shows what was bought, sold, added and pulled in the last minute.",
    views: ["dashboard", "depth"],
    run: ({ state }) => toggleLadderForm(state),
  },
  {
    name: "price-line",
    keys: "_",
    does: "set or remove a price line",
    more: "At the crosshair, or else at the last price.",
    views: PLOTS,
    hint: { rank: 7, does: "line", when: isPointing },
    run: ({ state }) => togglePriceLine(state),
  },
  { name: "clear-price-lines", keys: "", does: "remove all price lines", run: ({ state }) => clearPriceLines(state) },
  {
    name: "profile",
    keys: "P",
    does: "the day's volume profile",
    views: CHART,
    run: ({ state }) => toggleProfile(state),
  },
  {
    name: "anchor-vwap",
    keys: "v",
    does: "VWAP from this bar",
    more: "From the crosshair's bar, or else the newest. Again turns it off.",
    views: CHART,
    run: ({ state }) => toggleVwap(state),
  },
  {
    name: "extra-panes",
    keys: "D",
    does: "panes under the chart",
    more: "Delta, and a perpetual's open interest, liquidations, basis and funding.",
    views: CHART,
    run: ({ state }) => cycleExtraPanes(state),
  },
  { name: "obi-style", keys: "o", does: "OBI: line, candles, raw", run: ({ state }) => state.cycleObiStyle() },
  {
    name: "line-glyphs",
    keys: "B",
    does: "lines: blocks, braille, box",
    more: "Braille is the finest, where the font has it.",
    run: ({ state }) => cycleLineGlyphs(state),
  },
];
