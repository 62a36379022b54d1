import { parseDate, possibleOrders } from "./dates.ts";
import { type DateOrder, type FileContext, fileError } from "./file-reader.ts";

const ROWS_WITHOUT_SUCH_DATES = 100;
const ORDER_NAMES = { dmy: "day first", mdy: "month first", ymd: "year first" };

/** Narrows down whether dates like 01/02/2024 have the day or the month first, from the rows that tell. */
export class DateOrderClues {
  private possible: DateOrder[] | null = null;
  private example = "";
  private otherRows = 0;
  /** 01/01/2024 is the same day in either order. */
  private hasOnlySameDays = true;

  get isInDoubt(): boolean {
    return this.possible !== null && this.possible.length > 1;
  }

  get needsMore(): boolean {
    return this.possible === null ? this.otherRows < ROWS_WITHOUT_SUCH_DATES : this.isInDoubt;
  }

  add(text: string): void {
    if (!this.needsMore) return;
    const left = possibleOrders(text).filter((order) => this.possible?.includes(order) ?? true);
    if (left.length === 0) {
      this.otherRows++;
      return;
    }
    if (left.length !== this.possible?.length || this.hasOnlySameDays) this.example = text;
    this.hasOnlySameDays &&= new Set(left.map((order) => parseDate(text, order)?.wall)).size === 1;
    this.possible = left;
  }

  /** Undefined for a file with no such dates. Throws where no row tells. */
  verdict(file: FileContext): DateOrder | undefined {
    if (this.possible === null) return undefined;
    if (this.isInDoubt && this.hasOnlySameDays) return this.possible[0];
    if (this.isInDoubt) {
      const names = this.possible.map((order) => ORDER_NAMES[order]).join(" or ");
      const flags = this.possible.map((order) => `--date-order ${order}`).join(" or ");
      throw fileError(
        file.path,
        `has dates like ${this.example}, and no row tells whether they are ${names}. Add ${flags}`,
      );
    }
    file.note(`Dates are ${ORDER_NAMES[this.possible[0]]}, as ${this.example} shows.`);
    return this.possible[0];
  }
}

export function settleDateOrder(texts: Iterable<string>, file: FileContext): DateOrder | undefined {
  const clues = new DateOrderClues();
  for (const text of texts) {
    clues.add(text);
    if (!clues.needsMore) break;
  }
  return clues.verdict(file);
}
