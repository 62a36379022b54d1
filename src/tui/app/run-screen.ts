import type { Cursor } from "../../history/cursor.ts";
import type { Device } from "../terminal/device.ts";
import { requireTerminal, Tty } from "../terminal/tty.ts";
import type { ScreenOptions } from "./options.ts";
import { Screen } from "./screen.ts";
import type { Session } from "./session.ts";

export interface RunOptions {
  /** Ends the screen from outside. */
  readonly signal?: AbortSignal;
  /** By default, the terminal that the process runs in. */
  readonly device?: Device;
  /** Gets the way to ask what is on screen. */
  readonly onStart?: (shown: () => { readonly cursor: Cursor; readonly timeframe: number }) => void;
}

/** Shows the screen until a quit, a signal or a hang-up. However it settles, the terminal is back as it was. */
export async function runScreen(
  session: Session,
  options: ScreenOptions,
  { signal, device, onStart }: RunOptions = {},
): Promise<void> {
  if (signal?.aborted) return;
  if (!device) requireTerminal();
  const screen = new Screen(session, options, device ?? new Tty());
  onStart?.(() => screen.state.scene());
  const quit = (): void => screen.quit();
  signal?.addEventListener("abort", quit);
  try {
    await screen.run();
  } finally {
    signal?.removeEventListener("abort", quit);
  }
}
