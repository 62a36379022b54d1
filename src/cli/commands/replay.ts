import { Command } from "commander";
import { type ReplayFlags, ReplaySession } from "../../app/session/replay-session.ts";
import { showSession } from "../../app/session/show-session.ts";
import { requireTerminal } from "../../tui/terminal/tty.ts";
import { chartTimeframe } from "../chart-timeframe.ts";
import { addAlertOption } from "../options/alert-options.ts";
import { addChartOptions, type ChartFlags, resolveSettings } from "../options/config-options.ts";
import { addDashboardOptions, type DashboardFlags, dashboardFiles } from "../options/dashboard-options.ts";
import {
  addScreenOptions,
  addStartOptions,
  type ScreenFlags,
  type StartFlags,
  screenOptions,
} from "../options/screen-options.ts";
import { addSourceOptions } from "../options/source-options.ts";
import { addTraderOptions } from "../options/trader-options.ts";

async function replay(
  paths: string[],
  flags: ReplayFlags & ChartFlags & ScreenFlags & StartFlags & DashboardFlags,
): Promise<void> {
  const settings = await resolveSettings(flags);
  const session = new ReplaySession(flags, settings);
  try {
    await session.open(paths);
    // After the source, whose faults are worth more to a script than the want of a terminal.
    requireTerminal();
    const timeframe = chartTimeframe(flags, settings, session.timelines[0].market.candleTimeframe);
    await showSession(session, screenOptions(flags, { ...settings, timeframe }), dashboardFiles(flags, session.files));
  } finally {
    await session.close();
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
  .action(replay);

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
