import { BOLD } from "../../render/draw/color.ts";
import type { Rect } from "../../render/draw/surface.ts";
import type { Theme } from "../../render/draw/theme.ts";
import { paintNote } from "../../render/plots/frame.ts";
import type { ViewLayout } from "./layout.ts";

/** A view that has nothing to show, and says why. */
export function layoutNotice(theme: Theme, rect: Rect, title: string, reason: string): ViewLayout {
  return {
    panels: [{ id: "notice", rect, title: [[title, BOLD]], paint: (surface) => paintNote(surface, theme, reason) }],
  };
}
