import { BaseIndicator } from "./base-indicator.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";
import { Supertrend, type SupertrendValue } from "./supertrend.ts";

export type Agreement = 1 | 0 | -1;

/** +1 or −1 while several Supertrends all agree, else 0. It updates them itself. */
export class MetaTrend extends BaseIndicator<HighLowClose, Agreement> {
  constructor(
    readonly supertrends: readonly Supertrend[] = [new Supertrend(10, 3), new Supertrend(11, 2), new Supertrend(12, 1)],
  ) {
    if (supertrends.length === 0) throw new RangeError("A meta-trend needs at least one Supertrend.");
    super(Math.max(...supertrends.map(({ readyAt }) => readyAt)));
  }

  update(candle: HighLowClose): Agreement | null {
    for (const supertrend of this.supertrends) supertrend.update(candle);
    this.bars++;
    return this.value;
  }

  peek(candle: HighLowClose): Agreement | null {
    return this.agreement((supertrend) => supertrend.peek(candle));
  }

  get value(): Agreement | null {
    return this.agreement((supertrend) => supertrend.value);
  }

  override reset(): void {
    super.reset();
    for (const supertrend of this.supertrends) supertrend.reset();
  }

  private agreement(read: (supertrend: Supertrend) => SupertrendValue | null): Agreement | null {
    let votes = 0;
    for (const supertrend of this.supertrends) {
      const reading = read(supertrend);
      if (reading === null) return null;
      votes += reading.trend;
    }
    return votes === this.supertrends.length ? 1 : votes === -this.supertrends.length ? -1 : 0;
  }
}

export const metaTrend = defineIndicator({
  type: "meta_trend",
  name: "Meta-trend",
  description: "+1 or -1 while three Supertrends agree, else 0",
  category: "trend",
  input: "bar",
  display_type: "histogram",
  plots: [{ output: "value", shape: "histogram", color_by: "value" }],
  scale: { min: -1, max: 1 },
  create: () => new MetaTrend(),
});
