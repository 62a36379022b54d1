import { counted, momentInWords } from "../../core/wording.ts";
import type { Observer } from "../../engine/pipeline.ts";
import type { Signal } from "../../engine/records.ts";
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
  a.stopLoss === b.stopLoss;

/** Compares the signals of two runs as they go, so that neither's need be kept. */
export class TwinComparison implements Observer {
  readonly first: Signal[] = [];
  readonly second: Signal[] = [];
  private agreed = 0;
  private partedAt: number | null = null;

  /** It observes after both runs. */
  onEvent(): void {
    const { first, second } = this;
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
    return { result: "pass", evidence: `Two fresh runs gave the same ${counted(agreed, "signal")}.` };
  }
}
