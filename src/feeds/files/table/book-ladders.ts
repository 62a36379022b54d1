import type { BookEvent, Levels } from "../../../core/events.ts";
import { BAD_LEVELS, isPrice, isSize } from "../causes.ts";
import type { CellReader } from "./cell-reader.ts";
import type { Contents } from "./contents.ts";
import type { Ladder } from "./ladder-columns.ts";
import { isBlank } from "./numbers.ts";
import type { Row } from "./rows.ts";

/** Each row is a snapshot of the best few levels, in a pair of columns each. */
export function bookLadderContents(ladder: Ladder, cells: CellReader): Contents<BookEvent> {
  const side = (row: Row, pairs: Ladder["bids"]): Levels | null => {
    const numbers: number[] = [];
    for (const [priceColumn, sizeColumn] of pairs) {
      const price = cells.number(row, priceColumn);
      const size = cells.number(row, sizeColumn);
      if (isPrice(price) && isSize(size)) numbers.push(price, size);
      // A side that is shorter than the table is padded with blanks or zeros.
      else if (price !== 0 && !isBlank(row.text(priceColumn))) return null;
    }
    return new Float64Array(numbers);
  };
  return {
    read(row, instrument, time) {
      const bids = side(row, ladder.bids);
      const asks = side(row, ladder.asks);
      return bids && asks ? { kind: "book", instrument, time, mode: "snapshot", bids, asks } : BAD_LEVELS;
    },
    toEvents: (events) => events,
  };
}
