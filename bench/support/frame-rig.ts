// The screen's own way from a tick to bytes, on a recorded day, with no terminal and no clock.
// It runs the built package: the TypeScript loader names every closure as it is made, which doubles the cost.
import type { MarketEvent } from "../../dist/core/events.js";
import type { Instrument } from "../../dist/core/instrument.js";
import { DAY, HOUR, MINUTE } from "../../dist/core/timeframe.js";
import { LogMerger } from "../../dist/engine/merge/log-merger.js";
import { mergedInstrument } from "../../dist/engine/merge/merged-instrument.js";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../dist/feeds/simulator/simulated-events.js";
import { DiskSpill } from "../../dist/history/spill.js";
import { Timeline } from "../../dist/history/timeline.js";
import type { Grid } from "../../dist/render/draw/grid.js";
import type { Size } from "../../dist/render/draw/surface.js";
import { TapeReader } from "../../dist/tape/tape-reader.js";
import { App } from "../../dist/tui/app/app.js";
import type { ScreenState } from "../../dist/tui/app/screen-state.js";
import { Compositor } from "../../dist/tui/terminal/compositor.js";
import type { ViewName } from "../../dist/tui/views/scene.js";
import { T0 } from "../../test/support/events.ts";
import { scratchFolder } from "../../test/support/scratch.ts";
import { screenOptions } from "../../test/support/screen.ts";
import { sessionOf } from "../../test/support/screen-session.ts";
import { tapeOf } from "../../test/support/tapes.ts";
import { arrayLog, traderOf } from "../../test/support/timelines.ts";
import { looped, REAL_MARKET, realLap, record } from "./real-day.ts";

const MS_A_FRAME = 100;

export function generatedDay(): Timeline {
  const path = tapeOf(simulatedEvents({ seed: 1, start: T0, duration: DAY }));
  const trader = traderOf({ strategies: ["meta-trend", "bbrs", "orderflow"] });
  const log = TapeReader.open(path).log(SIMULATED_INSTRUMENT.name);
  const timeline = new Timeline(SIMULATED_INSTRUMENT, log, { market: {}, trader, spill: new DiskSpill() });
  timeline.read();
  return timeline;
}

/** A real day with three strategies, and the same day again as a second market with none. */
export async function realDay(): Promise<Timeline[]> {
  const [path] = record(scratchFolder(), looped(await realLap()));
  return [["meta-trend", "bbrs", "orderflow"], []].map((strategies, nth) => {
    const instrument = { name: nth === 0 ? REAL_MARKET : "twin:BTCUSDT", tickSize: 0.01, lotSize: 1e-5 };
    const options = { market: {}, trader: traderOf({ strategies }), spill: new DiskSpill() };
    const timeline = new Timeline(instrument, TapeReader.open(path).log(REAL_MARKET), options);
    timeline.read();
    return timeline;
  });
}

const MERGED_SPAN = 20 * MINUTE;

/** Real-rate markets up to a little after noon, each at another place in the lap, and first their merge. */
export async function realMerge(count: number): Promise<Timeline[]> {
  const lap = await realLap();
  const timelineOf = (instrument: Instrument, events: MarketEvent[]): Timeline => {
    const options = { market: {}, trader: traderOf(), spill: new DiskSpill() };
    const timeline = new Timeline(instrument, arrayLog(events), options);
    timeline.read();
    return timeline;
  };
  const members = Array.from({ length: count }, (_, nth) => {
    const [name, early] = [`venue${nth}:BTCUSDT`, 1300 * nth];
    const span = { start: T0 + 12 * HOUR - MERGED_SPAN + 5 * MINUTE - early, duration: MERGED_SPAN + early };
    const events = [...looped(lap, span)].map((event) => Object.assign(event, { instrument: name }));
    return { instrument: { name, tickSize: 0.01, lotSize: 1e-5 }, events, log: arrayLog(events) };
  });
  const [merged, events] = [mergedInstrument(members.map(({ instrument }) => instrument)), []];
  new LogMerger(merged, members, (event) => events.push(event)).end();
  return [timelineOf(merged, events), ...members.map(({ instrument, events }) => timelineOf(instrument, events))];
}

/** Plays from noon at 1× and ten frames a second, in true colour. */
export class FrameRig {
  readonly state: ScreenState;
  /** The cells of the last frame. */
  grid: Grid | null = null;
  private readonly compositor = new Compositor();
  private readonly app: App;

  constructor(timelines: Timeline | Timeline[], view: ViewName, size: Size) {
    this.app = new App(sessionOf([timelines].flat()), screenOptions({ view, timeframe: MINUTE }), size);
    this.state = this.app.state;
    this.state.player.goTo(T0 + 12 * HOUR);
  }

  next(): Buffer {
    this.state.player.tick(MS_A_FRAME);
    const text = this.compositor.compose(this.state.size, (grid) => {
      this.grid = grid;
      this.app.paint(grid);
    });
    return Buffer.from(text);
  }
}
