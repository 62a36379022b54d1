import { Command } from "commander";
import { removeMarkets, stopMonitor } from "../../app/background/launch.ts";
import { MonitorFolder } from "../../app/background/monitor-folder.ts";
import { printNotice } from "../../io/print-notice.ts";
import { nameOption } from "../monitor-options.ts";

async function stop(markets: string[], { name }: { readonly name: string }): Promise<void> {
  const folder = new MonitorFolder(name);
  if (markets.length > 0) {
    await removeMarkets(folder, markets);
    return printNotice(`${folder.title} records ${markets.join(", ")} no longer, and goes on with the rest.`);
  }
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
  .argument("[market...]", "end only these, as status names them")
  .addOption(nameOption())
  .addHelpText(
    "after",
    `
Examples:
  tapedeck stop
  tapedeck stop okx:ETH-USDT
  tapedeck stop --name slow`,
  )
  .action(stop);
