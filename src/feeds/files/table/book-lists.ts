import type { BookEvent, Levels } from "../../../core/events.ts";
import { BookRows } from "../book-rows.ts";
import { BAD_LEVELS } from "../causes.ts";
import type { FileContext } from "../file-reader.ts";
import { LevelListReader } from "../level-lists.ts";
import type { Contents } from "./contents.ts";
import type { Layout } from "./layout.ts";
import type { Row } from "./rows.ts";

/** Rows with a list of bids and a list of asks, as in the `book` table of a database. */
export function bookListContents({ columns }: Layout, file: FileContext): Contents<BookEvent> {
  const rows = new BookRows(file);
  const lists = new LevelListReader();
  const side = (row: Row, column = 0): Levels | null => {
    const bytes = Buffer.from(row.text(column));
    return lists.read(bytes, 0, bytes.length);
  };
  const read = (row: Row, instrument: string, time: number): BookEvent | string => {
    const [bids, asks] = [side(row, columns.bids), side(row, columns.asks)];
    return bids && asks ? rows.event(instrument, time, bids, asks) : BAD_LEVELS;
  };
  return {
    survey(row) {
      if (!rows.isSettled) read(row, "", 0);
    },
    endSurvey: () => rows.endSurvey(),
    read,
    toEvents: (events) => events,
  };
}
