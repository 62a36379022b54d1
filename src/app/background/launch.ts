// Finding, starting and stopping a monitor from outside.
import { fork } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { extname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { SECOND } from "../../core/timeframe.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { writeFailure } from "../../io/write-failure.ts";
import { ControlClient, MonitorGoneError } from "./control-client.ts";
import type { MonitorFolder } from "./monitor-folder.ts";
import type { MonitorOptions, SetUpResult } from "./protocol.ts";

const MAIN = fileURLToPath(new URL(`monitor-main${extname(import.meta.url)}`, import.meta.url));
// A market's events die young, and V8 would grow the young generation to 48 MB for them.
const SMALL_HEAP = "--max-semi-space-size=2";
const POLL_INTERVAL = 25;
const WAIT_FOR_RIVAL = 30 * SECOND;
// Time to close the tapes and post the last alerts.
const WAIT_FOR_STOP = 20 * SECOND;
const WAIT_FOR_EXIT = SECOND;

export interface LaunchOrder {
  readonly name: string;
  readonly options: MonitorOptions;
}

export type LaunchReport =
  | ({ readonly outcome: "started" } & SetUpResult)
  | { readonly outcome: "taken" }
  | { readonly outcome: "failed"; readonly reason: string };

function openLog(folder: MonitorFolder): number {
  folder.make();
  try {
    return openSync(folder.file("monitor.log"), "a", 0o600);
  } catch (error) {
    throw writeFailure(folder.file("monitor.log"), error);
  }
}

/** In a session of its own, so that no hang-up reaches it. */
async function launch(folder: MonitorFolder, options: MonitorOptions): Promise<LaunchReport> {
  const log = openLog(folder);
  const child = fork(MAIN, [folder.name], {
    detached: true,
    stdio: ["ignore", "ignore", log, "ipc"],
    execArgv: [...process.execArgv, SMALL_HEAP],
    serialization: "advanced",
  });
  closeSync(log);
  const report = await new Promise<LaunchReport>((resolve) => {
    const reason = `${folder.title} ended as it started. See ${folder.file("monitor.log")}.`;
    child.once("message", (message) => resolve(message as LaunchReport));
    child.once("disconnect", () => resolve({ outcome: "failed", reason }));
    child.on("error", (error) => resolve({ outcome: "failed", reason: `${reason} (${messageOf(error)})` }));
    child.send({ name: folder.name, options } satisfies LaunchOrder);
  });
  if (child.connected) child.disconnect();
  // One that did not start is waited for, so that nothing is left of it on return.
  if (report.outcome === "started") child.unref();
  return report;
}

export interface Joined extends SetUpResult {
  readonly client: ControlClient;
  readonly wasRunning: boolean;
}

/** Connects to the folder's monitor, which is started if there is none, and has it record what is asked for. */
export async function joinMonitor(
  folder: MonitorFolder,
  options: MonitorOptions,
  onLaunch = () => {},
): Promise<Joined> {
  let launched: SetUpResult | null = null;
  const deadline = performance.now() + WAIT_FOR_RIVAL;
  for (;;) {
    const client = await ControlClient.connect(folder);
    if (client) {
      try {
        if (client.mismatch) throw new UserError(client.mismatch);
        return { client, wasRunning: launched === null, ...(launched ?? (await client.ask("setUp", options))) };
      } catch (error) {
        client.close();
        if (!(error instanceof MonitorGoneError)) throw error;
      }
    } else if (launched) throw new UserError(folder.badEnd ?? `${folder.title} has stopped.`);

    if (performance.now() > deadline && folder.isTaken) {
      throw new UserError(`${folder.title} does not answer. ${folder.command("stop")} ends it.`);
    }
    // Another is starting or ending.
    if (folder.isTaken) await sleep(POLL_INTERVAL);
    else {
      onLaunch();
      const report = await launch(folder, options);
      if (report.outcome === "failed") throw new UserError(report.reason);
      if (report.outcome === "started") launched = report;
    }
  }
}

export async function removeMarkets(folder: MonitorFolder, names: readonly string[]): Promise<void> {
  const client = await ControlClient.connect(folder);
  try {
    if (client === null || client.mismatch) throw new UserError(client?.mismatch ?? `${folder.title} is not running.`);
    for (const name of names) await client.ask("removeMarket", name);
  } finally {
    client?.close();
  }
}

async function comesTrue(condition: () => boolean, within: number): Promise<boolean> {
  const deadline = performance.now() + within;
  while (!condition() && performance.now() < deadline) await sleep(POLL_INTERVAL);
  return condition();
}

/** False if there is no such process. */
function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** Resolves when it has gone, to what happened. One that does not answer gets signals. */
export async function stopMonitor(folder: MonitorFolder): Promise<"stopped" | "killed" | "absent"> {
  const client = await ControlClient.connect(folder).catch((error) => {
    if (!folder.isTaken) throw error;
    return null;
  });
  if (client === null && !folder.isTaken) return "absent";
  let isConnected = client !== null;
  void client?.closed.then(() => {
    isConnected = false;
  });
  // One that is only just starting has not said yet which process it is.
  if (client === null) await comesTrue(() => folder.pid !== null, WAIT_FOR_EXIT);
  const { pid } = folder;
  // A successor may have the folder by the time that we look.
  const isGone = (): boolean => !isConnected && (!folder.isTaken || ![pid, null].includes(folder.pid));
  if (client) client.tell("stop");
  else if (pid !== null) for (const name of ["SIGTERM", "SIGCONT"] as const) signal(pid, name);
  const hasStopped = await comesTrue(isGone, WAIT_FOR_STOP);
  client?.close();
  if (!hasStopped && !(pid !== null && signal(pid, "SIGKILL") && (await comesTrue(isGone, WAIT_FOR_STOP)))) {
    throw new UserError(`${folder.title} does not stop. Does it run on another machine that shares ${folder.path}?`);
  }
  if (pid !== null) await comesTrue(() => !signal(pid, 0), WAIT_FOR_EXIT);
  if (client?.farewell?.reason) throw new UserError(client.ending);
  return hasStopped ? "stopped" : "killed";
}
