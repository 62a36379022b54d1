import type { ReactElement } from "react";
import { Grid } from "../../render/draw/grid.ts";
import { finishGrid, gridText } from "../../render/draw/print.ts";
import { type Size, Surface } from "../../render/draw/surface.ts";
import { AlertsDialog } from "../dialogs/alerts.tsx";
import { AwayDialog, hasBeenAway } from "../dialogs/away.tsx";
import { DialogLayer, DialogStack, type StackListener } from "../dialogs/dialog-stack.tsx";
import { GoToDialog } from "../dialogs/go-to.tsx";
import { HelpDialog } from "../dialogs/help.tsx";
import { IndicatorsDialog } from "../dialogs/indicators.tsx";
import { MarketDialog, MarketsDialog } from "../dialogs/market.tsx";
import { ExportDialog, SaveDialog } from "../dialogs/save.tsx";
import { StrategiesDialog } from "../dialogs/strategies.tsx";
import { Canvas, InkRoot, useScene } from "../ink/canvas.tsx";
import { Box } from "../ink/ink.ts";
import { FILL, Measured } from "../ink/panel.tsx";
import type { Controls, DialogName } from "../keys/binding.ts";
import { dispatch } from "../keys/dispatch.ts";
import { paintHeader } from "../panels/header.ts";
import { paintScrubber } from "../panels/scrubber.ts";
import type { UserInput } from "../terminal/input.ts";
import { Dashboard } from "../views/dashboard.tsx";
import { Depth } from "../views/depth.tsx";
import { Footprint } from "../views/footprint.tsx";
import { Heatmap } from "../views/heatmap.tsx";
import { isTooSmall, MINIMUM_SIZE, type ScreenLayout, type ViewName } from "../views/scene.ts";
import { Strategies } from "../views/strategies.tsx";
import { Watchlist } from "../views/watchlist.tsx";
import { FOOTER_ROWS, paintFooter } from "./footer.ts";
import type { LookOptions } from "./options.ts";
import { ScreenState } from "./screen-state.ts";
import type { Session } from "./session.ts";

/** A view gets the size of its room, and fills it as a column. */
const VIEWS: Readonly<Record<ViewName, (room: Size) => ReactElement>> = {
  dashboard: Dashboard,
  heatmap: Heatmap,
  footprint: Footprint,
  depth: Depth,
  strategies: Strategies,
  watchlist: Watchlist,
};

const DIALOGS: Readonly<Record<DialogName, (app: App) => ReactElement>> = {
  help: () => <HelpDialog />,
  "go-to": () => <GoToDialog />,
  market: () => <MarketDialog />,
  markets: () => <MarketsDialog />,
  indicators: () => <IndicatorsDialog />,
  strategies: () => <StrategiesDialog />,
  alerts: () => <AlertsDialog />,
  export: (app) => <ExportDialog scene={app.state.scene()} time={app.state.player.time} text={app.text()} />,
  save: () => <SaveDialog />,
};

const TOO_SMALL = `Too small: needs ${MINIMUM_SIZE.width}×${MINIMUM_SIZE.height}. q quits.`;

function Page({ state, hasDialog }: { readonly state: ScreenState; readonly hasDialog: boolean }): ReactElement {
  const { view, showToolbar } = useScene(({ view, chart }) => ({ view, showToolbar: chart.style.showToolbar }));
  const View = VIEWS[view];
  // A message grows upward over what is there. Without a toolbar, it starts on the scrubber's row.
  const overlap = FOOTER_ROWS - (showToolbar ? 1 : 0);
  return (
    <Box {...FILL} flexDirection="column">
      <Canvas height={1} paint={paintHeader} />
      <Measured>{(room) => <View {...room} />}</Measured>
      <Canvas id="scrubber" height={1} paint={paintScrubber} />
      <Canvas height={FOOTER_ROWS} marginTop={-overlap} paint={(rows) => paintFooter(rows, state, hasDialog)} />
    </Box>
  );
}

/** What runs the application on a terminal. */
export type AppHost = StackListener & Pick<Controls, "redraw" | "suspend" | "quit">;

const NO_HOST: AppHost = { change() {}, busy() {}, redraw() {}, suspend() {}, quit() {} };

/** The Ink application: keys in, cells out. The screen, `snapshot` and the tests all draw through it. */
export class App {
  readonly state: ScreenState;
  private readonly dialogs: DialogStack;
  private readonly ink: InkRoot;

  constructor(
    session: Session,
    options: LookOptions,
    size: Size,
    private readonly host = NO_HOST,
  ) {
    this.state = new ScreenState(session, options, size, () => this.paint(this.blankGrid()));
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
    const layout = this.ink.paint(new Surface(grid), this.state.scene());
    finishGrid(grid, this.state.theme);
    return layout;
  }

  /** A whole frame, however long its history takes to work out. With `styled`, it has escape codes. */
  text(styled = false): string {
    const grid = this.blankGrid();
    this.state.player.allowWork(Infinity);
    this.paint(grid);
    return gridText(grid, styled);
  }

  /** Says what has happened since a screen last showed these markets, if that is worth saying. */
  greet(): void {
    if (hasBeenAway(this.state.session)) this.dialogs.open(<AwayDialog passOn={(input) => this.onInput(input)} />);
  }

  onInput(input: UserInput): void {
    const { state, dialogs, host } = this;
    // A dialog that the window is too small to show takes no keys.
    const hasDialog = dialogs.isOpen && !isTooSmall(state.size);
    // Several keys may come in one read, and each must see the state that the last one set.
    if (hasDialog) this.ink.render(state.scene(), state.size);
    const openDialog = (name: DialogName): void => dialogs.open(DIALOGS[name](this));
    dispatch(input, { ...host, state, openDialog }, hasDialog ? (key) => dialogs.onInput(key) : null);
  }

  unmount(): void {
    this.ink.unmount();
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
