// The dialogs that write files of what is on screen. Each keeps the moment at which it was opened, though the screen plays on.
import { type ReactElement, useState } from "react";
import type { Note } from "../../core/notes.ts";
import { formatDuration, SECOND } from "../../core/timeframe.ts";
import { counted } from "../../core/wording.ts";
import { formatElapsed } from "../../render/draw/numbers.ts";
import type { ScreenState } from "../app/screen-state.ts";
import type { ClipOrder, Picture } from "../app/session.ts";
import { openingViewOf } from "../app/workspace.ts";
import { useDialog } from "./dialog-stack.tsx";
import { Confirm } from "./widgets/confirm.tsx";

/** On each side of the cursor, where nothing is marked. */
const CLIP_MARGIN = 30 * SECOND;
const CLIP_MARGIN_BARS = 30;

export function ExportDialog({ picture }: { readonly picture: Picture }): ReactElement {
  const { state } = useDialog();
  const [{ scene, time }] = useState(() => ({ scene: state.scene(), time: state.player.time }));
  const { cursor, chart, timeframe, view, zone } = scene;
  return (
    <Confirm
      title="Export"
      verb="export"
      question={() => "Write what is on screen to new files: a coloured picture, its text, and its bars as a table."}
      facts={[
        { label: "market", detail: cursor.instrument.name },
        { label: "time", detail: `${zone.date(time)} ${zone.clock(time)} ${zone.label(time)}` },
        { label: "view", detail: `${view}, ${formatDuration(timeframe)} bars` },
      ]}
      onConfirm={async () => `Wrote ${await state.session.exportScreen(cursor, { chart, timeframe }, picture)}`}
    />
  );
}

function clipOf(state: ScreenState): ClipOrder {
  const { player, session, selection, visited } = state;
  const { time, timeline } = player;
  const inSight = state.timelinesInSight();
  const members = inSight.flatMap(({ instrument }) => instrument.members?.names ?? []);
  const timelines = [
    ...new Set([...inSight, ...session.timelines.filter(({ instrument }) => members.includes(instrument.name))]),
  ];
  const candles = timeline.market.candleTimeframe;
  const margin = candles === null ? CLIP_MARGIN : CLIP_MARGIN_BARS * candles;
  const around = { from: Math.max(timeline.startTime, time - margin), to: Math.min(timeline.endTime, time + margin) };
  const { from, to } = selection && selection.to > selection.from ? selection : around;
  const isInside = (note: Note): boolean => note.time >= from && note.time <= to;
  const notes = session.notes.all.filter(isInside);
  // Whoever opens the clip is told what its moment was.
  if (visited && isInside(visited) && notes.every((note) => note.time !== visited.time)) notes.push(visited);
  // After marking in and out, the cursor stands on a mark, and the moment is more likely between them.
  const [bookmark] = notes;
  const opensAt = time > from && time < to ? time : (selection && bookmark?.time) || Math.max(from, Math.min(to, time));
  return { timelines, from, to, notes, view: { ...openingViewOf(state), time: opensAt } };
}

export function ClipDialog(): ReactElement {
  const { state } = useDialog();
  const { session, zone, keys } = state;
  const [clip] = useState(() => clipOf(state));
  const { from, to, view, timelines, notes } = clip;
  const stamp = (time: number): string => zone.stamp(time, SECOND, to - from);
  const marking = state.selection
    ? ""
    : ` To choose its ends, mark them with ${keys.label("mark-in")} and ${keys.label("mark-out")}.`;
  return (
    <Confirm
      title="Save a clip"
      verb="save"
      question={() => `A small tape to keep or pass on, which opens as this screen is.${marking}`}
      facts={[
        { label: "markets", detail: timelines.map(({ instrument }) => instrument.name).join(", ") },
        { label: "holds", detail: `${stamp(from)} to ${stamp(to)}, ${formatElapsed(to - from)}` },
        { label: "opens at", detail: `${stamp(view.time)}, with ${counted(notes.length, "note")}` },
      ]}
      name={{ placeholder: "its market and time" }}
      onConfirm={async (name) => `Saved. To open it:\n${await session.saveClip(clip, name || undefined)}`}
    />
  );
}
