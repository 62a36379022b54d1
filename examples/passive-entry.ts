// Joins the queue on the side that the book leans to, and leaves at the market a few bars after a fill.
//   tapedeck check day.tape -s examples/passive-entry.ts --fee 4 --maker-fee 0
import { defineStrategy, flat, long, short } from "tapedeck";

export default defineStrategy({
  timeframe: "5s",
  parameters: { lean: 0.2, patience: 3, hold: 4 },
  warmUp: 1,
  needsBook: true,
  create: ({ lean, patience, hold }) => ({
    onBar(bar, book, { position, order }) {
      if (position) return position.bars >= hold ? flat(`held for ${hold} bars`) : null;
      if (order || !book?.bestBid || !book.bestAsk) return null;
      const obi = bar.obi?.close ?? 0;
      const reason = `OBI ${obi.toFixed(2)}`;
      if (obi > lean) return long(reason, { limit: book.bestBid, expires: patience });
      if (obi < -lean) return short(reason, { limit: book.bestAsk, expires: patience });
      return null;
    },
  }),
});
