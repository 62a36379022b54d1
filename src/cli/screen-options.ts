import { type Command, Option } from "commander";
import { THEMES, type ThemeName } from "../config/chart.ts";
import { readParameter } from "../core/parameters.ts";
import { parseMoment } from "../core/time.ts";
import { UserError } from "../core/user-error.ts";
import type { Size } from "../render/draw/surface.ts";
import { terminalColors } from "../render/draw/terminal-colors.ts";
import { TimeZone } from "../render/draw/time-zone.ts";
import type { LookOptions, ScreenOptions } from "../tui/app/options.ts";
import { VIEW_NAMES, type ViewName } from "../tui/views/scene.ts";

const DEFAULT_FPS = 10;
const LARGEST_SIDE = 1000;
const DEPTHS = { none: 1, 16: 4, 256: 8, true: 24 } as const;

export interface LookFlags {
  readonly view?: ViewName;
  readonly theme?: ThemeName;
  readonly color?: keyof typeof DEPTHS;
  readonly ascii?: boolean;
  readonly tz?: string;
  readonly group?: string;
}

export interface ScreenFlags extends LookFlags {
  readonly fps?: string;
  readonly mouse?: boolean;
}

export interface StartFlags {
  readonly at?: string;
  readonly speed?: string;
  readonly paused?: boolean;
}

type ChartChoice = Pick<LookOptions, "chart" | "timeframe" | "screen" | "keys">;

export function addLookOptions(command: Command): Command {
  return command
    .addOption(new Option("--view <name>", "the view to show").choices(VIEW_NAMES))
    .addOption(new Option("--theme <name>", "the colours, if not those that suit the terminal").choices(THEMES))
    .addOption(
      new Option("--color <depth>", "how many colours, if not what the terminal says").choices(Object.keys(DEPTHS)),
    )
    .option("--ascii", "draw with ASCII characters alone")
    .option("--tz <zone>", "show times in this zone: local, or a name like Europe/London (default: UTC)")
    .option("--group <step>", "the prices that one row of the book holds, like 0.5 (default: automatic)");
}

export function addScreenOptions(command: Command): Command {
  return addLookOptions(command)
    .option("--fps <n>", `the most frames a second (default: ${DEFAULT_FPS})`)
    .option("--mouse", "a click on the scrubber seeks, and the wheel steps");
}

export function addStartOptions(command: Command): Command {
  return command
    .option("--at <time>", "start here: ISO 8601, a date, a time of day (UTC) or an epoch")
    .option("--speed <n>", "play this many times as fast, from 0.1, or max")
    .option("--paused", "start paused");
}

function numberFlag(name: string, text: string, range: { min?: number; max?: number; positive?: boolean }): number {
  return Number(readParameter(name, { type: "number", ...range }, text));
}

function speedOf(text: string): number {
  return /^max$/i.test(text) ? Infinity : numberFlag("--speed", text.replace(/[x×]$/i, ""), { min: 0.1 });
}

export function lookOptions(flags: LookFlags, { chart, timeframe, screen, keys }: ChartChoice): LookOptions {
  const { depth, lightBackground } = terminalColors(process.stdout, process.env);
  const saved = screen?.panes?.[(screen.focus ?? 1) - 1]?.view;
  return {
    view: flags.view ?? VIEW_NAMES.find((view) => view === saved) ?? VIEW_NAMES[0],
    screen,
    keys,
    timeframe,
    grouping: flags.group === undefined ? null : numberFlag("--group", flags.group, { positive: true, max: 1e9 }),
    chart,
    theme: flags.theme ?? null,
    depth: flags.color === undefined ? depth : DEPTHS[flags.color],
    lightBackground,
    ascii: flags.ascii ?? false,
    zone: new TimeZone(flags.tz),
  };
}

export function screenOptions(
  flags: ScreenFlags & StartFlags,
  choice: ChartChoice & Pick<ScreenOptions, "span" | "place">,
): ScreenOptions {
  return {
    ...lookOptions(flags, choice),
    fps: flags.fps === undefined ? DEFAULT_FPS : numberFlag("--fps", flags.fps, { min: 0.5, max: 120 }),
    mouse: flags.mouse ?? false,
    at: flags.at === undefined ? null : parseMoment(flags.at),
    speed: flags.speed === undefined ? null : speedOf(flags.speed),
    span: choice.span,
    place: choice.place,
    paused: flags.paused ?? false,
  };
}

/** `120x40`. */
export function parseSize(text: string): Size {
  const [, width, height] = (/^(\d+)\s*[x×]\s*(\d+)$/i.exec(text.trim()) ?? []).map(Number);
  if ([width, height].every((side) => side >= 1 && side <= LARGEST_SIDE)) return { width, height };
  throw new UserError(`"${text}" is not a size. Write columns and rows, each up to ${LARGEST_SIDE}, like 120x40.`);
}
