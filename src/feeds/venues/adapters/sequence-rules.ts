// The ways in which venues number their book updates.
import type { SequenceRule } from "../venue.ts";

/** Each id is one more than the last. */
export const bySteps: SequenceRule = ({ id = 0 }, last) => (id <= last ? "old" : id === last + 1 ? "next" : "gap");

/** An update covers a range of ids, which must reach back to the last. */
export const byRanges: SequenceRule = ({ firstId = 0, id = 0 }, last) =>
  id <= last ? "old" : firstId <= last + 1 ? "next" : "gap";

/** Ids jump, and may fall after maintenance, so each update names the one before it. */
export const byLinks: SequenceRule = ({ id, previousId }, last) =>
  previousId === last ? "next" : id === last ? "old" : "gap";

/** Ids only rise, so a missed update cannot be noticed. */
export const byRising: SequenceRule = ({ id = 0 }, last) => (id <= last ? "old" : "next");
