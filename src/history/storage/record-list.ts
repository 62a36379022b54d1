import { countAtMost } from "../../core/sorted.ts";
import { Pages } from "./pages.ts";
import type { Spill } from "./spill.ts";

const RECORDS_A_PAGE = 128;

interface Page<Item> {
  readonly positions: number[];
  readonly items: Item[];
}

/** Append-only records, each noted with the position at which it became known. */
export class RecordList<Item> {
  private readonly pages: Pages<Page<Item>>;
  /** The position of each full page's last record. */
  private readonly pageEnds: number[] = [];
  private filling: Page<Item> = { positions: [], items: [] };

  constructor(spill: Spill) {
    this.pages = new Pages(spill);
  }

  push(item: Item, position: number): void {
    this.filling.positions.push(position);
    if (this.filling.items.push(item) < RECORDS_A_PAGE) return;
    this.pages.push(this.filling);
    this.pageEnds.push(position);
    this.filling = { positions: [], items: [] };
  }

  /** Those known at a position, newest first. */
  *knownAt(position: number): Generator<Item, undefined> {
    for (let index = countAtMost(this.pages.length, (page) => this.pageEnds[page], position); index >= 0; index--) {
      const { positions, items } = index < this.pages.length ? this.pages.at(index) : this.filling;
      for (let at = countAtMost(items.length, (i) => positions[i], position) - 1; at >= 0; at--) yield items[at];
    }
  }

  lastAt(position: number): Item | null {
    return this.knownAt(position).next().value ?? null;
  }

  discard(): void {
    this.pages.discard();
  }
}
