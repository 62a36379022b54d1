import type { Candle } from "../../core/events.ts";
import { assertFinite } from "./base-indicator.ts";
import { defineIndicator } from "./define-indicator.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

type CloseAndVolume = Pick<Candle, "close" | "volume">;

/** On-balance volume: the first bar's volume, plus that of each bar that closed up, less each that closed down. */
export class Obv extends SteppedIndicator<CloseAndVolume, number> {
  private previousClose = Number.NaN;

  constructor() {
    super(1);
  }

  protected compute({ close, volume }: CloseAndVolume): number {
    assertFinite(close);
    assertFinite(volume);
    return this.value === null ? volume : this.value + Math.sign(close - this.previousClose) * volume;
  }

  protected keep({ close }: CloseAndVolume): void {
    this.previousClose = close;
  }
}

export const obv = defineIndicator({
  type: "obv",
  name: "On-balance volume",
  short_name: "OBV",
  description: "The volume of rising bars less that of falling ones",
  category: "volume",
  input: "bar",
  create: () => new Obv(),
});
