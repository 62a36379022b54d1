import { type ReactElement, useState } from "react";
import { parseMoment, resolveMoment } from "../../core/time.ts";
import { DAY, MINUTE, parseDuration, SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { useDialog } from "./dialog-stack.tsx";
import { Prompt } from "./widgets/prompt.tsx";

const NAMES_ITS_ZONE = /^[\d.]+$|:\d\d[\d.,]*\s*(z|utc|[+-][\d:]+)$/i;

function rangeOf({ player: { timeline }, zone }: ScreenState): string {
  const { startTime, endTime } = timeline;
  const endDate = zone.date(endTime) === zone.date(startTime) ? "" : `${zone.date(endTime)} `;
  return `${zone.date(startTime)} ${zone.clock(startTime, SECOND)} to ${endDate}${zone.clock(endTime, SECOND)}`;
}

/** People type the times that they see, so one without a zone is in the screen's. */
function timeOf(text: string, state: ScreenState): number {
  const { player, zone } = state;
  if (/^[+-]/.test(text)) return player.time + (text[0] === "-" ? -1 : 1) * parseDuration(text.slice(1));
  const { kind, time: typed } = parseMoment(text);
  const { startTime } = player.timeline;
  const endTime = player.isReading ? Infinity : player.timeline.endTime;
  const near = kind === "time-of-day" ? player.time : typed - zone.offset(typed);
  let time = resolveMoment(
    { kind, time: typed - (NAMES_ITS_ZONE.test(text) ? 0 : zone.offset(near)) },
    startTime,
    endTime,
  );
  // In several days of data, a time of day is the one nearest to the cursor.
  if (kind === "time-of-day") {
    time += DAY * Math.max(0, Math.min(Math.round((player.time - time) / DAY), Math.floor((endTime - time) / DAY)));
  }
  if (time > endTime || time + (kind === "date" ? DAY : MINUTE) <= startTime) {
    throw new UserError(`That is outside the data, which runs from ${rangeOf(state)}.`);
  }
  return time;
}

export function GoToDialog(): ReactElement {
  const { state, close } = useDialog();
  const { player, zone } = state;
  const [now] = useState(player.time);
  const examples = [
    { label: zone.clock(now, MINUTE), detail: `a time of day, in ${zone.label(now)}` },
    { label: `${zone.date(now)} ${zone.clock(now)}`, detail: "a date, or ISO 8601" },
    { label: "-5m  +30s", detail: "back or ahead from here" },
    { label: `${Math.floor(now / SECOND)}`, detail: "epoch seconds or milliseconds" },
  ];
  const go = (text: string): void => {
    player.goTo(timeOf(text, state));
    player.isPaused = true;
    close();
  };
  return <Prompt title="Go to" width={60} placeholder={rangeOf(state)} verb="go" examples={examples} onSubmit={go} />;
}
