import { RecentlyUsed } from "../../core/recently-used.ts";
import type { Spill } from "./spill.ts";

// Enough for a screenful that straddles pages, at two places in time.
const PAGES_IN_MEMORY = 4;

/** Full pages, of which the few last read are in memory. */
export class Pages<Page> {
  private readonly keys: number[] = [];
  private readonly cache = new RecentlyUsed<number, Page>(PAGES_IN_MEMORY);
  private last: { readonly index: number; readonly page: Page } | null = null;

  constructor(private readonly spill: Spill) {}

  get length(): number {
    return this.keys.length;
  }

  push(page: Page): void {
    this.keys.push(this.spill.put(page));
  }

  at(index: number): Page {
    if (this.last?.index !== index) {
      const page = this.cache.get(index) ?? this.cache.set(index, this.spill.get<Page>(this.keys[index]));
      this.last = { index, page };
    }
    return this.last.page;
  }

  discard(): void {
    for (const key of this.keys.splice(0)) this.spill.delete(key);
  }
}
