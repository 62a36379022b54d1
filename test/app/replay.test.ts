import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { Replay } from "../../src/app/replay.ts";
import { sessionOf } from "../../src/app/screen.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { T0 } from "../support/events.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

Object.assign(process.env, { XDG_CACHE_HOME: scratchFolder(), XDG_CONFIG_HOME: scratchFolder() });

test("of a file of thousands of instruments only the first are built, and any other when it is asked for", async (t) => {
  const path = scratchFile("many.csv");
  const rows = [0, 1].flatMap((minute) =>
    Array.from({ length: 2000 }, (_, nth) => `${T0 + minute * 60_000 + nth},S${nth}USDT,${nth + minute + 1},1,buy`),
  );
  writeFileSync(path, ["time,symbol,price,size,side", ...rows].join("\n"));
  const replay = new Replay({}, await resolveSettings({}));
  t.after(() => replay.close());
  await replay.open([path]);
  const session = sessionOf(replay.timelines, replay.source);
  await replay.timelines.until(() => replay.progress === null);
  assert.equal(replay.timelines.all.length, 100);
  assert.deepEqual(await session.searchMarkets("s1999"), ["S1999USDT"]);

  const timeline = await session.addMarket("S1999USDT");
  await replay.timelines.until(() => replay.progress === null);
  assert.deepEqual([timeline.market.lastPrice, session.timelines.length], [2001, 101]);
});
