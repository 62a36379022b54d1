import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { KEY_DOCS_PATH, keyDocs } from "../../../scripts/key-docs.ts";
import { ACTIONS } from "../../../src/tui/keys/key-table.ts";
import { VIEW_NAMES } from "../../../src/tui/views/scene.ts";
import { candle, T0 } from "../../support/events.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

const KEYS = [...new Set(ACTIONS.flatMap(({ keys }) => keys.split(" ")))].filter(Boolean);

test("docs/keys.md is what scripts/key-docs.ts makes of the key table", () => {
  assert.equal(readFileSync(KEY_DOCS_PATH, "utf8"), keyDocs(), "Run: node --import tsx scripts/key-docs.ts");
});

test("no name is used twice, and no key twice in one view", () => {
  const names = ACTIONS.map(({ name }) => name);
  assert.deepEqual(names, [...new Set(names)]);
  for (const view of VIEW_NAMES) {
    const plain = ACTIONS.filter(({ views, when, keys }) => keys && !when && (views?.includes(view) ?? true));
    const keys = plain.flatMap(({ keys }) => keys.split(" "));
    assert.deepEqual(keys, [...new Set(keys)], view);
  }
});

const SOURCES = {
  "a book with trades": () => simulatedTimeline(marketEvents(3)),
  "a single candle": () => timelineOf([candle(T0, 60_000, [1, 2, 1, 2])]),
};

for (const [source, timeline] of Object.entries(SOURCES)) {
  test(`every key changes the screen or says why not, on ${source}`, async (t) => {
    const screen = await openScreen(t, sessionOf([timeline()]), { fps: 0.5, timeframe: null });
    for (const key of KEYS.filter((name) => name !== "q" && name !== "escape" && !name.startsWith("ctrl+"))) {
      const [text, { look, cursor }] = [screen.text, screen.scene()];
      await screen.press(key);
      // An automatic choice may happen to be the one that was made by hand.
      const hasChanged =
        screen.scene().cursor.position !== cursor.position || !isDeepStrictEqual(screen.scene().look, look);
      assert.ok(screen.text !== text || hasChanged, `${key} did nothing, in silence:\n${screen.text}`);
      await screen.press("escape");
    }
  });
}
