import type { ReactElement } from "react";
import { COMBINED } from "../../engine/strategies/combination.ts";
import type { Size } from "../../render/draw/surface.ts";
import { useScene } from "../ink/canvas.tsx";
import { Notice, oncePerFrame, Panel, Tiles } from "../ink/panel.tsx";
import { type PanelContent, type PanelPainter, panelTitle } from "../panels/panel.ts";
import { type StrategyState, strategyStates } from "../panels/readiness.ts";
import { strategyCard } from "../panels/strategy-card.ts";
import type { Scene } from "./scene.ts";

const LOWEST_CARD = 3;
const LOWEST_GOOD_CARD = 5;

/** Each strategy, and then the combined signal if there is one. */
function cardStates({ cursor }: Scene): StrategyState[] {
  const own = strategyStates(cursor);
  if (own.length < 2 || !cursor.timeline.traderSetup.combine) return own;
  const report = cursor.strategies().find(({ strategy }) => strategy === COMBINED) ?? null;
  return [...own, { label: COMBINED, mode: report ? "running" : "warming", detail: "", report }];
}

/** Without a rule there is no combined signal, only a count. */
function votesPanel({ theme }: Scene, states: readonly StrategyState[]): PanelContent {
  const long = states.filter(({ report }) => report?.long).length;
  const hint = "  --combine makes one signal of them";
  return {
    title: panelTitle(theme, "together"),
    showsTrader: true,
    paint: (surface) => surface.spans(1, 0, [[`${long} of ${states.length} long`], [hint, theme.muted]]),
  };
}

/** A card for each strategy. Where they do not all fit, the last one is kept, as it may be the combined signal. */
export function Strategies({ width, height }: Size): ReactElement {
  const statesOf = oncePerFrame(cardStates);
  const labels = useScene((scene) => statesOf(scene).map(({ label }) => label));
  const count = labels.length;
  if (count === 0) return <Notice title="Strategies" reason="No strategy is running. Press s to add one." />;
  const hasVotes = count > 1 && !labels.includes(COMBINED) && height >= count * LOWEST_GOOD_CARD + LOWEST_CARD;
  const across = count * (LOWEST_CARD + 1) > height && width >= 76 ? 2 : 1;
  const most = across * Math.floor(height / LOWEST_CARD);
  const shown = [...labels.keys()].filter((index) => index < most - 1 || index === count - 1);
  const more = shown.length < count ? ` ${count - shown.length} more need a larger window ` : "";
  const card =
    (index: number): PanelPainter =>
    (scene, size) => ({
      ...strategyCard(scene, statesOf(scene)[index], size),
      showsTrader: true,
      paintFoot: (row) => row.text(1, 0, index === 0 ? more : "", scene.theme.warning),
    });
  return (
    <>
      <Tiles across={across}>
        {shown.map((index) => (
          <Panel key={index} id={`strategy ${labels[index]}`} content={card(index)} />
        ))}
      </Tiles>
      {hasVotes && <Panel id="votes" content={(scene) => votesPanel(scene, statesOf(scene))} height={LOWEST_CARD} />}
    </>
  );
}
