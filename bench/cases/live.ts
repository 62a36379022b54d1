// The live screen of the built command, on a simulated exchange in this process. "Busy" is a venue's full rate of book
// updates, ten a second, and thirty trades a second: that of BTCUSDT on Binance.
import { setTimeout as sleep } from "node:timers/promises";
import { startDemoExchange } from "../../src/feeds/simulator/demo-exchange.ts";
import { figure, type Goal } from "../measure.ts";
import { cpuTimeOf, openScreen, peakMegabytesOf } from "../support/screen-process.ts";

const WARM_UP = 20_000;
const MEASURED = 20_000;

async function watch(markets: number, view: string, goals: { cpu: Goal; bytes?: Goal }): Promise<void> {
  const { instruments, wsUrl, restUrl, stop } = await startDemoExchange({
    seed: 1,
    markets,
    bookRate: 10,
    tradeRate: 30,
  });
  const names = instruments.map(({ name }) => name);
  const screen = openScreen(["live", ...names, "--view", view, "--ws-url", wsUrl, "--rest-url", restUrl]);
  await screen.shows(/LIVE/);
  await sleep(WARM_UP);

  const pid = await screen.pid;
  let bytes = 0;
  screen.relay.stdout.on("data", (chunk: Buffer) => {
    bytes += chunk.length;
  });
  const cpuBefore = cpuTimeOf(pid);
  await sleep(MEASURED);
  const what = `${markets} busy, ${view} at 160×48`;
  figure(`${what}: CPU`, (100 * (cpuTimeOf(pid) - cpuBefore)) / MEASURED, "% core", goals.cpu);
  figure(`${what}: output`, bytes / MEASURED, "KB/s", goals.bytes);
  figure(`${what}: peak memory`, peakMegabytesOf(pid), "MB");
  await screen.shows(/LIVE/);
  await screen.hangUp();
  await stop();
}

await watch(1, "dashboard", { cpu: { under: 5 }, bytes: { under: 10 } });
await watch(20, "watchlist", { cpu: { under: 25 } });
