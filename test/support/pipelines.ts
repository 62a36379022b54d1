import { LIVE_CONTENTS } from "../../src/core/instrument.ts";
import { Tally } from "../../src/core/tally.ts";
import { Pipeline } from "../../src/engine/pipeline.ts";
import { Check } from "../../src/research/check/check.ts";

/** What a source of these events would state. */
export function instrumentOf(events) {
  const has = (kind) => events.some((event) => event.kind === kind);
  const candle = events.find((event) => event.kind === "candle" && !event.backfill);
  const contents = { book: has("book"), trades: has("trade"), candles: candle?.timeframe ?? null };
  return { name: events[0]?.instrument ?? "TEST", contents: events.length > 0 ? contents : LIVE_CONTENTS };
}

/** Runs events through a pipeline with these observers, and returns it without ending it. */
export function runPipeline(events, observers = [], options = {}) {
  const pipeline = new Pipeline(instrumentOf(events), options);
  for (const observer of observers) pipeline.observe(observer);
  for (const event of events) pipeline.apply(event);
  return pipeline;
}

/** The bars of one timeframe: `closed`, and in `bars` the open ones too. */
export function readBars(events, timeframe, options = {}) {
  const closed = [];
  const pipeline = runPipeline(
    [...events],
    [{ timeframes: [timeframe], onBars: (bars) => closed.push(...bars) }],
    options,
  );
  return { closed, bars: [...closed, ...pipeline.openBars(timeframe)], market: pipeline.market };
}

export function checkReport([...events], setup, { instrument, skipped = new Tally() } = {}) {
  const pipeline = new Pipeline({ ...instrumentOf(events), ...instrument }, setup.market);
  const check = new Check(pipeline, setup);
  for (const event of events) pipeline.apply(event);
  pipeline.end();
  return check.report(skipped);
}
