// The screen's own way from a tick to bytes, on a generated day, with no terminal and no clock.
import { DAY, HOUR } from "../../src/engine/basics/timeframe.ts";
import { Timeline } from "../../src/engine/timeline/timeline.ts";
import { DiskSpill } from "../../src/feeds/disk-spill.ts";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { TapeReader } from "../../src/feeds/tape/tape-reader.ts";
import { InkLayers } from "../../src/tui/app/ink/ink-layers.tsx";
import { paintFrame } from "../../src/tui/app/paint-frame.ts";
import { ScreenState } from "../../src/tui/app/screen-state.ts";
import type { Grid } from "../../src/tui/draw/grid.ts";
import type { Size } from "../../src/tui/draw/surface.ts";
import { Compositor } from "../../src/tui/terminal/compositor.ts";
import type { ViewName } from "../../src/tui/views/scene.ts";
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
