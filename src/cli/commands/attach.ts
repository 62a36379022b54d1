import { Command } from "commander";
import { printLines, showAttachedScreen } from "../../app/background/attach.ts";
import { MonitorFolder } from "../../app/background/monitor-folder.ts";
import { resolveSettings } from "../../app/settings.ts";
import { hasTerminal } from "../../tui/terminal/tty.ts";
import { addMonitorOptions, type MonitorFlags, monitorOptions } from "../monitor-options.ts";
import { addScreenOptions, type ScreenFlags, screenOptions } from "../screen-options.ts";

async function attach(markets: string[], flags: MonitorFlags & ScreenFlags): Promise<void> {
  const options = monitorOptions("attach", markets, flags);
  const folder = new MonitorFolder(flags.name);
  const settings = await resolveSettings(flags);
  if (flags.json || !hasTerminal()) await printLines(folder, options);
  else await showAttachedScreen(folder, options, settings, screenOptions(flags, settings));
}

export const command = new Command("attach")
  .description("the live screen on a monitor that stays when you leave; it starts one if there is none")
  .addHelpText(
    "after",
    `
Examples:
  ssh -t box tapedeck attach okx:BTC-USDT
  tapedeck attach                                  back to the markets that it has
  tapedeck attach demo --name trial                try it with no network`,
  )
  .action(attach);

for (const addOptions of [addMonitorOptions, addScreenOptions]) addOptions(command);
