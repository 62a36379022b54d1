import type { MarketEvent } from "../core/events.ts";
import { describeSkip } from "../feeds/files/causes.ts";
import type { Source } from "../feeds/source.ts";
import { printNotice } from "../io/print-notice.ts";
import { ProgressBar } from "../io/progress-bar.ts";

/** Returns `false`, or a promise of it, to stop early. */
type OnBatch = (events: readonly MarketEvent[]) => unknown;

export function reportSkipped(source: Source): void {
  for (const entry of source.skipped.entries) printNotice(`skipped ${describeSkip(entry)}`);
}

/** Reads a source behind a progress bar. No batch is empty. */
export async function readBatches(source: Source, onBatch: OnBatch): Promise<void> {
  const bar = new ProgressBar("Reading");
  let isFirst = true;
  try {
    for await (const batch of source.batches()) {
      if (batch.length > 0) {
        if (isFirst) bar.clear();
        isFirst = false;
        if ((await onBatch(batch)) === false) break;
      }
      // A bar would be drawn in among rows that go to the same terminal.
      if (!(process.stdout.isTTY && process.stdout.bytesWritten > 0)) bar.update(source.progress);
    }
  } finally {
    bar.clear();
  }
}

/** The same, and then says on standard error what was skipped. */
export async function readSource(source: Source, onBatch: OnBatch): Promise<void> {
  await readBatches(source, onBatch);
  reportSkipped(source);
}
