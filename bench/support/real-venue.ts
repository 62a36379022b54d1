// A loopback Binance that plays the real lap round and round, at its own pace and with the times of now.
import { setTimeout as sleep } from "node:timers/promises";
import type { Levels, MarketEvent } from "../../src/core/events.ts";
import { startMockExchange } from "../../test/support/mock-exchange.ts";

type Level = [price: number, size: number];

const pairsOf = (levels: Levels): Level[] =>
  Array.from({ length: levels.length / 2 }, (_, at) => [levels[2 * at], levels[2 * at + 1]]);

export async function startRealVenue(lap: readonly MarketEvent[]): Promise<{ flags: string[]; stop(): Promise<void> }> {
  const exchange = await startMockExchange("binance", ["BTC"]);
  const [market] = exchange.markets;
  let isStopped = false;
  exchange.now = Date.now;

  function publish(event: MarketEvent): void {
    if (event.kind === "trade") market.trade(event.price, event.size, event.side);
    if (event.kind !== "book") return;
    const [bids, asks] = (["bids", "asks"] as const).map((side) => {
      const gone: Level[] = event.mode === "snapshot" ? market.book[side].map(([price]: Level) => [price, 0]) : [];
      return [...new Map([...gone, ...pairsOf(event[side])])];
    });
    market.update(bids, asks);
  }

  async function play(): Promise<void> {
    while (!isStopped) {
      const shift = Date.now() - lap[0].time;
      for (const event of lap) {
        if (event.time + shift > Date.now()) await sleep(event.time + shift - Date.now());
        if (!isStopped) publish(event);
        else return;
      }
    }
  }
  const playing = play();
  return {
    flags: exchange.flags,
    async stop() {
      isStopped = true;
      await playing;
      await exchange.stop();
    },
  };
}
