// From spawning the command on a pseudo-terminal to its first frame, beside `node` importing Ink and nothing else.
import { statSync } from "node:fs";
import { HOUR, MINUTE } from "../../src/engine/basics/timeframe.ts";
import { BIN } from "../../test/support/cli.ts";
import { scratchFolder } from "../../test/support/scratch.ts";
import { needsPty, Pty } from "../../test/support/screen-pty.ts";
import { figure, peakMegabytes, percentile } from "../measure.ts";
import { collectorDatabase } from "../support/generated-files.ts";

const RUNS = 5;
const END_OF_FRAME = "\x1b[?2026l";
const INK_ALONE = `await import(${JSON.stringify(import.meta.resolve("ink"))}); console.log("SIM${END_OF_FRAME}╭")`;

/** The first frame has the market on it. The borders are Ink's, and come in the first frame after that has loaded. */
async function timeStart(args: readonly string[]): Promise<{ first: number; bordered: number }> {
  // A home of its own, so that no run finds an earlier one's import in the cache.
  const env = { NODE_ENV: "production", HOME: scratchFolder() };
  const pty = new Pty([process.execPath, ...args], { width: 160, height: 48, env });
  await pty.pid;
  const start = performance.now();
  const timeOf = (pattern: RegExp): Promise<number> =>
    new Promise((resolve, reject) => {
      pty.relay.stdout.on("data", () => {
        if (pattern.test(pty.output) && pty.output.includes(END_OF_FRAME)) resolve(performance.now() - start);
      });
      pty.ended.then(() => reject(new Error(`It ended without a frame:\n${pty.text}`)));
    });
  const [first, bordered] = await Promise.all([timeOf(/SIM/), timeOf(/╭/)]);
  await pty.hangUp();
  return { first, bordered };
}

if (needsPty.skip) {
  console.log(`Skipped: ${needsPty.skip}.`);
} else {
  const files = [collectorDatabase(5 * MINUTE), collectorDatabase(24 * HOUR)];
  const commands = new Map([
    ["node importing Ink alone", ["--input-type=module", "-e", INK_ALONE]],
    ...files.map((path) => [`replay of ${(statSync(path).size / 1e6).toFixed(1)} MB`, [BIN, "replay", path]] as const),
    ["demo", [BIN, "demo"]],
  ]);
  // In turns, so that a busy spell of the machine falls on all alike.
  const times = new Map([...commands.keys()].map((name) => [name, [] as { first: number; bordered: number }[]]));
  for (let run = 0; run < RUNS; run++) {
    for (const [name, args] of commands) times.get(name)?.push(await timeStart(args));
  }
  const [ink, ...others] = [...times].map(([name, runs]) => ({
    name,
    first: percentile(
      runs.map(({ first }) => first),
      0.5,
    ),
    bordered: percentile(
      runs.map(({ bordered }) => bordered),
      0.5,
    ),
  }));
  figure(`${ink.name}, median of ${RUNS}`, ink.first, "ms");
  for (const { name, first, bordered } of others) {
    figure(`${name}: first frame`, first, "ms");
    figure(`${name}: first frame, beside Ink alone`, first / ink.first, "×", { under: 1.5 });
    figure(`${name}: with borders and keys, beside Ink alone`, bordered / ink.first, "×");
  }
  figure("peak memory of this bench", peakMegabytes(), "MB");
}
