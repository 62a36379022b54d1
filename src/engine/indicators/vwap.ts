import { barStart, DAY } from "../../core/timeframe.ts";
import type { Bar } from "../flow/bar.ts";
import { assertFinite, assertFiniteRange, BaseIndicator } from "./base-indicator.ts";
import { defineIndicator } from "./define-indicator.ts";
import { typicalPrice } from "./price.ts";

type VwapInput = Pick<Bar, "start" | "high" | "low" | "close" | "volume">;

function notionalOf(bar: VwapInput): number {
  assertFiniteRange(bar);
  assertFinite(bar.volume);
  return typicalPrice(bar) * bar.volume;
}

function dayOf({ start }: VwapInput): number {
  assertFinite(start);
  return barStart(start, DAY);
}

const averagePrice = (notional: number, volume: number): number | null => (volume > 0 ? notional / volume : null);

/** The volume-weighted average of typical prices since 00:00 UTC. It has no value until the day has volume. */
export class Vwap extends BaseIndicator<VwapInput, number> {
  private dayStart = Number.NaN;
  private notional = 0;
  private volume = 0;

  constructor() {
    super(1);
  }

  update(bar: VwapInput): number | null {
    const notional = notionalOf(bar);
    if (!this.isToday(bar)) this.beginDay(dayOf(bar));
    this.notional += notional;
    this.volume += bar.volume;
    this.bars++;
    return averagePrice(this.notional, this.volume);
  }

  peek(bar: VwapInput): number | null {
    const notional = notionalOf(bar);
    if (dayOf(bar) !== this.dayStart) return averagePrice(notional, bar.volume);
    return averagePrice(this.notional + notional, this.volume + bar.volume);
  }

  get value(): number | null {
    return averagePrice(this.notional, this.volume);
  }

  override reset(): void {
    super.reset();
    this.beginDay(Number.NaN);
  }

  private isToday({ start }: VwapInput): boolean {
    return start >= this.dayStart && start < this.dayStart + DAY;
  }

  private beginDay(start: number): void {
    this.dayStart = start;
    this.notional = 0;
    this.volume = 0;
  }
}

export const vwap = defineIndicator({
  type: "vwap",
  name: "Volume-weighted average price",
  short_name: "VWAP",
  description: "The average price paid since 00:00 UTC",
  category: "support_resistance",
  input: "bar",
  display_type: "overlay",
  create: () => new Vwap(),
});
