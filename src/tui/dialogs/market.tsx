import type { ReactElement } from "react";
import { useDialog } from "./dialog-stack.tsx";
import type { Row } from "./widgets/lines.ts";
import { Menu } from "./widgets/menu.tsx";
import { Prompt } from "./widgets/prompt.tsx";

const isVenue = (match: string): boolean => match.endsWith(":");

export function MarketDialog(): ReactElement {
  const { state, close, isOpen } = useDialog();
  const { session, player, status, keys } = state;
  const rowOf = (market: string): Row => ({
    label: market,
    detail: isVenue(market) ? "search this venue" : state.timelineNamed(market) && "open already",
  });
  const add = async (market: string): Promise<void> => {
    const timeline = state.timelineNamed(market) ?? (await session.addMarket?.(market));
    if (!timeline) return;
    status.show(
      "news",
      `Watching ${timeline.instrument.name}. ${keys.label("next-market")} goes to the next market, and ${keys.label("watchlist")} lists them all.`,
    );
    if (isOpen()) player.focus(timeline);
    close();
  };
  return (
    <Prompt
      title="Add a market"
      width={60}
      placeholder="a symbol such as eth, or venue:symbol"
      verb="add"
      search={async (text) => (await session.searchMarkets?.(text))?.map(rowOf) ?? []}
      onSubmit={(market, retype) => (isVenue(market) ? retype(market) : add(market))}
    />
  );
}

export function MarketsDialog(): ReactElement {
  const { state, open, close } = useDialog();
  const { session, player } = state;
  const items = session.timelines.map((timeline) => ({
    label: timeline.instrument.name,
    verb: "show",
    change: () => {
      player.focus(timeline);
      close();
    },
    remove: () => session.removeMarket?.(timeline.instrument.name),
  }));
  return <Menu title="Markets" addLabel="Add a market" items={items} onAdd={() => open(<MarketDialog />)} />;
}
