import { possibleOrders } from "./dates.ts";
import { type DateOrder, type FileContext, fileError } from "./file-reader.ts";

const ROWS_WITHOUT_SUCH_DATES = 100;
const ORDER_NAMES = { dmy: "day first", mdy: "month first", ymd: "year first" };

/** Narrows down whether dates like 01/02/2024 have the day or the month first, from the rows that tell. */
export class DateOrderClues {
  private possible: DateOrder[] | null = null;
  private example = "";
  private otherRows = 0;

  get isInDoubt(): boolean {
    return this.possible !== null && this.possible.length > 1;
  }

  get needsMore(): boolean {
    return this.possible === null ? this.otherRows < ROWS_WITHOUT_SUCH_DATES : this.isInDoubt;
  }

  add(text: string): void {
    if (!this.needsMore) return;
    const left = possibleOrders(text).filter((order) => this.possible?.includes(order) ?? true);
    if (left.length === 0) this.otherRows++;
    else if (left.length !== this.possible?.length) {
      this.possible = left;
      this.example = text;
    }
  }

  /** Undefined for a file with no such dates. Throws where no row tells. */
  verdict(file: FileContext): DateOrder | undefined {
    if (this.possible === null) return undefined;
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
