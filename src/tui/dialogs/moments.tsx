import { type ReactElement, useMemo, useRef, useState } from "react";
import { SECOND } from "../../core/timeframe.ts";
import { bySize, describeMoment, listMoments, type Moment } from "../../history/moments.ts";
import type { Timeline } from "../../history/timeline.ts";
import { ALL_MOMENTS, MOMENT_GROUPS, type MomentFilter, matcherOf } from "../app/moment-filter.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { useScene } from "../ink/canvas.tsx";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { useSelection } from "./widgets/hooks.ts";
import { type Line, padTo, type Tone, widest } from "./widgets/lines.ts";
import { editField, fieldLine, textField } from "./widgets/text-field.ts";

const WIDTH = 120;
const MOST_ROWS = 24;
const HEAD_ROWS = 2;

/** A line that Enter goes to. */
export interface MomentRow {
  readonly timeline: Timeline;
  readonly moment: Moment;
  /** In place of its usual ones. */
  readonly words?: string;
}

function toneOf({ kind, record }: Moment): Tone {
  if (kind === "move") return record.to > record.from ? "good" : "bad";
  if (kind === "signal") return record.action === "entry" ? "good" : "bad";
  if (kind === "gap") return "error";
  if (kind === "alert" || kind === "bookmark") return "accent";
  return record.side === null ? "plain" : record.side === "buy" || record.side === "bid" ? "good" : "bad";
}

/** `span` is the length of time that the rows may lie in. */
export function momentLines(
  rows: readonly MomentRow[],
  chosen: MomentRow | undefined,
  state: ScreenState,
  span: number,
  hasMarkets: boolean,
): Line[] {
  const marketOf = ({ timeline }: MomentRow): string => (hasMarkets ? `${timeline.instrument.name}  ` : "");
  const [marketWidth, kindWidth] = [widest(rows.map(marketOf)), widest(rows.map(({ moment }) => moment.kind)) + 2];
  return rows.map((row): Line => {
    const { moment, timeline, words = describeMoment(moment) } = row;
    return [
      [row === chosen ? "› " : "  ", "accent"],
      [
        `${state.zone.stamp(moment.time, timeline.market.candleTimeframe ?? SECOND, span)}  `,
        row === chosen ? "accent" : "muted",
      ],
      [padTo(marketOf(row), marketWidth), "muted"],
      [padTo(moment.kind, kindWidth), toneOf(moment)],
      [words, row === chosen ? "strong" : "plain"],
    ];
  });
}

/** It grows while the past is being read, and then stands still, though a live market goes on. */
function useMoments(state: ScreenState, timelines: readonly Timeline[]): { rows: MomentRow[]; isWhole: boolean } {
  const known = useRef({
    lists: [] as (readonly Moment[])[],
    rows: [] as MomentRow[],
    isWhole: false,
    version: 0,
  }).current;
  const { session, player } = state;
  useScene(() => {
    if (known.isWhole) return known.version;
    const lists = timelines.map((timeline) => listMoments(timeline, session.notes.all));
    known.isWhole = session.progress === null && !player.isUnfinished;
    if (known.isWhole || lists.some((list, index) => list.length !== known.lists[index]?.length)) {
      known.lists = lists;
      known.rows = lists.flatMap((list, index) => list.map((moment) => ({ timeline: timelines[index], moment })));
      known.version++;
    }
    return known.version;
  });
  return known;
}

/** What stands out in the markets on screen, also ahead of the cursor. */
export function MomentsDialog(): ReactElement {
  const { state, close } = useDialog();
  const room = useTextRoom(WIDTH);
  const [timelines] = useState(() => state.timelinesInSight());
  const { rows: all, isWhole } = useMoments(state, timelines);
  const [group, setGroup] = useState(state.momentFilter?.group ?? ALL_MOMENTS);
  const [field, setField] = useState(textField(state.momentFilter?.text, true));
  const [isByTime, setByTime] = useState(state.listsByTime);
  const text = field.text.trim();
  const rows = useMemo(() => {
    const isWanted = matcherOf({ group, text });
    const order = isByTime ? (a: Moment, b: Moment) => a.time - b.time : bySize;
    return all.filter(({ moment }) => isWanted(moment)).sort((a, b) => order(a.moment, b.moment));
  }, [all, group, text, isByTime]);
  const kinds = useMemo(() => new Set(all.map(({ moment }) => moment.kind)), [all]);
  const groups = MOMENT_GROUPS.filter(
    (each) => each === group || each === ALL_MOMENTS || each.kinds.some((kind) => kinds.has(kind)),
  );

  // It starts on the moment that the cursor is at. In order of time, it starts on the cursor.
  const { player } = state;
  const [here] = useState({ timeline: player.timeline, position: player.cursor.position, time: player.time });
  const at = rows.findIndex(({ timeline, moment }) => timeline === here.timeline && moment.position === here.position);
  const selection = useSelection(
    rows.length,
    at >= 0 || !isByTime ? at : rows.findLastIndex(({ moment }) => moment.time <= here.time),
  );
  const chosen = rows.at(selection.index);

  const choose = (filter: MomentFilter): void => {
    state.momentFilter = filter;
    setGroup(filter.group);
    selection.select(null);
  };
  useKeys((key, input) => {
    if (key === "tab" || key === "shift+tab") {
      state.listsByTime = !isByTime;
      setByTime(!isByTime);
      selection.select(null);
    } else if (key === "left" || key === "right") {
      choose({ group: groups.at((groups.indexOf(group) + (key === "left" ? -1 : 1)) % groups.length) ?? group, text });
    } else if (key === "enter") {
      if (!chosen) return;
      choose({ group, text });
      close();
      state.goToMoment(chosen.timeline, chosen.moment);
    } else if (selection.move(key) === null) {
      const edited = editField(field, input);
      setField(edited);
      if (edited.text !== field.text) selection.select(null);
    }
  });

  const tabs = groups.map((each): Line[number] =>
    each === group ? [`[${each.name}]`, "accent"] : [` ${each.name} `, "muted"],
  );
  const fitsAll = tabs.reduce((sum, [name]) => sum + name.length, 0) <= room.width;
  const height = Math.min(MOST_ROWS, room.height - HEAD_ROWS, Math.max(1, all.length));
  const { visible } = selection.scroll(height);
  const span = Math.max(...timelines.map(({ startTime, endTime }) => endTime - startTime));
  const nothing = !isWhole ? "Reading…" : all.length > 0 ? "None is like that." : "Nothing stands out yet.";
  const list: Line[] = chosen
    ? momentLines(
        visible.map((index) => rows[index]),
        chosen,
        state,
        span,
        timelines.length > 1,
      )
    : [[[`  ${nothing}`, "muted"]]];
  const lines: Line[] = [
    fitsAll ? tabs : tabs.slice(groups.indexOf(group)),
    [
      ["> ", "accent"],
      ...fieldLine(field, room.width - 2),
      [field.text === "" ? "type to filter: sell, eaten, >1M" : "", "muted"],
    ],
    ...Array.from({ length: height }, (_, row) => list[row] ?? []),
  ];
  const hints: Hint[] = [
    ["Enter", "go there"],
    ["Esc", "close"],
    ["←→", "kind"],
    ["↑↓", "choose"],
    ["Tab", isByTime ? "by size" : "by time"],
  ];
  const position = `${isWhole ? "" : "reading… "}${isByTime ? "by time" : "largest first"}${chosen ? `, ${selection.index + 1} of ${rows.length}` : ""}`;
  return <DialogFrame title="Moments" room={room} hints={hints} position={position} lines={lines} />;
}
