import { Command } from "commander";
import { Replay, type ReplayOptions } from "../../app/replay.ts";
import { type DashboardOptions, dashboardFiles, showScreen } from "../../app/screen.ts";
import { resolveSettings } from "../../app/settings.ts";
import { loadApp } from "../../tui/app/run-screen.ts";
import { hasTerminal, requireTerminal } from "../../tui/terminal/tty.ts";
import {
  addAlertOption,
  addChartOptions,
  addDashboardOptions,
  addSourceOptions,
  addTraderOptions,
} from "../options.ts";
import {
  addScreenOptions,
  addStartOptions,
  type ScreenFlags,
  type StartFlags,
  screenOptions,
} from "../screen-options.ts";

async function play(
  paths: string[],
  flags: ReplayOptions & ScreenFlags & StartFlags & DashboardOptions,
): Promise<void> {
  const settings = await resolveSettings(flags);
  if (hasTerminal()) await loadApp();
  const replay = new Replay(flags, settings);
  try {
    await replay.open(paths);
    // After the source, whose faults are worth more to a script than the want of a terminal.
    requireTerminal();
    const options = screenOptions(flags, { ...settings, ...(await replay.start()) });
    await showScreen(replay.timelines, replay.source, options, dashboardFiles(flags, replay.files));
  } finally {
    await replay.close();
  }
}

export const command = new Command("replay")
  .description("play a recording, and scrub through it")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .option("--follow", "keep reading a file that is still being written")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck replay day.tape --at 14:30 --paused
  tapedeck replay BTC-USDT-24-08-08.db -t 5s --speed 10
  tapedeck replay data/ --instrument BTC-USDT --from 2024-08-01 --to 2024-08-07
  tapedeck replay candles.csv -s ./mine.ts           saving the file runs it again`,
  )
  .action(play);

const optionGroups = [
  addStartOptions,
  addChartOptions,
  addTraderOptions,
  addAlertOption,
  addScreenOptions,
  addDashboardOptions,
  addSourceOptions,
];
for (const addOptions of optionGroups) addOptions(command);
