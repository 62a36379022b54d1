import { Command, InvalidArgumentError } from "commander";
import { runLines } from "../../app/live/live-lines.ts";
import { liveFrame, runLiveScreen } from "../../app/live/live-screen.ts";
import type { LiveOptions } from "../../app/live/monitor.ts";
import { resolveSettings } from "../../app/settings.ts";
import { DEMO_MARKETS } from "../../feeds/simulator/listings.ts";
import { printNotice } from "../../io/print-notice.ts";
import { hasTerminal } from "../../tui/terminal/tty.ts";
import { addLiveOptions } from "../live-options.ts";
import { addScreenOptions, lookOptions, type ScreenFlags, screenOptions } from "../screen-options.ts";

function parseSeed(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

async function demo(flags: LiveOptions & ScreenFlags): Promise<void> {
  const settings = await resolveSettings(flags);
  const [first, ...others] = DEMO_MARKETS;
  if (hasTerminal() && !flags.json)
    return runLiveScreen([first], flags, settings, screenOptions(flags, settings), others);
  if (flags.json || flags.duration !== undefined || flags.record !== undefined)
    return runLines([first], flags, settings);
  process.stdout.write(`${await liveFrame(first, flags, settings, lookOptions(flags, settings))}\n`);
  printNotice(
    "That is one frame of the demo. The moving screen needs a terminal (over SSH: ssh -t); --json prints lines.",
  );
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
