// The process of a background monitor. It gets its options as a message, since anyone can read a command line.
import { once } from "node:events";
import { appendFileSync, copyFileSync, statSync, truncateSync } from "node:fs";
import { plainLines } from "../../core/plain-text.ts";
import { messageOf } from "../../core/user-error.ts";
import type { LaunchOrder, LaunchReport } from "./launch.ts";
import { MonitorFolder } from "./monitor-folder.ts";
import { runMonitor } from "./run-monitor.ts";

const LARGEST_LOG = 2 ** 20;

const [{ name, options }]: LaunchOrder[] = await once(process, "message");
const folder = new MonitorFolder(name);

/** The file is this process's standard error too, so a full one is emptied and not renamed. */
function log(text: string): void {
  const path = folder.file("monitor.log");
  try {
    appendFileSync(path, `${new Date().toISOString()} ${plainLines(text)}\n`);
    if (statSync(path).size < LARGEST_LOG) return;
    copyFileSync(path, `${path}.old`);
    truncateSync(path);
  } catch {
    // On a full disk, screens and `status` still tell.
  }
}

/** Whoever started it may have gone. */
function report(message: LaunchReport): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, {}, resolve));
}

try {
  if (folder.take()) {
    log(`Starting, as process ${process.pid}.`);
    await runMonitor(folder, options, { log, started: (result) => void report({ outcome: "started", ...result }) });
    log("Stopped.");
  } else await report({ outcome: "taken" });
  process.exit(0);
} catch (error) {
  log(messageOf(error));
  await report({ outcome: "failed", reason: messageOf(error) });
  process.exit(2);
}
