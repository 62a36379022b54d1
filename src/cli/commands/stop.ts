import { Command } from "commander";
import { stopMonitor } from "../../app/background/launch.ts";
import { MonitorFolder } from "../../app/background/monitor-folder.ts";
import { printNotice } from "../../io/print-notice.ts";
import { nameOption } from "../monitor-options.ts";

async function stop({ name }: { readonly name: string }): Promise<void> {
  const folder = new MonitorFolder(name);
  const outcome = await stopMonitor(folder);
  if (outcome === "stopped")
    return printNotice(`${folder.title} has stopped. ${folder.command("start")} goes on from here.`);
  if (outcome === "killed")
    return printNotice(`${folder.title} did not stop when asked, and was killed. Its tapes are whole.`);
  const others = MonitorFolder.all().filter(({ isTaken }) => isTaken);
  const advice = others.map((other) => ` ${other.command("stop")} ends "${other.name}".`).join("");
  printNotice(`${folder.title} is not running.${advice}`);
}

export const command = new Command("stop")
  .description("end a background monitor, with its tapes whole")
  .addOption(nameOption())
  .addHelpText(
    "after",
    `
Examples:
  tapedeck stop
  tapedeck stop --name slow`,
  )
  .action(stop);
