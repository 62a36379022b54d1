// Seeks at random in a generated day, and in ten, through the session that the screen uses. Each tape is read by a
// process of its own on the built package, so that its peak memory is the product's.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { DAY } from "../../src/core/timeframe.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { isolatedEnv } from "../../test/support/cli.ts";
import { T0 } from "../../test/support/events.ts";
import { tapeOf } from "../../test/support/tapes.ts";
import { figure, percentile } from "../measure.ts";
import { peakOfScreen } from "../support/screen-process.ts";

const SEEKER = fileURLToPath(new URL("../support/seeker.js", import.meta.url));

const peaks: number[] = [];
for (const days of [1, 10]) {
  const span = days === 1 ? "a day" : "ten days";
  const tape = tapeOf(simulatedEvents({ seed: 1, start: T0, duration: days * DAY }));
  const output = execFileSync(process.execPath, [SEEKER, tape], { encoding: "utf8", env: isolatedEnv() });
  const { events, readMs, seekMs } = JSON.parse(output);
  figure(`${span}: tape to timeline, with three strategies`, (events / readMs) * 1000, "events/s");
  figure(`${span}: seek, median`, percentile(seekMs, 0.5), "ms");
  figure(`${span}: seek, p99`, percentile(seekMs, 0.99), "ms", { under: 16 });
  peaks.push(await peakOfScreen(tape));
  figure(
    `${span}: peak memory of replay at 160×48, read to the end and scrubbed`,
    peaks[days === 1 ? 0 : 1],
    "MB",
    days === 1 ? { under: 200 } : {},
  );
}
figure("memory, ten days against one", peaks[1] / peaks[0], "×", { under: 1.5 });
