import { type ReactElement, useRef } from "react";
import { formatDuration, SECOND } from "../../core/timeframe.ts";
import { counted, signedPercent } from "../../core/wording.ts";
import type { Bar } from "../../engine/flow/bar.ts";
import { Cursor } from "../../history/cursor.ts";
import type { Timeline } from "../../history/timeline.ts";
import { formatCompact, formatElapsed, formatPercent } from "../../render/draw/numbers.ts";
import type { TimeZone } from "../../render/draw/time-zone.ts";
import type { Session } from "../app/session.ts";
import { useScene } from "../ink/canvas.tsx";
import { digitsOf, formatPrice } from "../panels/digits.ts";
import { shortLabel } from "../panels/readiness.ts";
import type { DialogInput } from "../terminal/input.ts";
import { type Absence, absenceFrom, gapsOf, momentsOf } from "./away-summary.ts";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { useSelection } from "./widgets/hooks.ts";
import { type Line, padTo, type Tone, widest } from "./widgets/lines.ts";

// A shorter absence is worth a panel only if an alert rang or the feed broke.
const SHORTEST_ABSENCE = 10 * SECOND;
const MOST_MARKETS = 4;
const MOST_ROWS = 12;
const WIDTH = 92;

/** A line that Enter goes to. */
interface Happening {
  readonly timeline: Timeline;
  readonly time: number;
  readonly kind: "alert" | "gap" | "sharpest" | "heaviest" | "entry" | "exit";
  readonly words: string;
}

interface Story {
  readonly since: number;
  readonly length: number;
  readonly head: readonly Line[];
  readonly happenings: readonly Happening[];
  /** The bars are all there, and with `isWhole` the signals and alerts too. */
  readonly isRead: boolean;
  readonly isWhole: boolean;
}

const TONES: Readonly<Record<Happening["kind"], Tone>> = {
  alert: "accent",
  gap: "error",
  sharpest: "strong",
  heaviest: "strong",
  entry: "good",
  exit: "plain",
};

function absencesOf({ timelines, visit }: Session): Absence[] {
  return timelines.flatMap((timeline) => {
    const position = visit?.seenUntil.get(timeline.instrument.name);
    return position === undefined ? [] : absenceFrom(timeline, position);
  });
}

const lengthOf = ({ timeline, since }: Absence): number => timeline.endTime - since;
const isRead = ({ timelines }: Session): boolean => !timelines.some(({ isBehind }) => isBehind);
const wholeSeconds = (length: number): string => formatElapsed(length < SECOND ? length : length - (length % SECOND));

export function hasBeenAway(session: Session): boolean {
  return absencesOf(session).some(
    (absence) =>
      lengthOf(absence) >= SHORTEST_ABSENCE ||
      absence.alerts.length + absence.gapCount > 0 ||
      absence.timeline.isBehind,
  );
}

/** How the price moved, and the happenings that only its bars and its log can tell. */
function marketPart(absence: Absence, nameWidth: number): { line: Line; moments: Happening[]; gaps: Happening[] } {
  const { timeline, from, to } = absence;
  const digits = digitsOf(new Cursor(timeline, timeline.edge));
  const price = (value: number | null): string => formatPrice(value, digits);
  const moments = momentsOf(absence);
  const change = from && to ? to / from - 1 : 0;
  const line: Line = [
    [padTo(timeline.instrument.name, nameWidth), "strong"],
    [`  ${price(from)} → ${price(to)} `],
    [signedPercent(change), change > 0 ? "good" : change < 0 ? "error" : "plain"],
    [moments ? `  range ${price(moments.low)}–${price(moments.high)}` : "", "muted"],
  ];
  const moment = (kind: Happening["kind"], bar: Bar, what: string): Happening => {
    const words = `${what} in ${formatDuration(bar.end - bar.start)}`;
    return { timeline, kind, time: Math.min(bar.end, timeline.endTime), words };
  };
  const range = ({ open, close, high, low }: Bar): string =>
    close < open
      ? `${price(high)} → ${price(low)}, ${signedPercent(low / high - 1)}`
      : `${price(low)} → ${price(high)}, ${signedPercent(high / low - 1)}`;
  const volume = ({ volume, buyVolume }: Bar): string =>
    `${formatCompact(volume)} ${timeline.instrument.base ?? "traded"}` +
    (buyVolume === null ? "" : `, ${formatPercent(buyVolume / volume, 0)} of it bought,`);
  return {
    line,
    moments: moments
      ? [
          moment("sharpest", moments.sharpest, range(moments.sharpest)),
          moment("heaviest", moments.heaviest, volume(moments.heaviest)),
        ]
      : [],
    gaps: gapsOf(absence).map(({ time, length, cause }) => {
      const words = `${length === null ? "not over yet" : `for ${wholeSeconds(length)}`}${cause && `: ${cause}`}`;
      return { timeline, kind: "gap", time, words };
    }),
  };
}

function storyOf(session: Session): Story {
  const absences = absencesOf(session);
  const size = ({ from, to }: Absence): number => (from && to ? Math.abs(to / from - 1) : 0);
  const shown = [...absences.slice(0, 1), ...absences.slice(1).sort((a, b) => size(b) - size(a))].slice(
    0,
    MOST_MARKETS,
  );
  const nameWidth = widest(shown.map(({ timeline }) => timeline.instrument.name));
  const parts = shown.map((absence) => marketPart(absence, nameWidth));
  const newestFirst = (list: Happening[]): Happening[] => list.sort((a, b) => b.time - a.time);
  const alerts = absences.flatMap(({ timeline, alerts }) =>
    alerts.map(({ time, message }): Happening => ({ timeline, time, kind: "alert", words: message })),
  );
  const signals = absences.flatMap(({ timeline, signals }) =>
    signals.map(({ time, action, strategy, reason }): Happening => {
      return { timeline, time, kind: action, words: `${shortLabel(strategy)}: ${reason}` };
    }),
  );
  const gapCount = absences.reduce((sum, absence) => sum + absence.gapCount, 0);
  const others = absences.length - shown.length;
  const count = (number: number, noun: string): string => (number === 0 ? `no ${noun}` : counted(number, noun));
  const totals = [count(alerts.length, "alert"), count(signals.length, "signal"), count(gapCount, "gap")].join(", ");
  const isWhole = isRead(session) && session.progress === null;
  const tally: Line = isWhole
    ? [[totals], [others > 0 ? `, with ${counted(others, "more market")}` : "", "muted"]]
    : [["Still working it out…", "muted"]];
  // So that a flood of alerts hides nothing else.
  const [latestAlerts, earlierAlerts] = [newestFirst(alerts).slice(0, 4), alerts.slice(4)];
  const gaps = newestFirst(parts.flatMap(({ gaps }) => gaps));
  const moments = parts.flatMap(({ moments }) => moments);
  return {
    since: shown[0]?.since ?? 0,
    length: shown[0] ? lengthOf(shown[0]) : 0,
    head: [...parts.map(({ line }) => line), tally],
    happenings: [...latestAlerts, ...gaps, ...moments, ...newestFirst([...earlierAlerts, ...signals])],
    isRead: isRead(session),
    isWhole,
  };
}

function happeningLines(story: Story, zone: TimeZone, hasMarkets: boolean, visible: number[], chosen: number): Line[] {
  const marketOf = ({ timeline }: Happening): string => (hasMarkets ? `${timeline.instrument.name}  ` : "");
  const marketWidth = widest(story.happenings.map(marketOf));
  return visible.map((index): Line => {
    const happening = story.happenings[index];
    const { time, kind, words } = happening;
    return [
      [index === chosen ? "› " : "  ", "accent"],
      [`${zone.stamp(time, SECOND, story.length)}  `, index === chosen ? "accent" : "muted"],
      [padTo(marketOf(happening), marketWidth), "muted"],
      [padTo(kind, 10), TONES[kind]],
      [words],
    ];
  });
}

/** It stands still while it is read, and is told again only when more of the past has become known. */
function useStory(session: Session): Story {
  const told = useRef({ story: null as Story | null, sources: [] as unknown[], version: 0 }).current;
  const current = (): Story => {
    const sources = session.timelines.map(({ traderHistory }) => traderHistory);
    const isStale =
      told.story?.isWhole === false && (session.progress === null || told.story.isRead !== isRead(session));
    if (told.story && !isStale && sources.every((source, at) => source === told.sources[at])) return told.story;
    Object.assign(told, { sources, version: told.version + 1 });
    told.story = storyOf(session);
    return told.story;
  };
  useScene(() => current() && told.version);
  return told.story ?? current();
}

/** Any key that is not its own closes it and then does what it always does, so it is never in the way. */
export function AwayDialog({ passOn }: { passOn(input: DialogInput): void }): ReactElement {
  const { state, close } = useDialog();
  const { session, player, zone } = state;
  const room = useTextRoom(WIDTH);
  const story = useStory(session);
  const { head, happenings } = story;
  const selection = useSelection(happenings.length);
  useKeys((key, input) => {
    if (key !== "tab" && key !== "shift+tab" && selection.move(key) !== null) return;
    close();
    const chosen = happenings.at(selection.index);
    if (key !== "enter") return passOn(input);
    if (!chosen || !session.timelines.includes(chosen.timeline)) return;
    player.focus(chosen.timeline);
    player.goTo(chosen.time);
    player.isPaused = true;
  });
  const { visible, position } = selection.scroll(Math.min(MOST_ROWS, room.height - head.length - 3));
  const list = happeningLines(story, zone, head.length > 2, visible, selection.index);
  const go: Hint[] =
    list.length > 0
      ? [
          ["Enter", "go there"],
          ["↑↓", "choose"],
        ]
      : [];
  const title = `While you were away: ${wholeSeconds(story.length)}, since ${zone.stamp(story.since, SECOND, story.length)}`;
  const lines = list.length > 0 ? [...head, [], ...list] : head;
  return <DialogFrame title={title} room={room} hints={[["Esc", "close"], ...go]} position={position} lines={lines} />;
}
