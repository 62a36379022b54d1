import type { Timeline } from "../../history/timeline.ts";
import type { Dialog } from "./dialog.ts";
import type { DialogContext } from "./dialog-context.ts";
import type { Row } from "./widgets/lines.ts";
import { Prompt } from "./widgets/prompt.tsx";

const isVenue = (match: string): boolean => match.endsWith(":");

export function marketDialog({ state: { session, player, status }, dialogs }: DialogContext): Dialog {
  const timelineOf = (market: string): Timeline | undefined =>
    session.timelines.find(({ instrument }) => instrument.name === market);
  const rowOf = (market: string): Row => ({
    label: market,
    detail: isVenue(market) ? "search this venue" : timelineOf(market) && "open already",
  });
  return new Prompt(dialogs, {
    title: "Add a market",
    width: 60,
    placeholder: "a symbol such as eth, or venue:symbol",
    verb: "add",
    search: async (text) => (await session.searchMarkets?.(text))?.map(rowOf) ?? [],
    async submit(market, prompt) {
      if (isVenue(market)) return prompt.retype(market);
      const timeline = timelineOf(market) ?? (await session.addMarket?.(market));
      if (!timeline) return;
      status.say("news", `Watching ${timeline.instrument.name}. Tab goes to the next market, and 6 lists them all.`);
      if (dialogs.isOpen(prompt)) player.focus(timeline);
      dialogs.close(prompt);
    },
  });
}
