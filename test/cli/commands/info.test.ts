import assert from "node:assert/strict";
import { dirname } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { T0 } from "../../support/events.ts";
import { scratchFile } from "../../support/scratch.ts";
import { databaseOf, fileOf } from "../../support/sources.ts";

test("info counts what a source holds and what the engine left out, and sums up OBI and CVD", async () => {
  const path = databaseOf({
    book: [
      [T0, "[[100,3]]", "[[101,1],[102,1]]"],
      [T0 + 2000, "[[101,1],[99,-1]]", "[]"],
    ],
    trades: [
      [T0 + 1, 101, 2, "buy", "1"],
      [T0 + 2, 101, 2, "buy", "1"],
      [T0 + 3000, 100, 5, "sell", "2"],
      ["?", 1, 1, "buy"],
    ],
  });
  const { format, instruments, skipped, choices } = await tapedeckJson(["info", "--json"], {
    env: { DATA_PATH: dirname(path) },
  });
  const [{ name, from, to, book_updates, trades, candles, gaps, summary }] = instruments;
  assert.deepEqual(
    [format, name, from, to, book_updates, trades, candles, gaps],
    ["sqlite", "TEST", T0, T0 + 3000, 2, 2, 0, 0],
  );
  assert.deepEqual(summary, {
    obi_min: (3 - 2) / 5,
    obi_max: (4 - 1) / 5,
    obi_avg: (0.2 + 0.6) / 2,
    cvd_start: 2,
    cvd_end: -3,
    cvd_change: -5,
    total_snapshots: 2,
    imbalanced_snapshots: 1,
  });
  assert.deepEqual(skipped, {
    "unreadable time": 1,
    "repeated trade": 1,
    "level dropped because a newer one crossed it": 1,
    "level with an impossible price or size": 1,
  });
  assert.match(choices.join(), /Book rows are deltas/);
});

test("info shows holes and choices as text, with no escape sequence from a name, a symbol or a header", async () => {
  const rows = [0, 1, 2, 5].map((minute) => `${T0 + minute * 60_000};1,5;2;1;2;\x1b[31mRED`);
  const path = fileOf(
    ["time (\x1b[2J);open;high;low;close;symbol", ...rows, "bad;1;1;1;1;x"],
    scratchFile("a\x1b]0;b\x07.csv"),
  );
  const { stdout, stderr, status } = await tapedeck(["info", path]);
  assert.equal(status, 0);
  assert.match(stdout, /^\[31mRED\n[\s\S]*4 of 1m[\s\S]*2024-01-01 00:03:00 {2}2 missing[\s\S]*decimal comma/);
  assert.match(stderr, /skipped 1 × unreadable time \(.*a\]0;b\.csv line 6\)/);
  assert.doesNotMatch(stdout + stderr, /[^\P{Cc}\n]/u);
});

test("gzip bombs are refused under a memory cap", async () => {
  const megabyteOf = (text) => gzipSync(text.repeat(2 ** 20 / text.length));
  const bombs = [
    ["", "\0", /is not market data/],
    ["time,price,size\n", "7", /limit of 32 MB/],
    ["time,price,size\n", `${T0},1,1\n`, /unpacks to over 200 times its size/],
    [`SQLite format 3\0${"\0".repeat(100)}`, "\0", /unpacks to over 200 times its size/],
  ];
  for (const [start, filling, message] of bombs) {
    const path = fileOf(Buffer.concat([gzipSync(start), ...Array(4096).fill(megabyteOf(filling))]));
    const { status, stderr } = await tapedeck(["info", path], { env: { NODE_OPTIONS: "--max-old-space-size=64" } });
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});
