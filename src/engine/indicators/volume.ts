import type { Candle } from "../../core/events.ts";
import { BaseIndicator } from "./base-indicator.ts";
import { defineIndicator } from "./define-indicator.ts";
import { AVERAGE_PARAMETERS } from "./moving-average.ts";
import { Sma } from "./sma.ts";

export interface VolumeValue {
  readonly volume: number;
  readonly sma: number;
}

const volumeValue = (volume: number, sma: number | null): VolumeValue | null => (sma === null ? null : { volume, sma });

/** A bar's volume beside its simple average over `period` (20) bars, this one included. */
export class Volume extends BaseIndicator<Pick<Candle, "volume">, VolumeValue> {
  private readonly average: Sma;
  private latest = Number.NaN;

  constructor(period?: number) {
    const average = new Sma(period);
    super(average.readyAt);
    this.average = average;
  }

  update({ volume }: Pick<Candle, "volume">): VolumeValue | null {
    const sma = this.average.update(volume);
    this.latest = volume;
    this.bars++;
    return volumeValue(volume, sma);
  }

  peek({ volume }: Pick<Candle, "volume">): VolumeValue | null {
    return volumeValue(volume, this.average.peek(volume));
  }

  get value(): VolumeValue | null {
    return volumeValue(this.latest, this.average.value);
  }

  override reset(): void {
    super.reset();
    this.average.reset();
  }
}

export const volume = defineIndicator({
  type: "volume",
  name: "Volume",
  description: "Each bar's volume beside its average",
  category: "volume",
  input: "bar",
  display_type: "histogram",
  parameter_schema: AVERAGE_PARAMETERS,
  outputs: ["volume", "sma"],
  plots: [
    { output: "volume", shape: "histogram" },
    { output: "sma", shape: "line", secondary: true },
  ],
  create: ({ period }) => new Volume(period),
});
