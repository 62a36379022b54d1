import type { LimitOrderBook } from "../../engine/book/limit-order-book.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatExact } from "../../render/draw/numbers.ts";
import type { Rect } from "../../render/draw/surface.ts";
import { contentsOf } from "../panels/contents.ts";
import { DEPTH_GUTTER, depthCurve, paintDepthAxis, paintDepthCurve } from "../panels/depth/depth-curve.ts";
import { paintImpact } from "../panels/depth/impact.ts";
import { topOfBook } from "../panels/depth/top-of-book.ts";
import { digitsOf } from "../panels/digits.ts";
import { listFacts } from "../panels/facts.ts";
import { ladderPanel } from "../panels/ladder.ts";
import type { Panel, ViewLayout } from "./layout.ts";
import { layoutNotice } from "./notice.ts";
import { clamp, splitBottom, splitRight } from "./rects.ts";
import type { Scene } from "./scene.ts";

const UNTRUSTED = {
  syncing: "Waiting for the book.",
  stale: "The book is stale after a gap in the feed. Its depth is back with the next snapshot.",
  crossed: "The book is crossed: its best bid is not below its best ask, so its depth means nothing.",
};

export function layoutDepth(scene: Scene, room: Rect): ViewLayout {
  const { cursor, theme } = scene;
  const notice = (reason: string): ViewLayout => layoutNotice(theme, room, "Depth", reason);
  if (!contentsOf(scene).hasBook) return notice("The depth view needs an order book, and this source has none.");
  const { status } = cursor.market.book;
  if (status !== "ok") return notice(UNTRUSTED[status]);

  const digits = digitsOf(cursor);
  const book = (): LimitOrderBook => cursor.market.book.levels;
  const [main, ladderRect] = splitRight(room, room.width >= 150 ? clamp(room.width / 4, 42, 52) : 0);
  const [curveRect, lower] = splitBottom(main, main.height < 16 ? 0 : clamp(main.height / 3, 7, 11));
  const [impactRect, factsRect] = splitRight(lower, lower.width < 76 ? 0 : lower.width < 104 ? 25 : 38);
  const curve = depthCurve(book(), curveRect.width - 2 - DEPTH_GUTTER, digits.tick, scene.grouping);
  if (curve === null) return notice("One side of the book is empty.");

  const { base, quote } = cursor.instrument;
  const panels: Panel[] = [
    {
      id: "depth",
      rect: curveRect,
      title: [
        ["Depth", BOLD],
        [` by ${formatExact(curve.step)}`, theme.muted],
      ],
      note: [
        ["◂ bids", theme.up],
        ["  asks ▸", theme.down],
        [base ? `  in ${base}` : "", theme.muted],
      ],
      paint: (surface) => paintDepthCurve(surface, theme, book(), curve),
      paintFoot: (row) => paintDepthAxis(row, theme, curve),
    },
    {
      id: "impact",
      rect: impactRect,
      title: [
        ["Impact", BOLD],
        [` of a market order${quote ? `, in ${quote}` : ""}`, theme.muted],
      ],
      paint: (surface) => paintImpact(surface, theme, book(), digits),
    },
    {
      id: "top-of-book",
      rect: factsRect,
      title: [["Top of book", BOLD]],
      paint: (surface) => listFacts(surface, theme, topOfBook(cursor, theme, digits, surface.width > 30)),
    },
    ladderPanel(scene, digits, ladderRect, curve.step),
  ];
  return { panels, grouping: { step: curve.step, tick: digits.tick } };
}
