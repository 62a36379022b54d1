import { Command, InvalidArgumentError } from "commander";
import type { LiveRun } from "../../app/live/run-lines.ts";
import { startDemoExchange } from "../../feeds/simulator/demo-exchange.ts";
import { printNotice } from "../../io/print-notice.ts";
import { hasTerminal } from "../../tui/terminal/tty.ts";
import { resolveSettings } from "../options/config-options.ts";
import { addLiveOptions, type LiveFlags } from "../options/live-options.ts";
import { addScreenOptions, lookOptions, type ScreenFlags } from "../options/screen-options.ts";

interface DemoFlags extends LiveFlags, ScreenFlags {
  readonly seed: number;
}

function parseSeed(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

async function printOneFrame(run: LiveRun, flags: DemoFlags): Promise<void> {
  const look = lookOptions(flags, run.settings);
  const { LiveSession } = await import("../../app/session/live-session.ts");
  const { renderFrame } = await import("../../tui/app/render-frame.ts");
  const session = new LiveSession(run);
  try {
    await session.open(run.markets.slice(0, 1));
    process.stdout.write(`${await renderFrame(session, look, { width: 120, height: 40 }, null)}\n`);
  } finally {
    await session.close();
  }
  printNotice(
    "That is one frame of the demo. The moving screen needs a terminal (over SSH: ssh -t); --json prints lines.",
  );
}

async function demo(flags: DemoFlags): Promise<void> {
  const settings = await resolveSettings(flags);
  const exchange = await startDemoExchange({ seed: flags.seed });
  const run = { markets: exchange.instruments.map(({ name }) => name), flags, settings, demo: exchange };
  try {
    if (hasTerminal() && !flags.json) {
      const { runLiveScreen } = await import("../../app/live/run-live.ts");
      await runLiveScreen(run, flags);
    } else if (flags.json || flags.duration !== undefined || flags.record !== undefined) {
      const { runLines } = await import("../../app/live/run-lines.ts");
      await runLines({ ...run, markets: run.markets.slice(0, 1) });
    } else {
      await printOneFrame(run, flags);
    }
  } finally {
    await exchange.stop();
  }
}

export const command = new Command("demo")
  .description("the live screen on a built-in, simulated exchange; it needs no network")
  .option("--seed <number>", "another seed gives another market", parseSeed, 1)
  .option("--record <file>", "keep the tape, which is marked as simulated")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck demo --view heatmap
  tapedeck demo --record demo.tape --duration 2s     a tape to try replay, check and export on`,
  )
  .action(demo);

for (const addOptions of [addLiveOptions, addScreenOptions]) addOptions(command);
