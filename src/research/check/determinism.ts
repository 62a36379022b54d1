import { counted, momentInWords } from "../../core/wording.ts";
import type { Observer } from "../../engine/pipeline.ts";
import type { Fill, Signal } from "../../engine/records.ts";
import type { Finding } from "./report.ts";

const isSame = (a: Signal | undefined, b: Signal | undefined): boolean =>
  a !== undefined &&
  b !== undefined &&
  a.time === b.time &&
  a.strategy === b.strategy &&
  a.action === b.action &&
  a.confidence === b.confidence &&
  a.stop === b.stop &&
  a.target === b.target &&
  a.stopLoss === b.stopLoss &&
  a.intent === b.intent &&
  a.size === b.size &&
  a.limit === b.limit &&
  a.expires === b.expires &&
  a.takeProfit === b.takeProfit &&
  a.trailingStop === b.trailingStop;

/** An adjustment is no signal, so it shows only in the fill that it leads to. */
const isSameFill = (a: Fill | undefined, b: Fill | undefined): boolean =>
  a !== undefined && b !== undefined && a.time === b.time && a.price === b.price && a.size === b.size;

/** Compares the signals and fills of two runs as they go, so that neither's need be kept. */
export class TwinComparison implements Observer {
  readonly first: Signal[] = [];
  readonly second: Signal[] = [];
  readonly fills: readonly [Fill[], Fill[]] = [[], []];
  private events = 0;
  private agreed = 0;
  private partedAt: number | null = null;

  /** `stopSecond` is called after `mostEvents`, and ends the comparison. */
  constructor(
    private readonly mostEvents: number,
    private readonly stopSecond: () => void,
  ) {}

  get isRunning(): boolean {
    return this.events < this.mostEvents;
  }

  /** It observes after both runs. */
  onEvent(): void {
    const { first, second, fills } = this;
    if (++this.events === this.mostEvents) this.stopSecond();
    while (fills[0].length + fills[1].length > 0) {
      const [a, b] = [fills[0].shift(), fills[1].shift()];
      if (!isSameFill(a, b)) this.partedAt ??= Math.min(a?.time ?? Infinity, b?.time ?? Infinity);
    }
    if (first.length + second.length === 0) return;
    for (let index = 0; this.partedAt === null && index < Math.max(first.length, second.length); index++) {
      if (isSame(first[index], second[index])) this.agreed++;
      else this.partedAt = Math.min(first[index]?.time ?? Infinity, second[index]?.time ?? Infinity);
    }
    first.length = 0;
    second.length = 0;
  }

  get finding(): Finding {
    const { agreed, partedAt } = this;
    if (partedAt !== null) {
      const causes = "look for Math.random, the clock, or state outside create()";
      return { result: "fail", evidence: `Two fresh runs part at ${momentInWords(partedAt)}: ${causes}.` };
    }
    if (agreed === 0) return { result: "n/a", evidence: "There is no signal to compare." };
    const extent = this.isRunning ? "" : ` in the first ${counted(this.mostEvents, "event")}`;
    return { result: "pass", evidence: `Two fresh runs gave the same ${counted(agreed, "signal")}${extent}.` };
  }
}
