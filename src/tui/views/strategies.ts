import { COMBINED } from "../../engine/strategies/combination.ts";
import { BOLD } from "../../render/draw/color.ts";
import type { Rect } from "../../render/draw/surface.ts";
import { digitsOf } from "../panels/digits.ts";
import { type StrategyState, strategyStates } from "../panels/readiness.ts";
import { strategyCard } from "../panels/strategies/strategy-card.ts";
import type { Panel, ViewLayout } from "./layout.ts";
import { layoutNotice } from "./notice.ts";
import { splitBottom, tile } from "./rects.ts";
import type { Scene } from "./scene.ts";

const LOWEST_CARD = 3;
const LOWEST_GOOD_CARD = 5;

function combinedState({ cursor }: Scene): StrategyState {
  const report = cursor.strategies().find(({ strategy }) => strategy === COMBINED) ?? null;
  return { label: COMBINED, mode: report ? "running" : "warming", detail: "", report };
}

/** Without a rule there is no combined signal, only a count. */
function votesPanel({ theme }: Scene, states: readonly StrategyState[], rect: Rect): Panel {
  const long = states.filter(({ report }) => report?.long).length;
  const hint = "  --combine makes one signal of them";
  return {
    id: "votes",
    rect,
    title: [["together", BOLD]],
    paint: (surface) => surface.spans(1, 0, [[`${long} of ${states.length} long`], [hint, theme.muted]]),
  };
}

/** A card for each strategy, with the combined signal's last. */
export function layoutStrategies(scene: Scene, room: Rect): ViewLayout {
  const { cursor, theme } = scene;
  const own = strategyStates(cursor);
  if (own.length === 0) return layoutNotice(theme, room, "Strategies", "No strategy is running. Press s to add one.");
  const isCombined = own.length > 1 && Boolean(cursor.timeline.traderSetup.combine);
  const hasVotes = own.length > 1 && !isCombined && room.height >= own.length * LOWEST_GOOD_CARD + LOWEST_CARD;
  const [cardsRect, votesRect] = splitBottom(room, hasVotes ? LOWEST_CARD : 0);

  const all = isCombined ? [...own, combinedState(scene)] : own;
  const across = all.length * (LOWEST_CARD + 1) > cardsRect.height && room.width >= 76 ? 2 : 1;
  const most = across * Math.floor(cardsRect.height / LOWEST_CARD);
  const shown = all.length > most ? [...all.slice(0, most - 1), all[all.length - 1]] : all;
  const rects = tile(cardsRect, shown.length, across);
  const digits = digitsOf(cursor);
  const cards = shown.map((state, index) => strategyCard(scene, state, digits, rects[index]));
  const hidden = all.length - shown.length;
  if (hidden > 0)
    cards[0] = {
      ...cards[0],
      paintFoot: (row) => row.text(1, 0, ` ${hidden} more need a larger window `, theme.warning),
    };
  return { panels: [...cards, votesPanel(scene, own, votesRect)] };
}
