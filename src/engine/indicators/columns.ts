import type { Bar } from "../flow/bar.ts";
import type { Calculation, Reading } from "./define-indicator.ts";
import type { IndicatorColumns } from "./indicator.ts";
import { type Price, priceOf } from "./price.ts";

function cellOf(output: unknown): number | null {
  if (typeof output === "boolean") return Number(output);
  return typeof output === "number" && Number.isFinite(output) ? output : null;
}

/** Any calculation as columns of numbers. True is 1, false is 0, and whatever is not finite is null. */
export class CalculatedColumns implements IndicatorColumns {
  private readonly row: (number | null)[];

  constructor(
    private readonly calculation: Calculation<number | Bar>,
    private readonly outputs: readonly string[],
    private readonly price: Price | null,
  ) {
    this.row = outputs.map(() => null);
  }

  update(bar: Bar): readonly (number | null)[] {
    return this.rowOf(this.calculation.update(this.inputOf(bar)));
  }

  peek(bar: Bar): readonly (number | null)[] {
    const { calculation } = this;
    const input = this.inputOf(bar);
    return this.rowOf(calculation.peek ? calculation.peek(input) : (calculation.copy?.().update(input) ?? null));
  }

  copy(): IndicatorColumns | null {
    const twin = this.calculation.copy?.();
    return twin ? new CalculatedColumns(twin, this.outputs, this.price) : null;
  }

  private inputOf(bar: Bar): number | Bar {
    return this.price === null ? bar : priceOf(bar, this.price);
  }

  private rowOf(reading: Reading): readonly (number | null)[] {
    const { row, outputs } = this;
    if (typeof reading === "object" && reading !== null) {
      for (let index = 0; index < row.length; index++) row[index] = cellOf(Reflect.get(reading, outputs[index]));
    } else {
      row[0] = cellOf(reading);
      for (let index = 1; index < row.length; index++) row[index] = null;
    }
    return row;
  }
}
