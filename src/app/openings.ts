// Where a replay opens: at a clip's moment, where it was left, or a few bars in.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import envPaths from "env-paths";
import type { SavedScreen } from "../config/schema.ts";
import type { OpeningView } from "../core/notes.ts";
import { parseTimeframe } from "../core/timeframe.ts";
import { messageOf, UserError } from "../core/user-error.ts";
import { writeTextAtomically } from "../io/atomic-file.ts";

const MOST_PLACES = 200;

export interface Opening {
  readonly instrument: string;
  readonly time: number;
  readonly timeframe: number | null;
  /** Null leaves the panes to the configuration. */
  readonly screen: SavedScreen | null;
}

async function screenOf({ view, screen }: OpeningView["settings"]): Promise<SavedScreen | null> {
  if (screen === undefined) return typeof view === "string" ? { panes: [{ view }] } : null;
  const [{ screenSchema }, { checkShape }] = await Promise.all([
    import("../config/schema.ts"),
    import("../config/validation/check-shape.ts"),
  ]);
  // Keys that a later release wrote have no effect, and are no fault.
  const { findings, sound } = checkShape(screenSchema, screen);
  const fault = findings.find(({ level, message }) => level === "error" && !message.startsWith("Unknown key"));
  if (fault) throw new UserError(fault.message);
  return sound;
}

/** A clip may be a stranger's, so only panes are taken from it, and those are checked. */
export async function openingOf(view: OpeningView, warn: (message: string) => void): Promise<Opening> {
  const { instrument, time, settings } = view;
  try {
    const timeframe = settings.timeframe === undefined ? null : parseTimeframe(String(settings.timeframe));
    return { instrument, time, timeframe, screen: await screenOf(settings) };
  } catch (error) {
    warn(`The view that was saved for this source cannot be used. ${messageOf(error)}`);
    return { instrument, time, timeframe: null, screen: null };
  }
}

/** Where some files were left. It is a convenience, so nothing that goes wrong with it is an error. */
export class LastPlace {
  private readonly path: string;

  /** `choice` is whatever else decides what is read of them. */
  constructor(sources: readonly string[], choice: unknown) {
    const key = JSON.stringify([sources.map((source) => resolve(source)).sort(), choice]);
    const name = createHash("sha256").update(key).digest("hex").slice(0, 24);
    this.path = join(envPaths("tapedeck", { suffix: "" }).data, "places", `${name}.json`);
  }

  read(): OpeningView | null {
    try {
      const { instrument, time, settings } = JSON.parse(readFileSync(this.path, "utf8"));
      return typeof instrument === "string" && Number.isFinite(time)
        ? { instrument, time, settings: Object(settings) }
        : null;
    } catch {
      return null;
    }
  }

  write(view: OpeningView): void {
    const folder = dirname(this.path);
    try {
      mkdirSync(folder, { recursive: true });
      writeTextAtomically(this.path, JSON.stringify(view), { force: true, passing: true });
      const files = readdirSync(folder).map((name) => ({
        path: join(folder, name),
        age: -statSync(join(folder, name)).mtimeMs,
      }));
      for (const { path } of files.sort((a, b) => a.age - b.age).slice(MOST_PLACES)) rmSync(path);
    } catch {
      // The next opening starts afresh.
    }
  }
}
