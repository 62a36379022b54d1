import { DEFAULT_LOOK, type PaneLook } from "../../config/pane-look.ts";
import type { Timeline } from "../../history/timeline.ts";
import { OBI_STYLES, type ObiStyle, type ViewName } from "../views/scene.ts";

type ByView<Value> = Readonly<Partial<Record<ViewName, Value>>>;

/** The whole screen or one half of a split: a view of a market, and how it looks. Its values are replaced, never changed. */
export class Pane {
  /** The name of its market. In focus it shows the player's, and this is only one that it is waiting for. */
  market: string | null = null;
  /** Bars back from the newest, or null when it is off. */
  crosshair: number | null = null;
  obiStyle: ObiStyle = OBI_STYLES[0];
  look: PaneLook = DEFAULT_LOOK;
  /** The id of a panel that has the pane to itself. */
  zoomed: string | null = null;
  hiddenByView: ByView<readonly string[]> = {};
  /** By view and instrument: a step that suits a ladder is too fine for a heatmap, and nonsense for other prices. */
  groupings: ByView<Readonly<Record<string, number>>> = {};

  constructor(
    public view: ViewName,
    public timeframe: number,
  ) {}

  get hidden(): readonly string[] {
    return this.hiddenByView[this.view] ?? [];
  }

  set hidden(panels: readonly string[]) {
    this.hiddenByView = { ...this.hiddenByView, [this.view]: panels };
  }

  /** A market of candles has no bars but multiples of its own. */
  timeframeOn({ market: { candleTimeframe } }: Timeline): number {
    return candleTimeframe !== null && this.timeframe % candleTimeframe !== 0 ? candleTimeframe : this.timeframe;
  }

  groupingOf(instrument: string): number | null {
    const steps = this.groupings[this.view] ?? {};
    return Object.hasOwn(steps, instrument) ? steps[instrument] : null;
  }

  setGrouping(instrument: string, step: number | null): void {
    const { [instrument]: _, ...others } = this.groupings[this.view] ?? {};
    this.groupings = { ...this.groupings, [this.view]: step === null ? others : { ...others, [instrument]: step } };
  }

  /** Undoes the innermost thing first. */
  goBack(): void {
    if (this.crosshair === null) this.zoomed = null;
    this.crosshair = null;
  }

  copy(): Pane {
    return Object.assign(new Pane(this.view, this.timeframe), this);
  }
}
