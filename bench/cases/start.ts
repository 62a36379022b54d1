// From spawning the command on a pseudo-terminal to its first frame, beside `node` importing Ink and nothing else.
import { statSync } from "node:fs";
import { DAY, MINUTE } from "../../src/core/timeframe.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { BIN } from "../../test/support/cli.ts";
import { T0 } from "../../test/support/events.ts";
import { scratchFolder } from "../../test/support/scratch.ts";
import { needsPty, Pty } from "../../test/support/screen-pty.ts";
import { tapeOf } from "../../test/support/tapes.ts";
import { figure, percentile } from "../measure.ts";
import { collectorDatabase } from "../support/generated-files.ts";

const RUNS = 5;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a frame with the market's name in it, up to its last byte.
const FRAME = /SIM.*\x1b\[\?2026l/s;
const INK_ALONE = `await import(${JSON.stringify(import.meta.resolve("ink"))}); console.log("SIM\\x1b[?2026l Keys")`;

interface Start {
  readonly frame: number;
  readonly dialog: number;
}

async function timeStart(args: readonly string[]): Promise<Start> {
  // A home of its own, so that no run finds an earlier one's import in the cache.
  const env = { NODE_ENV: "production", HOME: scratchFolder() };
  const pty = new Pty([process.execPath, ...args], { width: 160, height: 48, env });
  await pty.pid;
  const start = performance.now();
  const timeOf = (pattern: RegExp): Promise<number> =>
    new Promise((resolve, reject) => {
      const check = (): unknown => pattern.test(pty.output) && resolve(performance.now() - start);
      check();
      pty.relay.stdout.on("data", check);
      pty.ended.then(() => reject(new Error(`It ended too soon:\n${pty.text}`)));
    });
  const frame = await timeOf(FRAME);
  pty.type("?");
  const dialog = await timeOf(/Keys/);
  pty.type("ctrl+c");
  await pty.ended;
  return { frame, dialog };
}

const median = (starts: readonly Start[], what: keyof Start): number =>
  percentile(
    starts.map((start) => start[what]),
    0.5,
  );

async function compareStarts(): Promise<void> {
  const replays = [5 * MINUTE, DAY].map(collectorDatabase).map((path) => ({
    name: `replay of ${(statSync(path).size / 1e6).toFixed(1)} MB of SQLite`,
    args: [BIN, "replay", path],
  }));
  const commands = [
    { name: "node importing Ink alone", args: ["--input-type=module", "-e", INK_ALONE] },
    ...replays,
    {
      name: "replay of a day's tape",
      args: [BIN, "replay", tapeOf(simulatedEvents({ seed: 1, start: T0, duration: DAY }))],
    },
    { name: "demo", args: [BIN, "demo"] },
  ].map((command) => ({ ...command, starts: [] as Start[] }));
  // In turns, so that a busy spell of the machine falls on all alike.
  for (let run = 0; run < RUNS; run++) for (const { args, starts } of commands) starts.push(await timeStart(args));

  const [ink, ...others] = commands;
  const inkAlone = median(ink.starts, "frame");
  figure(`${ink.name}, median of ${RUNS}`, inkAlone, "ms");
  for (const { name, starts } of others) {
    figure(`${name}: first frame`, median(starts, "frame"), "ms");
    figure(`${name}: first frame, beside Ink alone`, median(starts, "frame") / inkAlone, "×", { under: 1.5 });
    figure(`${name}: first dialog`, median(starts, "dialog"), "ms");
  }
}

if (needsPty.skip) console.log(`Skipped: ${needsPty.skip}.`);
else await compareStarts();
