// Where a replay opens: at a clip's moment, where it was left, or a few bars in.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import envPaths from "env-paths";
import type { SavedScreen } from "../config/schema.ts";
import { contentsOf } from "../core/instrument.ts";
import type { OpeningView } from "../core/notes.ts";
import { MINUTE, parseTimeframe, SECOND } from "../core/timeframe.ts";
import { messageOf, UserError } from "../core/user-error.ts";
import { writeTextAtomically } from "../io/atomic-file.ts";
import { type ChartOptions, chartTimeframe } from "./settings.ts";
import type { Timelines } from "./timelines.ts";

const MOST_PLACES = 200;
const FINER_TIMEFRAMES = [MINUTE, 30 * SECOND, 15 * SECOND, 5 * SECOND, SECOND];
const BARS_WANTED = 60;
/** The configuration's timeframe is for every source, and gives way on one that has fewer bars of it. */
const FEWEST_BARS = 20;

/** How a screen should open. */
export interface ReplayStart {
  readonly timeframe: number;
  readonly screen: SavedScreen | null;
  /** About how long the source is. */
  readonly span: number;
  /** Null to open a few bars in. */
  readonly place: (Pick<OpeningView, "instrument" | "time"> & { readonly isClip: boolean }) | null;
}

interface Layout {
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
export async function layoutOf({ settings }: OpeningView, warn: (message: string) => void): Promise<Layout> {
  try {
    const timeframe = settings.timeframe === undefined ? null : parseTimeframe(String(settings.timeframe));
    return { timeframe, screen: await screenOf(settings) };
  } catch (error) {
    warn(`The view that was saved for this source cannot be used. ${messageOf(error)}`);
    return { timeframe: null, screen: null };
  }
}

type StartOptions = ChartOptions & { readonly follow?: boolean };

function timeframeFor(
  { settings, shown: [first] }: Timelines,
  options: StartOptions,
  span: number,
  saved: number | null,
): number {
  const { candles } = contentsOf(first.instrument);
  const asked = options.timeframe ?? saved;
  const usual = chartTimeframe(options, { timeframe: asked ?? settings.timeframe }, candles);
  // A tape of a few seconds is mostly its backfill, which has no finer bars.
  const isMostlyBackfill = span < MINUTE && first.market.counts.candles > 0;
  const isConfigured = options.config !== undefined || (settings.timeframe !== null && span >= FEWEST_BARS * usual);
  if (asked !== null || isConfigured || options.follow || candles !== null || isMostlyBackfill) return usual;
  return FINER_TIMEFRAMES.find((each) => span >= BARS_WANTED * each) ?? SECOND;
}

/** Flags come first, then a clip's own view or the one that the source was left in, and then the configuration. */
export async function replayStart(
  timelines: Timelines,
  options: StartOptions,
  span: number,
  saved: { readonly view: OpeningView; readonly isClip: boolean } | null,
): Promise<ReplayStart> {
  const { screen } = timelines.settings;
  const layout =
    saved && options.config === undefined ? await layoutOf(saved.view, (message) => timelines.say(message)) : null;
  return {
    timeframe: timeframeFor(timelines, options, span, layout?.timeframe ?? null),
    screen: layout?.screen ? { ...layout.screen, bell: screen?.bell } : screen,
    span,
    place: saved && { instrument: saved.view.instrument, time: saved.view.time, isClip: saved.isClip },
  };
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
