import type { Action } from "./action.ts";

/** The keys that change how panels draw. */
export const PANEL_KEYS: readonly Action[] = [
  {
    name: "coarser",
    keys: "z",
    does: "coarser prices",
    more: "A row holds 1, 2, 5, 10 ticks and so on. Each view and instrument keeps its own.",
    hint: { rank: 11, does: "group", with: "finer" },
    run: ({ state }) => state.regroup("coarser"),
  },
  { name: "finer", keys: "Z", does: "finer prices", run: ({ state }) => state.regroup("finer") },
  { name: "auto-group", keys: "*", does: "automatic grouping", run: ({ state }) => state.ungroup() },
  { name: "obi-style", keys: "o", does: "OBI: line, candles, raw", run: ({ state }) => state.cycleObiStyle() },
];
