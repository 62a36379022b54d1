import { contentsOf as statedContents } from "../../core/instrument.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Scene } from "../views/scene.ts";

/** What a source holds from end to end. It decides the layout, which would jump about if it followed the cursor. */
export interface Contents {
  readonly hasBook: boolean;
  readonly hasTrades: boolean;
  /** Whether CVD is worth a place: it is known, or there are trades for which to say that it is not. */
  readonly hasFlow: boolean;
}

/** A feed that has a book, whether or not any of it has come. */
export const expectsLiveBook = ({ isLive, cursor }: Scene): boolean => isLive && statedContents(cursor.instrument).book;

export function contentsOf(scene: Scene): Contents {
  const { timeline, instrument } = scene.cursor;
  const { counts, book, cvd } = timeline.market;
  const hasTrades = (scene.isLive && statedContents(instrument).trades) || counts.trades > 0;
  return {
    hasBook: expectsLiveBook(scene) || counts.bookUpdates > 0 || book.status !== "syncing",
    hasTrades,
    hasFlow: hasTrades || (counts.candles > 0 && cvd !== null),
  };
}

/** Why a panel is empty, unless it is only that its history is still being worked out. */
export function absence(cursor: Cursor, reason: string): string {
  return cursor.timeline.budget.isUnfinished ? "Reading…" : reason;
}
