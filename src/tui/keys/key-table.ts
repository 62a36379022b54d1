import { VIEW_NAMES } from "../views/scene.ts";
import type { Action, DialogName } from "./action.ts";
import { MOMENT_KEYS } from "./moment-keys.ts";
import { PANEL_KEYS } from "./panel-keys.ts";
import { TIME_KEYS } from "./time-keys.ts";

const opens =
  (dialog: DialogName): Action["run"] =>
  (controls) =>
    controls.openDialog(dialog);

const VIEW_KEYS: readonly Action[] = [
  ...VIEW_NAMES.map(
    (view, index): Action => ({
      name: view,
      keys: `${index + 1}`,
      does: `${view} view`,
      hint: index === 0 ? { rank: 4, does: "views", with: VIEW_NAMES.at(-1) } : undefined,
      run: ({ state }) => state.showView(view),
    }),
  ),
  {
    name: "shorter-bars",
    keys: "[",
    does: "shorter bars",
    more: "It changes the chart's timeframe. Strategies keep their own.",
    hint: { rank: 7, does: "timeframe", with: "longer-bars" },
    run: ({ state }) => state.changeTimeframe("shorter"),
  },
  { name: "longer-bars", keys: "]", does: "longer bars", run: ({ state }) => state.changeTimeframe("longer") },
  {
    name: "crosshair",
    keys: "x",
    does: "crosshair on, off",
    more: "It shows a bar's values, and the keys that step by bars move it.",
    hint: { rank: 12, does: "crosshair" },
    run: ({ state }) => state.toggleCrosshair(),
  },
  {
    name: "seek",
    keys: "enter",
    does: "go to the crosshair",
    hint: { rank: 1, does: "go there", when: ({ pane }) => pane.crosshair !== null },
    run: ({ state }) => state.seekToCrosshair(),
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
    run: ({ state }) => state.nextMarket(1),
  },
  { name: "previous-market", keys: "shift+tab up", does: "previous market", run: ({ state }) => state.nextMarket(-1) },
];

const WORKSPACE_KEYS: readonly Action[] = [
  {
    name: "split",
    keys: "|",
    does: "split the screen, or join it",
    more: "Two views or markets stand under one cursor. Joining keeps the pane in focus.",
    run: ({ state }) => state.toggleSplit(),
  },
  {
    name: "other-pane",
    keys: "\\",
    does: "the other pane",
    more: "Keys act on the pane in focus.",
    hint: { rank: 2, does: "other pane", when: ({ panes }) => panes.length > 1 },
    run: ({ state }) => state.focusOtherPane(),
  },
  {
    name: "stack",
    keys: "",
    does: "panes above or beside",
    more: "One above the other, two markets share a time axis.",
    run: ({ state }) => state.toggleStacked(),
  },
  {
    name: "zoom",
    keys: "F",
    does: "zoom each panel in turn",
    more: "It fills its pane.",
    run: ({ state }) => state.zoomNext(),
  },
  { name: "panels", keys: "p", does: "hide or show panels", run: opens("panels") },
  {
    name: "save",
    keys: "w",
    does: "save the workspace",
    more: "Markets, panes, chart, theme, strategies and alerts go to your configuration, or under a name.",
    run: opens("save"),
  },
  {
    name: "workspaces",
    keys: "W",
    does: "open a workspace",
    run: ({ state: { session, keys }, openDialog }) =>
      session.workspaces.names().length > 0
        ? openDialog("workspaces")
        : `No workspace has a name yet. ${keys.label("save")} saves one.`,
  },
  {
    name: "theme",
    keys: "",
    does: "next theme",
    more: "Dark, light, for the colour-blind, or the terminal's.",
    run: ({ state }) => state.nextTheme(),
  },
];

const SET_UP_KEYS: readonly Action[] = [
  {
    name: "add-market",
    keys: "/",
    does: "add a market",
    more: "It searches the venues as you type.",
    hint: { rank: 16, does: "add market", when: ({ session }) => session.addMarket !== undefined },
    run: ({ state, openDialog }) =>
      state.session.addMarket ? openDialog("market") : "Markets can be added to a live feed only.",
  },
  {
    name: "markets",
    keys: "M",
    does: "list or remove markets",
    run: opens("markets"),
  },
  {
    name: "merge",
    keys: "&",
    does: "merge a coin's markets",
    more: "They become one more market, with one tape, book and CVD.",
    run({ state: { session }, openDialog }) {
      if (session.timelines.length < 2) return "Merging takes two markets or more of one coin.";
      return session.merge ? openDialog("merge") : "These markets cannot be merged on screen.";
    },
  },
  {
    name: "indicators",
    keys: "i",
    does: "indicators",
    more: "Add, change, hide or remove them.",
    hint: { rank: 10, does: "indicators" },
    run: opens("indicators"),
  },
  {
    name: "edit-strategies",
    keys: "s",
    does: "strategies",
    more: "A built-in or your own file. A new one runs over the past too.",
    hint: { rank: 13, does: "strategies" },
    run: opens("strategies"),
  },
  { name: "alerts", keys: "a", does: "alerts", hint: { rank: 15, does: "alerts" }, run: opens("alerts") },
  {
    name: "mute",
    keys: "A",
    does: "mute the bell, or unmute it",
    more: "Alerts still show, and still go to webhooks.",
    hint: { rank: 6, does: "mute", when: ({ status, isMuted }) => status.current?.kind === "alert" && !isMuted },
    run({ state }) {
      state.isMuted = !state.isMuted;
      state.status.show("news", state.isMuted ? "The bell is off. Alerts still show." : "The bell is on.");
    },
  },
  {
    name: "export",
    keys: "e",
    does: "export what is on screen",
    more: "A coloured picture (SVG), its text and its bars go to new files.",
    run: opens("export"),
  },
];

const PROGRAM_KEYS: readonly Action[] = [
  {
    name: "help",
    keys: "?",
    does: "search and run actions",
    hint: { rank: 0, does: "help" },
    run: opens("help"),
  },
  {
    name: "quit",
    keys: "q",
    does: "quit",
    more: "A background monitor keeps running.",
    hint: { rank: 6, does: ({ session }) => (session.visit ? "detach" : "quit") },
    run: ({ quit }) => quit(),
  },
  { name: "interrupt", keys: "ctrl+c", does: "quit from anywhere", worksInDialogs: true, run: ({ quit }) => quit() },
  {
    name: "suspend",
    keys: "ctrl+z",
    does: "suspend; fg returns",
    more: "The feed of `live` stops with it, and that of `attach` does not.",
    worksInDialogs: true,
    run: ({ suspend }) => suspend(),
  },
  { name: "redraw", keys: "ctrl+l", does: "redraw", worksInDialogs: true, run: ({ redraw }) => redraw() },
];

/** Every action of the screen, under its heading. Dispatch, the footer, the help and `docs/keys.md` are made from it. */
export const KEY_TABLE: Readonly<Record<string, readonly Action[]>> = {
  Time: TIME_KEYS,
  Moments: MOMENT_KEYS,
  Views: VIEW_KEYS,
  Panels: PANEL_KEYS,
  Workspace: WORKSPACE_KEYS,
  "Set up": SET_UP_KEYS,
  Program: PROGRAM_KEYS,
};

export const ACTIONS: readonly Action[] = Object.values(KEY_TABLE).flat();
