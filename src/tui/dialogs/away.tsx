import { type ReactElement, useRef } from "react";
import { SECOND } from "../../core/timeframe.ts";
import { counted, signedPercent } from "../../core/wording.ts";
import { Cursor } from "../../history/cursor.ts";
import { describeMoment, type MomentKind } from "../../history/moments.ts";
import { formatElapsed } from "../../render/draw/numbers.ts";
import type { Session } from "../app/session.ts";
import { useScene } from "../ink/canvas.tsx";
import { digitsOf, formatPrice } from "../panels/digits.ts";
import type { DialogInput } from "../terminal/input.ts";
import { type Absence, absenceFrom, gapLength, largestIn, rangeIn } from "./away-summary.ts";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { type MomentRow, momentLines } from "./moments.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { useSelection } from "./widgets/hooks.ts";
import { type Line, padTo, widest } from "./widgets/lines.ts";

// A shorter absence is worth a panel only if an alert rang or the feed broke.
const SHORTEST_ABSENCE = 10 * SECOND;
const MOST_MARKETS = 4;
const MOST_ROWS = 12;
// So that a flood of one kind hides nothing else.
const MOST_OF_A_KIND = 3;
const WIDTH = 104;

interface Story {
  readonly since: number;
  readonly length: number;
  readonly head: readonly Line[];
  readonly happenings: readonly MomentRow[];
  /** The bars are all there, and with `isWhole` the signals and alerts too. */
  readonly isRead: boolean;
  readonly isWhole: boolean;
}

function absencesOf({ timelines, visit }: Session): Absence[] {
  return timelines.flatMap((timeline) => {
    const position = visit?.seenUntil.get(timeline.instrument.name);
    return position === undefined ? [] : absenceFrom(timeline, position);
  });
}

const lengthOf = ({ timeline, since }: Absence): number => timeline.endTime - since;
const isRead = ({ timelines }: Session): boolean =>
  !timelines.some(({ isBehind, budget }) => isBehind || budget.isUnfinished);
const wholeSeconds = (length: number): string => formatElapsed(length < SECOND ? length : length - (length % SECOND));

export function hasBeenAway(session: Session): boolean {
  return session.timelines.some((timeline) => {
    const position = session.visit?.seenUntil.get(timeline.instrument.name);
    if (position === undefined) return false;
    // The moments of a long absence are read later, between frames.
    if (timeline.isBehind || timeline.endTime - new Cursor(timeline, position).time >= SHORTEST_ABSENCE) return true;
    return absenceFrom(timeline, position).moments.some(({ kind }) => kind === "alert" || kind === "gap");
  });
}

function priceLine(absence: Absence, nameWidth: number): Line {
  const { timeline, from, to } = absence;
  const digits = digitsOf(new Cursor(timeline, timeline.edge));
  const price = (value: number | null): string => formatPrice(value, digits);
  const range = rangeIn(absence);
  const change = from && to ? to / from - 1 : 0;
  return [
    [padTo(timeline.instrument.name, nameWidth), "strong"],
    [`  ${price(from)} → ${price(to)} `],
    [signedPercent(change), change > 0 ? "good" : change < 0 ? "bad" : "plain"],
    [range ? `  range ${price(range.low)}–${price(range.high)}` : "", "muted"],
  ];
}

function withLength(gap: MomentRow): MomentRow {
  const [length, cause] = [gapLength(gap.timeline, gap.moment), describeMoment(gap.moment)];
  return {
    ...gap,
    words: `${length === null ? "not over yet" : `for ${wholeSeconds(length)}`}${cause && `: ${cause}`}`,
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
  const newest = (...kinds: MomentKind[]): MomentRow[] =>
    absences
      .flatMap(({ timeline, moments }) =>
        moments.flatMap((moment) => (kinds.includes(moment.kind) ? { timeline, moment } : [])),
      )
      .sort((a, b) => b.moment.time - a.moment.time);
  const [alerts, signals, gaps] = [newest("alert"), newest("signal"), newest("gap")];
  const others = absences.length - shown.length;
  const count = (number: number, noun: string): string => (number === 0 ? `no ${noun}` : counted(number, noun));
  const totals = [count(alerts.length, "alert"), count(signals.length, "signal"), count(gaps.length, "gap")].join(", ");
  const isWhole = isRead(session) && session.progress === null;
  const tally: Line = isWhole
    ? [[totals], [others > 0 ? `, with ${counted(others, "more market")}` : "", "muted"]]
    : [["Still working it out…", "muted"]];
  const largest = shown.flatMap((absence) =>
    largestIn(absence).map((moment) => ({ timeline: absence.timeline, moment })),
  );
  const first = [...alerts.slice(0, MOST_OF_A_KIND), ...gaps.slice(0, MOST_OF_A_KIND).map(withLength), ...largest];
  const rest = newest("alert", "signal", "gap").filter(({ moment }) => first.every((row) => row.moment !== moment));
  return {
    since: shown[0]?.since ?? 0,
    length: shown[0] ? lengthOf(shown[0]) : 0,
    head: [...shown.map((absence) => priceLine(absence, nameWidth)), tally],
    happenings: [...first, ...rest],
    isRead: isRead(session),
    isWhole,
  };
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
  const { session, zone } = state;
  const room = useTextRoom(WIDTH);
  const story = useStory(session);
  const { head, happenings } = story;
  const selection = useSelection(happenings.length);
  useKeys((key, input) => {
    if (key !== "tab" && key !== "shift+tab" && selection.move(key) !== null) return;
    close();
    const chosen = happenings.at(selection.index);
    if (key !== "enter") return passOn(input);
    if (chosen) state.goToMoment(chosen.timeline, chosen.moment);
  });
  const { visible, position } = selection.scroll(Math.min(MOST_ROWS, room.height - head.length - 3));
  const list = momentLines(
    visible.map((index) => happenings[index]),
    happenings.at(selection.index),
    state,
    story.length,
    head.length > 2,
  );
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
