// From a socket through `tapedeck record` to a tape, which must say what the same frames say when read directly.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { startTapedeck, tapedeckJson } from "../../support/cli.ts";
import { captureLines, playCapture, startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFile } from "../../support/scratch.ts";
import { needsSharedData, sharedData } from "../../support/shared-data.ts";
import { until } from "../../support/until.ts";

/** Records until the raw capture holds every one of `marks`. */
async function record(t, exchange, market, marks, play = async () => {}) {
  const [tape, raw] = [scratchFile("day.tape"), scratchFile("raw.ndjson")];
  const { child, ended, output } = startTapedeck(["record", market, "--out", tape, "--raw", raw, ...exchange.flags]);
  t.after(() => child.kill("SIGKILL"));
  t.after(() => exchange.stop());
  await play();
  const hasAll = (text) => marks.every((mark) => text.includes(mark));
  await until(
    () => existsSync(raw) && hasAll(readFileSync(raw, "utf8")),
    () => output.stderr,
  );
  child.kill("SIGINT");
  const { status, stderr } = await ended;
  assert.equal(status, 0, stderr);
  return { tape, raw };
}

async function stateOf(source, market) {
  const flags = ["--instrument", market, "--levels", "400", "--json"];
  const { instrument, book, obi, cvd } = await tapedeckJson(["snapshot", source, ...flags]);
  return { instrument, book, obi, cvd };
}

const CAPTURES = {
  "okx:UNI-USD-SWAP": "okx-spot-swap-future-2022-05-13",
  "binance-usdm:SUSHIUSDT": "binance-usdm-4perps-2021-07-22",
};

for (const [market, name] of Object.entries(CAPTURES)) {
  test(`a real capture of ${market}, played into record, gives its own book and CVD`, needsSharedData, async (t) => {
    const [venue] = market.split(":");
    const path = sharedData(`ws/${name}.ndjson.gz`);
    const lastFrame = JSON.stringify(JSON.parse(captureLines(path).at(-1)).data);
    const marks = venue === "okx" ? [lastFrame] : [lastFrame, "lastUpdateId"];
    const { tape } = await record(t, await playCapture(venue, path), market, marks);
    const [recorded, direct] = await Promise.all([stateOf(tape, market), stateOf(path, market)]);
    assert.deepEqual(recorded, direct);
    assert.ok(direct.book.status === "ok" && direct.cvd !== 0);
  });
}

test("a tape and the raw capture made beside it agree with the server", async (t) => {
  const exchange = await startMockExchange("bybit-linear");
  const [btc] = exchange.markets;
  const { tape, raw } = await record(
    t,
    exchange,
    "bybit-linear:btc/usdt",
    ['publicTrade.BTCUSDT\\",\\"type'],
    async () => {
      await until(() => btc.isSubscribed);
      btc.update([[99.5, 4]]);
      btc.trade(100, 2, "sell");
    },
  );
  for (const { book, cvd } of await Promise.all([stateOf(tape, btc.name), stateOf(raw, btc.name)])) {
    assert.deepEqual([book.bids, book.asks, cvd], [btc.book.bids, btc.book.asks, -2]);
  }
});
