import type { Instrument } from "../core/instrument.ts";
import { plainText } from "../core/plain-text.ts";
import { isoTime } from "../core/time.ts";
import { momentJson } from "../export/flow-json.ts";
import {
  bySize,
  describeMoment,
  largestMoments,
  listMoments,
  type Moment,
  type MomentKind,
} from "../history/moments.ts";
import { printNotice } from "../io/print-notice.ts";
import { ProgressBar } from "../io/progress-bar.ts";
import { Replay, type ReplayOptions } from "./replay.ts";
import { resolveSettings } from "./settings.ts";

export interface MomentsOptions extends ReplayOptions {
  /** By default all. */
  readonly kind?: readonly MomentKind[];
  readonly top?: number;
  readonly json?: boolean;
}

interface Listed {
  readonly instrument: Instrument;
  readonly moment: Moment;
}

async function findMoments(paths: readonly string[], options: MomentsOptions): Promise<Listed[]> {
  const { kind: kinds, top } = options;
  const isWanted = ({ kind }: Pick<Moment, "kind">): boolean => kinds?.includes(kind) ?? true;
  const settings = await resolveSettings(options);
  // Strategies and alerts have to read every event, where the rest is in the index.
  const runsTrader = isWanted({ kind: "signal" }) || isWanted({ kind: "alert" });
  const idle = { strategy: ["none"], alert: [], combine: undefined };
  const replay = runsTrader
    ? new Replay(options, settings)
    : new Replay({ ...options, ...idle }, { ...settings, strategies: [], alerts: [], combine: null });
  const { timelines } = replay;
  const bar = new ProgressBar("Reading");
  try {
    await replay.open(paths);
    await timelines.until(() => {
      bar.update(replay.progress ?? 1);
      return replay.progress === null;
    });
    const notes = replay.source.notes?.all ?? [];
    const shown = options.merge ? timelines.shown.filter(({ instrument }) => instrument.members) : timelines.shown;
    const listed = shown.flatMap((timeline) => {
      const moments = top
        ? largestMoments(timeline, notes, top, isWanted)
        : listMoments(timeline, notes).filter(isWanted);
      return moments.map((moment) => ({ instrument: timeline.instrument, moment }));
    });
    if (top) return listed.sort((a, b) => bySize(a.moment, b.moment)).slice(0, top);
    return listed.sort((a, b) => a.moment.time - b.moment.time);
  } finally {
    bar.clear();
    timelines.drainUnheard().forEach(printNotice);
    await replay.close();
  }
}

function toJson({ instrument: { name, simulated }, moment }: Listed): object {
  return { kind: moment.kind, instrument: name, ...momentJson(moment), ...(simulated && { simulated }) };
}

function toLines(listed: readonly Listed[]): string[] {
  const nameOf = ({ name, simulated }: Instrument): string => (simulated ? `${name} SIMULATED` : name);
  const names = new Set(listed.map(({ instrument }) => nameOf(instrument)));
  const kinds = new Set(listed.map(({ moment }) => moment.kind));
  const widthOf = (texts: ReadonlySet<string>): number => Math.max(...[...texts].map(({ length }) => length));
  const [nameWidth, kindWidth] = [widthOf(names), widthOf(kinds)];
  const lines = listed.map(({ instrument, moment }) => {
    const time = isoTime(moment.time).replace("T", " ").replace("Z", "");
    const name = names.size > 1 ? [nameOf(instrument).padEnd(nameWidth)] : [];
    return [time, ...name, moment.kind.padEnd(kindWidth), describeMoment(moment)].join("  ");
  });
  const title = names.size === 1 ? `${[...names][0]}, in UTC` : "Times are UTC";
  return [title, ...lines].map(plainText);
}

/** What stands out in a source, as text or JSON. */
export async function moments(paths: readonly string[], options: MomentsOptions): Promise<string> {
  const listed = await findMoments(paths, options);
  if (options.json) return `${JSON.stringify(listed.map(toJson), null, 2)}\n`;
  if (listed.length > 0) return `${toLines(listed).join("\n")}\n`;
  printNotice(`The source has no moments${options.kind ? ` of the kind ${options.kind.join(" or ")}` : ""}.`);
  return "";
}
