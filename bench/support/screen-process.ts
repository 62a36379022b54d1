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

/** Its private pages, and half of those that it shares: what it adds to a pair of Node processes. */
export function ownMegabytesOf(pid: number): number {
  const rollup = readFileSync(`/proc/${pid}/smaps_rollup`, "utf8");
  const [all, shared] = ["Rss", "Shared_Clean"].map((key) => Number(new RegExp(`${key}:\\s+(\\d+)`).exec(rollup)?.[1]));
  return (all - shared / 2) / 1024;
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

/** From spawning `node` on a pseudo-terminal until its screen passes the test. */
export async function msUntilShown(
  args: readonly string[],
  test: (text: string) => boolean,
  env = {},
): Promise<number> {
  const pty = new Pty([process.execPath, ...args], { width: 160, height: 48, env: { NODE_ENV: "production", ...env } });
  await pty.pid;
  const start = performance.now();
  const ms = await new Promise<number>((resolve, reject) => {
    pty.relay.stdout.on("data", () => {
      const arrived = performance.now() - start;
      pty.flush().then(() => test(pty.text) && resolve(arrived));
    });
    pty.ended.then(() => reject(new Error(`It ended too soon:\n${pty.text}`)));
  });
  await pty.hangUp();
  return ms;
}

const INK_ALONE = `await import(${JSON.stringify(import.meta.resolve("ink"))}); console.log("loaded")`;

export const inkAlone = (): Promise<number> =>
  msUntilShown(["--input-type=module", "-e", INK_ALONE], (text) => text.includes("loaded"));
