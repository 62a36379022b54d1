import type { ReactElement } from "react";
import { Grid } from "../../render/draw/grid.ts";
import { finishGrid, gridText } from "../../render/draw/print.ts";
import { type Size, Surface } from "../../render/draw/surface.ts";
import { gridSvg } from "../../render/svg/grid-svg.ts";
import { AlertsDialog } from "../dialogs/alerts.tsx";
import { AwayDialog, hasBeenAway } from "../dialogs/away.tsx";
import { DialogLayer, DialogStack, type StackListener } from "../dialogs/dialog-stack.tsx";
import { ClipDialog, ExportDialog } from "../dialogs/export.tsx";
import { GoToDialog } from "../dialogs/go-to.tsx";
import { HelpDialog } from "../dialogs/help.tsx";
import { IndicatorsDialog } from "../dialogs/indicators.tsx";
import { MarketDialog, MarketsDialog } from "../dialogs/market.tsx";
import { MergeDialog } from "../dialogs/merge.tsx";
import { MomentsDialog } from "../dialogs/moments.tsx";
import { NoteDialog } from "../dialogs/note.tsx";
import { PanelsDialog } from "../dialogs/panels.tsx";
import { StrategiesDialog } from "../dialogs/strategies.tsx";
import { SaveDialog, WorkspacesDialog } from "../dialogs/workspaces.tsx";
import { Canvas, InkRoot } from "../ink/canvas.tsx";
import { FILL } from "../ink/panel.tsx";
import type { Controls, DialogName } from "../keys/action.ts";
import { dispatch, runAction } from "../keys/dispatch.ts";
import { ACTIONS } from "../keys/key-table.ts";
import { Keymap } from "../keys/keymap.ts";
import type { UserInput } from "../terminal/input.ts";
import { isTooSmall, MINIMUM_SIZE, type ScreenLayout } from "../views/scene.ts";
import { panelsInReach, revealEmptyPanes } from "./arrange.ts";
import type { LookOptions } from "./options.ts";
import { Page } from "./page.tsx";
import { ScreenState } from "./screen-state.ts";
import type { Session } from "./session.ts";
import { openFirstWorkspace } from "./workspace.ts";

const DIALOGS: Readonly<Record<DialogName, (app: App) => ReactElement>> = {
  help: (app) => <HelpDialog run={(action) => runAction(action, app.controls)} />,
  "go-to": () => <GoToDialog />,
  market: () => <MarketDialog />,
  markets: () => <MarketsDialog />,
  indicators: () => <IndicatorsDialog />,
  strategies: () => <StrategiesDialog />,
  alerts: () => <AlertsDialog />,
  panels: ({ state }) => <PanelsDialog panels={panelsInReach(state)} />,
  export: (app) => <ExportDialog picture={{ text: app.text(), svg: app.svg() }} />,
  merge: () => <MergeDialog />,
  moments: () => <MomentsDialog />,
  clip: () => <ClipDialog />,
  note: ({ state }) => <NoteDialog time={state.player.time} />,
  workspaces: () => <WorkspacesDialog />,
  save: () => <SaveDialog />,
};

const TOO_SMALL = `Too small: needs ${MINIMUM_SIZE.width}×${MINIMUM_SIZE.height}. q quits.`;

/** What runs the application on a terminal. */
export type AppHost = StackListener & Pick<Controls, "redraw" | "suspend" | "quit">;

const NO_HOST: AppHost = { change() {}, busy() {}, redraw() {}, suspend() {}, quit() {} };

/** The Ink application: keys in, cells out. The screen, `snapshot` and the tests all draw through it. */
export class App {
  readonly state: ScreenState;
  readonly controls: Controls;
  private readonly dialogs: DialogStack;
  private readonly ink: InkRoot;

  constructor(session: Session, options: LookOptions, size: Size, host = NO_HOST) {
    const keys = new Keymap(ACTIONS, options.keys);
    this.state = new ScreenState(session, options, keys, size, () => this.paint(this.blankGrid()));
    openFirstWorkspace(this.state, options);
    this.controls = { ...host, state: this.state, openDialog: (name) => this.dialogs.open(DIALOGS[name](this)) };
    this.ink = new InkRoot((size) => this.content(size), host.change);
    this.dialogs = new DialogStack(this.state, {
      busy: host.busy,
      change: () => {
        this.ink.invalidate();
        host.change();
      },
    });
  }

  paint(grid: Grid): ScreenLayout {
    const { state } = this;
    let layout = this.ink.paint(new Surface(grid), state.scenes());
    if (revealEmptyPanes(state.panes, layout)) {
      new Surface(grid).clear();
      layout = this.ink.paint(new Surface(grid), state.scenes());
    }
    finishGrid(grid, this.state.theme);
    return layout;
  }

  /** With `styled`, it has escape codes. */
  text(styled = false): string {
    return gridText(this.wholeFrame(), styled);
  }

  /** A coloured picture, also where the terminal has few colours. */
  svg(): string {
    const { state } = this;
    const { theme, market, pane, zone, player } = state;
    state.theme = state.themeOf(24);
    try {
      const title = `${market}, ${pane.view}, ${zone.date(player.time)} ${zone.clock(player.time)} ${zone.label(player.time)}`;
      return gridSvg(this.wholeFrame(), state.theme, title);
    } finally {
      state.theme = theme;
    }
  }

  /** Says what has happened since a screen last showed these markets, if that is worth saying. */
  greet(): void {
    if (hasBeenAway(this.state.session)) this.dialogs.open(<AwayDialog passOn={(input) => this.onInput(input)} />);
  }

  onInput(input: UserInput): void {
    const { state, dialogs } = this;
    // Once the user has begun, a market that opens late must not take the screen.
    state.pane.market = null;
    // A dialog that the window is too small to show takes no keys.
    const hasDialog = dialogs.isOpen && !isTooSmall(state.size);
    // Several keys may come in one read, and each must see the state that the last one set.
    if (hasDialog) this.ink.render(state.scenes(), state.size);
    dispatch(input, this.controls, hasDialog ? (key) => dialogs.onInput(key) : null);
  }

  unmount(): void {
    this.ink.unmount();
  }

  /** However long its history takes to work out. */
  private wholeFrame(): Grid {
    const grid = this.blankGrid();
    this.state.player.allowWork(Infinity);
    this.paint(grid);
    return grid;
  }

  private blankGrid(): Grid {
    return new Grid(this.state.size.width, this.state.size.height);
  }

  private content(size: Size): ReactElement {
    return (
      <>
        {isTooSmall(size) ? (
          <Canvas {...FILL} paint={(surface) => void surface.spans(0, 0, [[TOO_SMALL]])} />
        ) : (
          <Page state={this.state} hasDialog={this.dialogs.isOpen} />
        )}
        <DialogLayer stack={this.dialogs} size={size} />
      </>
    );
  }
}
