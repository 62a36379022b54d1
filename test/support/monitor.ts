import assert from "node:assert/strict";
import { join } from "node:path";
import { tapedeck, tapedeckJson } from "./cli.ts";
import { startMockExchange } from "./mock-exchange.ts";
import { scratchFolder } from "./scratch.ts";
import { tapedeckOnPty } from "./screen-pty.ts";
import { until } from "./until.ts";

/** A user with a home of their own and a loopback venue that keeps real time. Their monitor ends with the test. */
export async function monitorUser(t, home = scratchFolder()) {
  const exchange = await startMockExchange("okx");
  exchange.now = Date.now;
  const env = { HOME: home, TMPDIR: scratchFolder() };
  const user = {
    exchange,
    env,
    btc: exchange.markets[0],
    eth: exchange.markets[1],
    folder: join(home, ".local/share/tapedeck/monitors/default"),
    run: (...args) => tapedeck(args, { env }),
    status: () => tapedeckJson(["status", "--json"], { env }),
    async start(...args) {
      const result = await user.run("start", ...args, ...exchange.flags);
      assert.equal(result.status, 0, result.stderr);
      return result;
    },
    onPty: (args, options = {}) => tapedeckOnPty(t, args, { width: 120, height: 36, env, ...options }),
    attach: (...args) => user.onPty(["attach", ...args, ...exchange.flags]),
    /** The prices of the trades on its tapes, in order. */
    async pricesOnTape(source = join(user.folder, "tapes")) {
      const args = ["export", source, "--what", "trades", "--format", "json", "--instrument", user.btc.name];
      return (await tapedeckJson(args, { env })).map(({ price }) => price);
    },
  };
  t.after(async () => {
    await user.run("stop");
    await exchange.stop();
  });
  return user;
}

/** Keeps a market's book moving, so that its data is fresh. Returns the way to stop. */
export function keepBusy(t, market) {
  let size = 1;
  const timer = setInterval(() => market.update([[99, size++]]), 100);
  t.after(() => clearInterval(timer));
  return () => clearInterval(timer);
}

export const untilSubscribed = (market) => until(() => market.isSubscribed);
