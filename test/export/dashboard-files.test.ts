import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { SECOND } from "../../src/core/timeframe.ts";
import { DashboardFiles } from "../../src/export/dashboard-files.ts";
import { delta, snapshot, T0, trade } from "../support/events.ts";
import { readBars } from "../support/pipelines.ts";
import { scratchFolder } from "../support/scratch.ts";
import { until } from "../support/until.ts";

function stateAfter(events) {
  const { bars, market } = readBars(events, SECOND);
  return { bars, book: market.book.levels };
}

const read = (folder, name) => JSON.parse(readFileSync(join(folder, `${name}_data.json`), "utf8"));

test("the three files hold the bars, the open one included, and the top of the book", () => {
  const folder = join(scratchFolder(), "new");
  new DashboardFiles(folder, { levels: 1 }).write(
    stateAfter([
      snapshot(
        T0,
        [
          [100, 3],
          [99, 2],
        ],
        [[101, 1]],
      ),
      trade(T0 + 1, 101, 2),
      delta(T0 + 2, [], [[101, 4]]),
      trade(T0 + 3, 100, 1),
      trade(T0 + SECOND, 102, 5),
    ]),
  );
  assert.deepEqual(readdirSync(folder), ["depth_data.json", "metrics_data.json", "ohlc_data.json"]);
  assert.deepEqual(read(folder, "ohlc"), [
    [T0, 101, 101, 100, 100, 3],
    [T0 + SECOND, 102, 102, 102, 102, 5],
  ]);
  assert.deepEqual(read(folder, "depth"), { bids: [[100, 3]], asks: [[101, 4]] });
  assert.deepEqual(read(folder, "metrics"), [[T0, 4, 4, 1, 1, 6, 9, 6, 9]]);
  assert.throws(() => new DashboardFiles(folder, {}), /already exists\. Add --force/);
});

test("only the last 1,000 bars are kept", () => {
  const folder = scratchFolder();
  new DashboardFiles(folder, {}).write(stateAfter(Array.from({ length: 1200 }, (_, n) => trade(T0 + n * SECOND, 1))));
  const candles = read(folder, "ohlc");
  assert.deepEqual([candles.length, candles[0][0]], [1000, T0 + 200 * SECOND]);
});

test("the files are kept current, through a failure that is told once, and up to the very end", async () => {
  const folder = scratchFolder();
  const warnings = [];
  let price = 1;
  const stop = new DashboardFiles(folder, {}).keepCurrent(
    () => stateAfter([trade(T0, price)]),
    (text) => warnings.push(text),
  );
  rmSync(folder, { recursive: true });
  price = 2;
  await until(() => warnings.length > 0);
  mkdirSync(folder);
  await until(() => readdirSync(folder).length === 3);
  price = 3;
  stop();
  assert.deepEqual([read(folder, "ohlc")[0][1], warnings.length], [3, 1]);
});
