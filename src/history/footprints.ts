import type { TradeEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import { type TakerVolume, type VolumeByPrice, volumeAt } from "../engine/flow/volume-profile.ts";
import { Pipeline } from "../engine/pipeline.ts";
import { type RecordedPast, workOf } from "./recorded-past.ts";
import { Replayer } from "./replayer.ts";
import type { WorkBudget } from "./work-budget.ts";

const KEPT = 1024;
const COST_OF_A_START = 200;

/** The trades of one bar. The same object grows while the bar is open; `trades` tells when it has. */
export interface Footprint {
  readonly trades: number;
  readonly byPrice: VolumeByPrice;
  /** By the power of ten of each trade's size: −2 holds sizes from 0.01 up to 0.1. */
  readonly bySize: ReadonlyMap<number, Readonly<TakerVolume>>;
}

interface Progress extends Footprint {
  trades: number;
  readonly byPrice: Map<number, TakerVolume>;
  readonly bySize: Map<number, TakerVolume>;
  position: number;
  isClosed: boolean;
}

function add(volume: TakerVolume, { side, size }: TradeEvent): void {
  volume.total += size;
  if (side !== null) volume[side] += size;
}

/** Volume by price, rebuilt from the log for the bars that are asked for. */
export class Footprints {
  private readonly replayer: Replayer;
  private readonly cache = new RecentlyUsed<string, Progress>(KEPT);

  constructor(
    instrument: Instrument,
    private readonly past: RecordedPast,
    private readonly budget: WorkBudget,
  ) {
    this.replayer = new Replayer(past, new Pipeline(instrument), true);
  }

  /** Of the bar [start, end), as known at a position. Null if the budget ran out, or the log no longer has it all. */
  at(position: number, start: number, end: number): Footprint | null {
    const key = `${start} ${end}`;
    let bar = this.cache.get(key);
    if (bar === undefined || bar.position > position || (!bar.isClosed && bar.position < this.past.first)) {
      if (this.past.checkpointBefore(this.past.first).time >= start || !this.budget.spend(COST_OF_A_START)) return null;
      const before = Math.min(position, this.past.positionAt(start - 1));
      bar = this.cache.set(key, {
        trades: 0,
        byPrice: new Map(),
        bySize: new Map(),
        position: before,
        isClosed: false,
      });
    }
    if (!bar.isClosed && bar.position < position) this.read(bar, position, start, end);
    return bar.isClosed || bar.position === position ? bar : null;
  }

  private read(bar: Progress, position: number, start: number, end: number): void {
    const market = this.replayer.at(bar.position);
    bar.position = this.replayer.runTo(position, (event) => {
      bar.isClosed = market.closedUntil >= end;
      // Late or not, a trade counts in the oldest second that is open after it.
      if (event.kind === "trade" && market.closedUntil >= start && !bar.isClosed) {
        bar.trades++;
        add(volumeAt(bar.byPrice, event.price), event);
        if (event.size > 0) add(volumeAt(bar.bySize, Math.floor(Math.log10(event.size))), event);
      }
      return !bar.isClosed && this.budget.spend(workOf(event) / 2);
    });
  }
}
