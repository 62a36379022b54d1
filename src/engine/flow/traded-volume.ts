import type { ByteReader, ByteWriter } from "../../core/bytes.ts";
import type { TradeEvent } from "../../core/events.ts";
import { readColumn, writeColumn } from "../../core/number-column.ts";
import type { TakerVolume, VolumeByPrice } from "./volume-profile.ts";

// Sizes are summed as whole billionths, so that a sum is the same in whatever order it was added up.
const DECIMALS = 9;
const UNITS = 10 ** DECIMALS;
const POWERS_OF_TEN = Array.from({ length: 40 }, (_, power) => Number(`1e${power}`));
const ROW = 4;
const FIRST_ROWS = 2;

const hashed = new Float64Array(1);
const halves = new Int32Array(hashed.buffer);

/** Buys, sells and unsided volume by any number. A `Map` would allocate for each of a day's half a million prices. */
class VolumeSums {
  /** A row is a key and three sums. */
  private rows = new Float64Array(FIRST_ROWS * ROW);
  private end = 0;
  /** Open addressing. A slot holds where its row ends, or 0 while it is free. */
  private slots = new Int32Array(2 * FIRST_ROWS);

  add(key: number, buy: number, sell: number, unsided: number): void {
    const at = (this.slots[this.slotOf(key)] || this.addRow(key)) - ROW;
    const { rows } = this;
    rows[at + 1] += buy;
    rows[at + 2] += sell;
    rows[at + 3] += unsided;
  }

  forEach(visit: (key: number, buy: number, sell: number, unsided: number) => void): void {
    const { rows, end } = this;
    for (let at = 0; at < end; at += ROW) visit(rows[at], rows[at + 1], rows[at + 2], rows[at + 3]);
  }

  /** The keys, and then each kind of sum, or no values where all are zero. */
  write(out: ByteWriter): void {
    const values = new Float64Array(this.end / ROW);
    for (let part = 0; part < ROW; part++) {
      for (let nth = 0; nth < values.length; nth++) values[nth] = this.rows[nth * ROW + part];
      if (part === 0) writeColumn(out, values, "changes");
      else writeColumn(out, values.some((sum) => sum !== 0) ? values : [], "plain");
    }
  }

  addWritten(input: ByteReader): void {
    const keys = readColumn(input, "changes");
    const buys = readColumn(input, "plain");
    const sells = readColumn(input, "plain");
    const unsided = readColumn(input, "plain");
    const [hasBuys, hasSells, hasUnsided] = [buys.length > 0, sells.length > 0, unsided.length > 0];
    for (let nth = 0; nth < keys.length; nth++) {
      this.add(keys[nth], hasBuys ? buys[nth] : 0, hasSells ? sells[nth] : 0, hasUnsided ? unsided[nth] : 0);
    }
  }

  /** Lowest key first. */
  toMap(): VolumeByPrice {
    const entries: [number, TakerVolume][] = [];
    this.forEach((key, buy, sell, unsided) => {
      entries.push([key, { buy: buy / UNITS, sell: sell / UNITS, total: (buy + sell + unsided) / UNITS }]);
    });
    return new Map(entries.sort(([a], [b]) => a - b));
  }

  private slotOf(key: number): number {
    const { slots, rows } = this;
    hashed[0] = key + 0;
    const mixed = Math.imul(halves[0] ^ halves[1] ^ (halves[1] >>> 16), 0x9e37_79b1);
    let slot = mixed >>> (Math.clz32(slots.length) + 1);
    while (slots[slot] !== 0 && rows[slots[slot] - ROW] !== key) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  /** Returns where it ends. */
  private addRow(key: number): number {
    if (this.end === this.rows.length) this.grow();
    this.rows[this.end] = key;
    this.end += ROW;
    this.slots[this.slotOf(key)] = this.end;
    return this.end;
  }

  private grow(): void {
    const rows = new Float64Array(2 * this.end);
    rows.set(this.rows);
    this.rows = rows;
    this.slots = new Int32Array((2 * rows.length) / ROW);
    for (let at = 0; at < this.end; at += ROW) this.slots[this.slotOf(rows[at])] = at + ROW;
  }
}

/** Some trades, by price and by size. */
export class TradedVolume {
  trades = 0;
  private readonly prices = new VolumeSums();
  private readonly sizes = new VolumeSums();

  /** Under the rows that `group` gives. */
  byPrice(group: (price: number) => number): VolumeByPrice {
    const grouped = new VolumeSums();
    this.prices.forEach((price, buy, sell, unsided) => {
      grouped.add(group(price), buy, sell, unsided);
    });
    return grouped.toMap();
  }

  /** By the power of ten of each sweep's size: −2 holds sizes from 0.01 up to 0.1. */
  get bySize(): VolumeByPrice {
    return new Map(
      [...this.sizes.toMap()].filter(([, { buy, sell, total }]) => buy !== 0 || sell !== 0 || total !== 0),
    );
  }

  /** `sweptBefore` is the size of its sweep before it. That moves along when the sweep grows into a larger class. */
  addTrade({ price, size, side }: TradeEvent, sweptBefore: number): void {
    const units = Math.round(size * UNITS);
    const buy = side === "buy" ? units : 0;
    const sell = side === "sell" ? units : 0;
    this.trades++;
    this.prices.add(price, buy, sell, units - buy - sell);
    const before = Math.round(sweptBefore * UNITS);
    const after = Math.round((sweptBefore + size) * UNITS);
    if (after === before) return;
    const power = Math.floor(Math.log10(after));
    const hasMoved = before > 0 && before < POWERS_OF_TEN[power];
    if (hasMoved) this.addSweep(Math.floor(Math.log10(before)), side, -before);
    this.addSweep(power, side, hasMoved ? after : after - before);
  }

  write(out: ByteWriter): void {
    out.whole(this.trades);
    this.prices.write(out);
    this.sizes.write(out);
  }

  addWritten(input: ByteReader): void {
    this.trades += input.whole();
    this.prices.addWritten(input);
    this.sizes.addWritten(input);
  }

  private addSweep(power: number, side: TradeEvent["side"], units: number): void {
    this.sizes.add(power - DECIMALS, side === "buy" ? units : 0, side === "sell" ? units : 0, side ? 0 : units);
  }
}
