// What the demo pays before its first frame, and what the other benches pay for a generated day.
import { DAY } from "../../src/core/timeframe.ts";
import { startDemoExchange } from "../../src/feeds/simulator/demo-exchange.ts";
import { DemoSource } from "../../src/feeds/simulator/demo-source.ts";
import { DEMO_HISTORY, listingAt } from "../../src/feeds/simulator/listings.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { bestOf, figure, peakMegabytes } from "../measure.ts";

const exchange = await startDemoExchange({ seed: 1 });
const past = await bestOf(1, () => exchange.past(exchange.instruments[0].name).length);
await exchange.stop();
figure(`The demo's first past (${past.result} events), from cold`, past.ms, "ms");

const day = await bestOf(1, () => {
  let events = 0;
  for (const _ of simulatedEvents({ seed: 1, start: Date.UTC(2024, 0, 1), duration: DAY })) events++;
  return events;
});
figure(`A generated day (${day.result} events)`, day.ms / 1000, "s");
const years = await bestOf(1, async () => {
  let candles = 0;
  const source = new DemoSource(listingAt(0), false, DEMO_HISTORY);
  for await (const batch of source.batches()) candles += batch.length;
  return candles;
});
figure(`The two years of demo as a source (${years.result} candles)`, years.ms / 1000, "s");
figure("Peak memory", peakMegabytes(), "MB");
