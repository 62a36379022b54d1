import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../core/user-error.ts";
import type { LimitOrderBook } from "../engine/book/limit-order-book.ts";
import { hasCandle, type Interval, type Ohlc } from "../engine/flow/bar.ts";
import type { Cursor } from "../history/cursor.ts";
import { checkOverwrite, type OverwriteRules, writeTextAtomically } from "../io/atomic-file.ts";
import { writeFailure } from "../io/write-failure.ts";

/** The most bars that a file holds. */
export const DASHBOARD_BARS = 1000;

const FILES = ["ohlc_data.json", "depth_data.json", "metrics_data.json"];
const REFRESH_INTERVAL = 500;

export interface DashboardState {
  /** Oldest first, the open one included. */
  readonly bars: readonly Interval[];
  /** Null while there is none to trust. */
  readonly book: LimitOrderBook | null;
}

export function dashboardAt(cursor: Cursor, timeframe: number): DashboardState {
  cursor.timeline.budget.allow(Infinity);
  const bars = cursor.columns(timeframe, DASHBOARD_BARS).flatMap(({ bar }) => bar ?? []);
  return { bars, book: cursor.market.book.trusted };
}

export interface DashboardOptions extends OverwriteRules {
  /** A side; 50 unless given. */
  readonly levels?: number;
}

const valuesOf = ({ open, high, low, close }: Ohlc): number[] => [open, high, low, close];

/** In the order of `FILES`. */
function filesOf({ bars, book }: DashboardState, levels: number): unknown[] {
  const candles = bars.filter(hasCandle).map((bar) => [bar.start, ...valuesOf(bar), bar.volume]);
  const metrics = bars.flatMap(({ start, rawObi, total }) =>
    rawObi && total ? [[start, ...valuesOf(rawObi), ...valuesOf(total)]] : [],
  );
  const depth = { bids: book?.bids.top(levels) ?? [], asks: book?.asks.top(levels) ?? [] };
  return [candles.slice(-DASHBOARD_BARS), depth, metrics.slice(-DASHBOARD_BARS)];
}

/** Three JSON files for other programs to poll. Each is replaced atomically, so a reader never sees half of one. */
export class DashboardFiles {
  private readonly paths: readonly string[];
  private readonly written: string[] = [];

  /** Makes the folder, and refuses at once what may not be replaced. */
  constructor(
    folder: string,
    private readonly options: DashboardOptions,
  ) {
    this.paths = FILES.map((file) => join(folder, file));
    for (const path of this.paths) checkOverwrite(path, options);
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw writeFailure(folder, error);
    }
  }

  write(state: DashboardState): void {
    const { levels = 50, sources } = this.options;
    filesOf(state, levels).forEach((content, i) => {
      const text = JSON.stringify(content);
      if (text === this.written[i]) return;
      writeTextAtomically(this.paths[i], text, { force: true, sources, passing: true });
      this.written[i] = text;
    });
  }

  /** Writes now and twice a second. The function that it returns stops that, after one last write. */
  keepCurrent(read: () => DashboardState, warn: (message: string) => void): () => void {
    let isFailing = false;
    const refresh = (): void => {
      try {
        this.write(read());
        isFailing = false;
      } catch (error) {
        if (!isFailing) warn(messageOf(error));
        isFailing = true;
        // Whatever went wrong may have taken the other files too.
        this.written.length = 0;
      }
    };
    refresh();
    const timer = setInterval(refresh, REFRESH_INTERVAL).unref();
    return () => {
      clearInterval(timer);
      refresh();
    };
  }
}
