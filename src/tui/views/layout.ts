import type { Rect, Span, Surface } from "../../render/draw/surface.ts";

export interface Panel {
  /** The same from frame to frame. */
  readonly id: string;
  /** With its border. */
  readonly rect: Rect;
  /** On the top border, from the left. It can change with every frame. */
  readonly title: readonly Span[];
  /** On the top border at the right, where there is room. */
  readonly note?: readonly Span[];
  /** Gets the blank inside of the border. */
  paint(surface: Surface): void;
  /** Gets the bottom border, between its corners. */
  paintFoot?(row: Surface): void;
}

export interface Grouping {
  /** The prices that one row holds now, chosen or automatic. */
  readonly step: number;
  /** The finest step there can be. */
  readonly tick: number;
}

/** What a view makes of its room. */
export interface ViewLayout {
  readonly panels: readonly Panel[];
  /** Absent where nothing on it groups prices. */
  readonly grouping?: Grouping;
  /** The bars that the crosshair can reach. Absent where the view has no crosshair. */
  readonly bars?: number;
}

export interface ScreenLayout extends ViewLayout {
  readonly header: Rect;
  readonly scrubber: Rect;
  /** The last row, for keys and messages. Without a toolbar it is the scrubber's row, for messages alone. */
  readonly footer: Rect;
}
