import { THEMES } from "../../config/chart.ts";
import { toggleSplit, toggleStacked, zoomNext } from "../app/arrange.ts";
import type { Action, Controls, DialogName } from "./action.ts";
import { MOMENT_KEYS } from "./moment-keys.ts";
import { PANEL_KEYS } from "./panel-keys.ts";
import { TIME_KEYS } from "./time-keys.ts";
import { VIEW_KEYS } from "./view-keys.ts";

const opens =
  (dialog: DialogName): Action["run"] =>
  (controls) =>
    controls.openDialog(dialog);

/** After the last comes the one that suits the terminal. */
function nextTheme({ state }: Controls): void {
  const { style } = state.chart;
  const theme = THEMES[style.theme ? THEMES.indexOf(style.theme) + 1 : 0] ?? null;
  state.setChart({ ...state.chart, style: { ...style, theme } });
  state.status.show("news", theme ? `The theme is ${theme}.` : "The theme follows the terminal.");
}

const WORKSPACE_KEYS: readonly Action[] = [
  {
    name: "split",
    keys: "|",
    does: "split the screen, or join it",
    more: "Two views or markets stand under one cursor. Joining keeps the pane in focus.",
    run: ({ state }) => toggleSplit(state),
  },
  {
    name: "other-pane",
    keys: "\\",
    does: "the other pane",
    more: "Keys act on the pane in focus.",
    hint: { rank: 2, does: "other pane", when: ({ panes }) => panes.length > 1 },
    run: ({ state }) =>
      state.panes.length > 1
        ? state.focusOtherPane()
        : `There is one pane. ${state.keys.label("split")} splits the screen.`,
  },
  {
    name: "stack",
    keys: "",
    does: "panes above or beside",
    more: "One above the other, two markets share a time axis.",
    run: ({ state }) => toggleStacked(state),
  },
  {
    name: "zoom",
    keys: "F",
    does: "zoom each panel in turn",
    more: "It fills its pane.",
    run: ({ state }) => zoomNext(state),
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
    run: nextTheme,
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
    hint: { rank: 2, does: "mute", when: ({ status, isMuted }) => status.current?.kind === "alert" && !isMuted },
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
