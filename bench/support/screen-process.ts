// The built command on a pseudo-terminal, measured from outside through Linux's /proc.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { BIN } from "../../test/support/cli.ts";
import { Pty } from "../../test/support/screen-pty.ts";

const MS_A_CLOCK_TICK = 10;

export function openScreen(args: readonly string[]): Pty {
  return new Pty([process.execPath, BIN, ...args], { width: 160, height: 48, env: { COLORTERM: "truecolor" } });
}

export function cpuTimeOf(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) * MS_A_CLOCK_TICK;
}

export function peakMegabytesOf(pid: number): number {
  return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

/** Replays a tape to its end, scrubs back through the dashboard, heatmap and footprint, and returns the peak in MB. */
export async function peakOfScreen(tape: string): Promise<number> {
  const screen = openScreen(["replay", tape, "--paused", "--at", "2100-01-01"]);
  await screen.shows(/23:59:5[\d.]+ UTC/);
  for (const view of "123") {
    for (const key of [view, ..."H".repeat(20)]) {
      screen.type(key);
      await sleep(100);
    }
  }
  const peak = peakMegabytesOf(await screen.pid);
  await screen.hangUp();
  return peak;
}
