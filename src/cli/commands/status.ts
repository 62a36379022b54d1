import { Command } from "commander";
import { ControlClient, MonitorGoneError } from "../../app/background/control-client.ts";
import { MonitorFolder } from "../../app/background/monitor-folder.ts";
import type { MonitorStatus } from "../../app/background/protocol.ts";
import { plainLines } from "../../core/plain-text.ts";
import { formatDuration, SECOND } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import { bytesInWords, counted } from "../../core/wording.ts";
import { printNotice } from "../../io/print-notice.ts";
import { formatElapsed } from "../../render/draw/numbers.ts";

/** One that runs, and cannot say more of itself. */
interface Unreachable extends Pick<MonitorStatus, "name" | "tapes"> {
  readonly pid: number | null;
  readonly release?: string;
  readonly markets: readonly [];
  readonly problem: string;
}

/** Null if it is not running. */
async function statusOf(folder: MonitorFolder): Promise<MonitorStatus | Unreachable | null> {
  const known = { name: folder.name, pid: folder.pid, tapes: folder.file("tapes"), markets: [] } as const;
  let client: ControlClient | null = null;
  try {
    client = await ControlClient.connect(folder);
    if (client === null) return folder.isTaken ? { ...known, problem: `${folder.title} is starting or ending.` } : null;
    const { pid, tapes, release } = client.greeting;
    return client.mismatch ? { ...known, pid, tapes, release, problem: client.mismatch } : await client.ask("status");
  } catch (error) {
    return error instanceof MonitorGoneError ? null : { ...known, problem: messageOf(error) };
  } finally {
    client?.close();
  }
}

const wholeSeconds = (length: number): string =>
  length < SECOND ? "under 1 s" : formatElapsed(length - (length % SECOND));

function marketLines({ markets }: MonitorStatus): string[] {
  const width = Math.max(...markets.map(({ name }) => name.length));
  return markets.map(({ name, state, detail, simulated, data_age_ms: age }) => {
    const facts = [
      state,
      age === null ? "no data yet" : `data ${wholeSeconds(age)} old`,
      simulated && "SIMULATED",
      detail,
    ];
    return `${name.padEnd(width)}  ${facts.filter(Boolean).join(", ")}`;
  });
}

function textOf(status: MonitorStatus | Unreachable): string {
  const title = `${status.name}: process ${status.pid ?? "unknown"}`;
  if ("problem" in status) return `${title}\n  ${status.problem}`;
  const { strategies, alerts, has_webhook, disk_bytes, max_size_bytes, keep_ms } = status;
  const rows: Record<string, readonly string[]> = {
    Markets: marketLines(status),
    Strategies: strategies,
    Alerts: has_webhook ? [...alerts, "(posted to a webhook)"] : alerts,
    Memory: [bytesInWords(status.memory_bytes)],
    Disk: [`${bytesInWords(disk_bytes)} of ${bytesInWords(max_size_bytes)}, kept for ${formatDuration(keep_ms)}`],
    Tapes: [status.tapes],
  };
  const lines = Object.entries(rows).flatMap(([label, values]) =>
    (values.length > 0 ? values : ["none"]).map((value, row) => `  ${(row === 0 ? label : "").padEnd(12)}${value}`),
  );
  const upFor = wholeSeconds(Date.now() - status.started_timestamp);
  return [`${title}, up for ${upFor}, ${counted(status.screens, "screen")} attached`, ...lines].join("\n");
}

async function status({ name, json }: { readonly name?: string; readonly json?: boolean }): Promise<void> {
  const folders = name === undefined ? MonitorFolder.all() : [new MonitorFolder(name)];
  const found = await Promise.all(folders.map(statusOf));
  const running = found.filter((each) => each !== null);
  if (json) process.stdout.write(`${JSON.stringify(running)}\n`);
  else if (running.length > 0) process.stdout.write(`${plainLines(running.map(textOf).join("\n\n"))}\n`);
  else process.stdout.write(`${name === undefined ? "No monitor is" : `${folders[0].title} is not`} running.\n`);
  for (const [index, folder] of folders.entries()) {
    const badEnd = found[index] === null && folder.badEnd;
    if (badEnd) printNotice(`${badEnd} ${folder.command("start")} goes on from there.`);
  }
}

export const command = new Command("status")
  .description("the background monitors: their markets, strategies, alerts, memory and disk")
  .option("--name <name>", "only this monitor")
  .option("--json", "print a JSON array")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck status
  tapedeck status --json | jq -r '.[0].tapes'      the folder of its tapes`,
  )
  .action(status);
