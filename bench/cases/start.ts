// From spawning the command on a pseudo-terminal to its first frame, beside `node` importing Ink and nothing else.
import { statSync } from "node:fs";
import { DAY, MINUTE } from "../../src/core/timeframe.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { BIN } from "../../test/support/cli.ts";
import { T0 } from "../../test/support/events.ts";
import { scratchFolder } from "../../test/support/scratch.ts";
import { needsPty } from "../../test/support/screen-pty.ts";
import { tapeOf } from "../../test/support/tapes.ts";
import { figure, percentile } from "../measure.ts";
import { collectorDatabase } from "../support/generated-files.ts";
import { inkAlone, msUntilShown } from "../support/screen-process.ts";

const RUNS = 5;

// A home of its own, so that no run finds an earlier one's import in the cache.
const firstFrame = (args: readonly string[]): Promise<number> =>
  msUntilShown([BIN, ...args], (text) => /SIM.*q quit/s.test(text), { HOME: scratchFolder() });

async function compareStarts(): Promise<void> {
  const replays = [5 * MINUTE, DAY].map(collectorDatabase).map((path) => ({
    name: `replay of ${(statSync(path).size / 1e6).toFixed(1)} MB of SQLite`,
    args: ["replay", path],
  }));
  const tape = tapeOf(simulatedEvents({ seed: 1, start: T0, duration: DAY }));
  const commands = [
    ...replays,
    { name: "replay of a day's tape with no index", args: ["replay", tape] },
    { name: "demo", args: ["demo"] },
  ].map((command) => ({ ...command, times: [] as number[] }));
  const inkTimes: number[] = [];
  // In turns, so that a busy spell of the machine falls on all alike.
  for (let run = 0; run < RUNS; run++) {
    inkTimes.push(await inkAlone());
    for (const { args, times } of commands) times.push(await firstFrame(args));
  }

  const ink = percentile(inkTimes, 0.5);
  figure(`node importing Ink alone, median of ${RUNS}`, ink, "ms");
  for (const { name, times } of commands) {
    figure(`${name}: first frame, beside Ink alone`, percentile(times, 0.5) / ink, "×", { under: 1.5 });
  }
}

if (needsPty.skip) console.log(`Skipped: ${needsPty.skip}.`);
else await compareStarts();
