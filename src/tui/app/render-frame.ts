import type { Moment } from "../../core/time.ts";
import type { Size } from "../../render/draw/surface.ts";
import type { LookOptions } from "./options.ts";
import type { Session } from "./session.ts";

/** The screen paused at a moment, or at the end, as text or as a picture. */
export async function renderFrame(
  session: Session,
  options: LookOptions,
  size: Size,
  at: Moment | null,
  format: "text" | "svg" = "text",
): Promise<string> {
  const { App } = await import("./app.tsx");
  const app = new App(session, options, size);
  try {
    const { player } = app.state;
    if (at) player.goToMoment(at);
    else player.toEnd();
    player.isPaused = true;
    return format === "svg" ? app.svg() : app.text(options.depth > 1);
  } finally {
    app.unmount();
  }
}
