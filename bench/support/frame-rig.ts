// The screen's own way from a tick to bytes, on a generated day, with no terminal and no clock.
// It runs the built package: the TypeScript loader names every closure as it is made, which doubles the cost.
import { DAY, HOUR } from "../../dist/engine/basics/timeframe.js";
import { Timeline } from "../../dist/engine/timeline/timeline.js";
import { DiskSpill } from "../../dist/feeds/disk-spill.js";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../dist/feeds/simulator/simulated-events.js";
import { TapeReader } from "../../dist/feeds/tape/tape-reader.js";
import { InkLayers } from "../../dist/tui/app/ink/ink-layers.js";
import { paintFrame } from "../../dist/tui/app/paint-frame.js";
import { ScreenState } from "../../dist/tui/app/screen-state.js";
import type { Grid } from "../../dist/tui/draw/grid.js";
import type { Size } from "../../dist/tui/draw/surface.js";
import { Compositor } from "../../dist/tui/terminal/compositor.js";
import type { ViewName } from "../../dist/tui/views/scene.js";
import { T0 } from "../../test/support/events.ts";
import { screenOptions } from "../../test/support/screen.ts";
import { sessionOf } from "../../test/support/screen-session.ts";
import { tapeOf } from "../../test/support/tapes.ts";
import { deskOf } from "../../test/support/timelines.ts";

const MS_A_FRAME = 100;

export function generatedDay(): Timeline {
  const path = tapeOf(simulatedEvents({ seed: 1, start: T0, duration: DAY }));
  const desk = deskOf({ strategies: ["meta-trend", "bbrs", "orderflow"] });
  const log = TapeReader.open(path).log(SIMULATED_INSTRUMENT.name);
  const timeline = new Timeline(SIMULATED_INSTRUMENT, log, { market: {}, desk, spill: new DiskSpill() });
  timeline.read();
  return timeline;
}

/** Plays from noon at 1× and ten frames a second, in true colour. */
export class FrameRig {
  readonly state: ScreenState;
  /** The cells of the last frame. */
  grid: Grid | null = null;
  private readonly compositor = new Compositor();
  private readonly ink = new InkLayers();

  constructor(timeline: Timeline, view: ViewName, size: Size) {
    this.state = new ScreenState(sessionOf([timeline]), screenOptions({ view }), size);
    this.state.player.goTo(T0 + 12 * HOUR);
  }

  next(): Buffer {
    this.state.player.tick(MS_A_FRAME);
    const text = this.compositor.compose(this.state.size, (grid) => {
      this.grid = grid;
      paintFrame(grid, this.state, this.ink);
    });
    return Buffer.from(text);
  }
}
