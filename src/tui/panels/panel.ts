import { BOLD, type Pen } from "../../render/draw/color.ts";
import { type Size, type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { badge, type Theme } from "../../render/draw/theme.ts";
import { paintNote } from "../../render/plots/frame.ts";
import type { KeyTargets, Scene } from "../views/scene.ts";

/** What a panel shows in one frame. */
export interface PanelContent {
  /** On the top border, from the left. */
  readonly title: readonly Span[];
  /** On the top border at the right, where there is room. */
  readonly note?: readonly Span[];
  /** It shows signals, fills or alerts, which are not all known while strategies are still on their way. */
  readonly showsTrader?: boolean;
  readonly targets?: KeyTargets;
  /** Gets the blank inside of the border. */
  paint?(surface: Surface): void;
  /** Gets the bottom border, between its corners. */
  paintFoot?(row: Surface): void;
}

/** `size` is that of the inside of the border. */
export type PanelPainter = (scene: Scene, size: Size) => PanelContent;

export const panelTitle = (theme: Theme, name: string, detail = ""): Span[] => [
  [name, BOLD],
  [detail && ` ${detail}`, theme.muted],
];

export function noticePanel(theme: Theme, title: string, reason: string): PanelContent {
  return { title: panelTitle(theme, title), paint: (surface) => paintNote(surface, theme, reason) };
}

const padded = (spans: readonly Span[] = []): Span[] => (spans.length > 0 ? [[" "], ...spans, [" "]] : []);

/** The border of every panel and dialog, and then what is on it and in it. */
export function paintPanel(surface: Surface, panel: PanelContent, borderPen: Pen): void {
  const [right, bottom] = [surface.width - 1, surface.height - 1];
  for (let y = 0; y <= bottom; y++) {
    const edges = y === 0 ? "╭╮" : y === bottom ? "╰╯" : "││";
    if (y === 0 || y === bottom) surface.repeat(1, y, right, "─", borderPen);
    surface.put(0, y, edges[0], borderPen);
    surface.put(right, y, edges[1], borderPen);
  }
  const top = surface.area(1, 0, right - 1, 1);
  const end = top.spans(0, 0, padded(panel.title));
  const note = padded(panel.note);
  const start = top.width - 1 - spansWidth(note);
  if (start > end) top.spans(start, 0, note);
  panel.paint?.(surface.area(1, 1, right - 1, bottom - 1));
  panel.paintFoot?.(surface.area(1, bottom, right - 1, 1));
}

/** Over the right end of a panel's top border, whatever is there: what it shows is not all there is. */
export function paintUnfinished(surface: Surface, theme: Theme, text: string): void {
  const spans = padded([badge(text, theme.warning)]);
  surface.area(1, 0, surface.width - 2, 1).spans(Math.max(0, surface.width - 3 - spansWidth(spans)), 0, spans);
}
