import { type ReactElement, useState } from "react";
import { pairOf, whyNotMerge } from "../../engine/merge/merged-instrument.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { useDialog, useKeys } from "./dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./widgets/dialog-frame.tsx";
import { useAttempt, useSelection } from "./widgets/hooks.ts";
import { listLines, paragraph } from "./widgets/lines.ts";

const HINTS: readonly Hint[] = [
  ["Enter", "merge"],
  ["Esc", "cancel"],
  ["Space", "in, out"],
];

/** The markets that can be merged with the one in focus come first, and are ticked. */
function candidatesIn({ session, player }: ScreenState) {
  const { instrument } = player.timeline;
  const markets = session.timelines.map((timeline) => timeline.instrument).filter(({ members }) => !members);
  const first =
    markets.find(({ name }) => (instrument.members?.names ?? [instrument.name]).includes(name)) ?? markets[0];
  return markets
    .map((market) => ({
      name: market.name,
      coin: pairOf(market)?.base,
      whyNot: market === first ? null : whyNotMerge(first, market),
    }))
    .sort((a, b) => Number(a.whyNot !== null) - Number(b.whyNot !== null));
}

export function MergeDialog(): ReactElement {
  const { state, close, isOpen } = useDialog();
  const { session, player, status } = state;
  const room = useTextRoom(64);
  const attempt = useAttempt(room.width);
  const [markets] = useState(() => candidatesIn(state));
  const [ticked, setTicked] = useState(
    () => player.timeline.instrument.members?.names ?? markets.flatMap(({ name, whyNot }) => (whyNot ? [] : name)),
  );
  const selection = useSelection(markets.length);
  const merge = async (): Promise<void> => {
    const timeline = await session.merge?.(ticked);
    if (!timeline) return;
    status.show("news", `${timeline.instrument.name} is ${ticked.join(" + ")}.`);
    if (isOpen()) player.focus(timeline);
    close();
  };
  useKeys((key) => {
    attempt.clear();
    if (attempt.isBusy || selection.move({ j: "down", k: "up" }[key] ?? key) !== null) return;
    const name = markets.at(selection.index)?.name ?? "";
    if (key === "enter") attempt.run(merge);
    else if (key === "space")
      setTicked(ticked.includes(name) ? ticked.filter((other) => other !== name) : [...ticked, name]);
  });
  const head = [...paragraph("One tape, book and CVD of a coin over these markets.", room.width, "muted", 2), []];
  const rows = markets.map(({ name, coin }) => ({
    label: `[${ticked.includes(name) ? "x" : " "}] ${name}`,
    detail: coin,
  }));
  const { visible, position } = selection.scroll(room.height - head.length - attempt.lines.length);
  const lines = [...head, ...listLines(rows, room.width, visible, selection.index), ...attempt.lines];
  return <DialogFrame title="Merge markets" room={room} hints={HINTS} position={position} lines={lines} />;
}
