import { BOLD } from "../draw/color.ts";
import type { Rect } from "../draw/surface.ts";
import type { Theme } from "../draw/theme.ts";
import { paintNote } from "../plots/frame.ts";
import type { ViewLayout } from "./layout.ts";

/** A view that has nothing to show, and says why. */
export function layoutNotice(theme: Theme, rect: Rect, title: string, reason: string): ViewLayout {
  return {
    panels: [{ id: "notice", rect, title: [[title, BOLD]], paint: (surface) => paintNote(surface, theme, reason) }],
  };
}
