import { Command } from "commander";
import { joinMonitor } from "../../app/background/launch.ts";
import { MonitorFolder } from "../../app/background/monitor-folder.ts";
import type { MonitorOptions } from "../../app/background/protocol.ts";
import { resolveSettings } from "../../app/settings.ts";
import { UserError } from "../../core/user-error.ts";
import { printNotice } from "../../io/print-notice.ts";
import { addMonitorOptions, type MonitorFlags, monitorOptions } from "../monitor-options.ts";

async function runInForeground(folder: MonitorFolder, options: MonitorOptions): Promise<void> {
  const { runMonitor } = await import("../../app/background/run-monitor.ts");
  const { printJson } = await import("../../app/live/live-lines.ts");
  if (!folder.take()) throw new UserError(`${folder.title} is running already. ${folder.command("stop")} ends it.`);
  await runMonitor(folder, options, {
    log: printNotice,
    line: options.json ? printJson : undefined,
    started: () => printNotice(`${folder.title} is recording. ${folder.command("attach")} shows it.`),
  });
}

async function start(markets: string[], flags: MonitorFlags & { readonly foreground?: boolean }): Promise<void> {
  const options = monitorOptions("start", markets, flags);
  const folder = new MonitorFolder(flags.name);
  if (flags.foreground) return runInForeground(folder, options);
  // A configuration's faults are reported here in full, with their own exit status.
  await resolveSettings(flags);
  const { client, notices, wasRunning } = await joinMonitor(folder, options);
  const status = await client.ask("status").finally(() => client.close());
  notices.forEach(printNotice);
  const names = status.markets.flatMap(({ name, state, simulated }) =>
    state === "failed" ? [] : name + (simulated ? " (SIMULATED)" : ""),
  );
  printNotice(`${folder.title} ${wasRunning ? "goes on" : "is"} recording ${names.join(", ")} to ${status.tapes}.`);
  printNotice(`${folder.command("attach")} shows it, and ${folder.command("stop")} ends it.`);
  if (flags.json) process.stdout.write(`${JSON.stringify(status)}\n`);
}

export const command = new Command("start")
  .description("record markets and run strategies and alerts in the background, or add to a monitor that does")
  .option("--foreground", "be the monitor, and do not return: for systemd")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck start okx:BTC-USDT binance:BTCUSDT --alert 'price crosses 62000'
  tapedeck start kraken:BTC/USD --name slow --keep 30d --max-size 50GB`,
  )
  .action(start);

addMonitorOptions(command);
