// Panes to and from the `screen` of a configuration. Only what differs from the defaults is written.
import { isDeepStrictEqual } from "node:util";
import { DEFAULT_LOOK } from "../../config/pane-look.ts";
import type { SavedPane } from "../../config/schema.ts";
import { formatDuration, parseTimeframe } from "../../core/timeframe.ts";
import { OBI_STYLES, VIEW_NAMES } from "../views/scene.ts";
import { Pane } from "./pane.ts";

const isEmpty = (value: unknown): boolean =>
  value == null || (value instanceof Object && Object.keys(value).length === 0);

function withoutEmpty<Values extends object>(values: Values): { [Key in keyof Values]?: NonNullable<Values[Key]> } {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => !isEmpty(value))) as object;
}

/** `timeframe` is the chart's, which a pane has unless it says otherwise. */
export function savedPane(pane: Pane, market: string | null, timeframe: number): SavedPane {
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

export function restoredPane(saved: SavedPane, timeframe: number): Pane {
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
