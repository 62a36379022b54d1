import { Tally } from "../../src/core/tally.ts";
import { Pipelines } from "../../src/engine/pipeline.ts";
import { readCapture } from "../../src/feeds/files/capture/read-capture.ts";
import { captureLines } from "./mock-exchange.ts";

/** Reads lines as a capture, with objects as their JSON. Gives its events, and a Market for each instrument. */
export async function readCaptureLines(lines, options = {}) {
  const read = { instruments: new Map(), choices: [], skipped: new Tally(), events: [], markets: new Map() };
  const texts = lines.map((line) => (typeof line === "string" ? line : JSON.stringify(line)));
  const onEvent = ({ instrument }, _, { market }) => read.markets.set(instrument, market);
  const pipelines = new Pipelines(read.instruments, {}, () => [{ onEvent }]);
  for await (const batch of readCapture([texts], {
    file: "capture",
    note: (text) => read.choices.push(text),
    ...read,
    ...options,
  })) {
    pipelines.apply(batch);
    for (const event of batch) read.events.push(event);
  }
  return { ...read, market: [...read.markets.values()][0] };
}

export const readCaptureFile = (path, options = {}) => readCaptureLines(captureLines(path), options);

/** A capture's line for a REST reply. */
export const restLine = (url, reply) => ({ t: null, kind: "rest", url, data: JSON.stringify(reply) });
