import { Replay } from "../../src/app/replay.ts";
import { sessionOf } from "../../src/app/screen.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { screenOptions } from "../../src/cli/screen-options.ts";
import { scratchFolder } from "./scratch.ts";
import { openScreen } from "./screen.ts";

/** Elsewhere a user's folders cannot be moved from within a process, and these tests would write to the real ones. */
export const needsOwnHome = { skip: process.platform === "linux" ? false : "it needs XDG_CONFIG_HOME" };

export function newHome() {
  for (const kind of ["CONFIG", "CACHE", "DATA"]) process.env[`XDG_${kind}_HOME`] = scratchFolder();
}

/** `tapedeck replay` on an emulator, with all of its source read. `quit()` leaves it as `q` does. */
export async function replayScreen(t, paths, flags = {}, size = {}) {
  const settings = await resolveSettings(flags);
  const replay = new Replay(flags, settings);
  await replay.open(paths);
  await replay.timelines.until(() => replay.progress === null);
  const {
    zone: _,
    at,
    ...options
  } = screenOptions({ paused: true, ...flags }, { ...settings, ...(await replay.start()) });
  const session = sessionOf(replay.timelines, replay.source);
  const screen = await openScreen(t, session, { ...options, at: flags.at ?? null, depth: 24, fps: 120, ...size });
  let closed = null;
  screen.quit = () => (closed ??= screen.stop().finally(() => replay.close()));
  t.after(screen.quit);
  return screen;
}
