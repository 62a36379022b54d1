import type { ReactElement } from "react";
import { BOLD } from "../../render/draw/color.ts";
import type { Size, Surface } from "../../render/draw/surface.ts";
import { Canvas, PaneScope, useScene } from "../ink/canvas.tsx";
import { Box } from "../ink/ink.ts";
import { FILL, Measured, Notice } from "../ink/panel.tsx";
import { formatPrice } from "../panels/digits.ts";
import { oldDataText, paintHeader } from "../panels/header.ts";
import { nameSpans, priceAt } from "../panels/quote.ts";
import { paintScrubber } from "../panels/scrubber.ts";
import { MINIMUM_SIZE, type Scene } from "../views/scene.ts";
import { VIEWS } from "../views/views.ts";
import { FOOTER_ROWS, paintFooter } from "./footer.ts";
import type { ScreenState } from "./screen-state.ts";

const LOWEST_PANE = 10;
const LONGEST_SILENCE = 10_000;

/** The header speaks of the pane in focus alone, so each half of a split says what it shows. */
function paintCaption(row: Surface, scene: Scene, isFocused: boolean): void {
  const { theme, cursor, digits, player } = scene;
  const hasEnded =
    !scene.isLive && scene.progress === null && player.sharedTime > cursor.timeline.endTime + LONGEST_SILENCE;
  const health = scene.health(cursor.instrument.name);
  const warning = hasEnded
    ? "ENDED"
    : health && (health.state === "live" ? oldDataText(health) : health.state.toUpperCase());
  row.spans(1, 0, [
    [isFocused ? "▶ " : "  ", theme.accent | BOLD],
    [cursor.instrument.simulated ? "SIM " : "", theme.warning],
    [warning ? `${warning} ` : "", theme.warning | BOLD],
    ...nameSpans(theme, cursor.instrument.name),
    [whyNotYet(scene) ? "" : `  ${formatPrice(priceAt(cursor), digits)}`, BOLD],
  ]);
}

/** Its first state lies after the cursor, which the other pane obeys. */
function whyNotYet({ cursor, player, zone }: Scene): string | null {
  if (player.isAtLiveEdge || cursor.timeline === player.timeline || cursor.time <= player.sharedTime) return null;
  return `${cursor.instrument.name} begins at ${zone.date(cursor.time)} ${zone.clock(cursor.time)}.`;
}

function PaneView(): ReactElement {
  const { view, notYet } = useScene((scene) => ({ view: scene.view, notYet: whyNotYet(scene) }));
  const View = VIEWS[view];
  return <Measured>{(room) => (notYet ? <Notice title="Not yet" reason={notYet} /> : <View {...room} />)}</Measured>;
}

/** Where two do not fit as the user would have them, they go the other way, or else the one in focus stands alone. */
function Panes({ state, width, height }: Size & { readonly state: ScreenState }): ReactElement {
  const { count, focus, isStacked } = useScene(() => ({
    count: state.panes.length,
    focus: state.focus,
    isStacked: state.isStacked,
  }));
  const [fitsBeside, fitsAbove] = [width >= 2 * MINIMUM_SIZE.width, height >= 2 * LOWEST_PANE];
  const shown = count > 1 && (fitsBeside || fitsAbove) ? [0, 1] : [focus];
  return (
    <Box {...FILL} flexDirection={fitsAbove && (isStacked || !fitsBeside) ? "column" : "row"}>
      {shown.map((index) => (
        <PaneScope key={index} index={index}>
          <Box {...FILL} flexDirection="column">
            {count > 1 && <Canvas height={1} paint={(row, scene) => paintCaption(row, scene, index === focus)} />}
            <Canvas {...FILL} isPane flexDirection="column" paint={() => {}}>
              <PaneView />
            </Canvas>
          </Box>
        </PaneScope>
      ))}
    </Box>
  );
}

/** All that is under the dialogs. */
export function Page({ state, hasDialog }: { readonly state: ScreenState; readonly hasDialog: boolean }): ReactElement {
  const showToolbar = useScene(({ chart }) => chart.style.showToolbar);
  // A message grows upward over what is there. Without a toolbar, it starts on the scrubber's row.
  const overlap = FOOTER_ROWS - (showToolbar ? 1 : 0);
  return (
    <Box {...FILL} flexDirection="column">
      <Canvas height={1} paint={paintHeader} />
      <Measured>{(room) => <Panes state={state} {...room} />}</Measured>
      <Canvas id="scrubber" height={1} paint={paintScrubber} />
      <Canvas height={FOOTER_ROWS} marginTop={-overlap} paint={(rows) => paintFooter(rows, state, hasDialog)} />
    </Box>
  );
}
