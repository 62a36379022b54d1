// What views are built from.

import { type ReactElement, type ReactNode, useLayoutEffect, useRef, useState } from "react";
import { formatPercent } from "../../render/draw/numbers.ts";
import type { Size } from "../../render/draw/surface.ts";
import { cursorsIn } from "../panels/members.ts";
import { noticePanel, type PanelPainter, paintPanel, paintUnfinished } from "../panels/panel.ts";
import type { Scene } from "../views/scene.ts";
import { Canvas, useScene } from "./canvas.tsx";
import { Box, type BoxProps, type DOMElement, measureElement } from "./ink.ts";

/** An equal share of the room that items of a fixed size leave. */
export const FILL = { flexGrow: 1, flexBasis: 0 } as const;

/** The id of a panel that cannot be hidden. */
export const NOTICE = "notice";

/** Some panels show other markets too. */
const refusalsIn = (scene: Scene): number =>
  cursorsIn(scene).reduce((sum, { timeline }) => sum + timeline.budget.refusals, scene.cursor.timeline.budget.refusals);

interface PanelProps extends BoxProps {
  readonly id: string;
  readonly content: PanelPainter;
}

/** A canvas with a border and a title. Without a width or a height, it fills the room that is left. */
export function Panel({ content, ...box }: PanelProps): ReactNode {
  const { id } = box;
  const [isShown, isZoomed] = useScene(({ shows, zoomed }) => [id === NOTICE || shows(id), id === zoomed]);
  if (!isShown) return null;
  return (
    <Canvas
      fillsPane={isZoomed}
      {...(box.width === undefined && box.height === undefined && FILL)}
      {...box}
      paint={(surface, scene) => {
        const before = refusalsIn(scene);
        const panel = content(scene, { width: surface.width - 2, height: surface.height - 2 });
        paintPanel(surface, panel, scene.theme.border);
        const progress = panel.showsTrader ? scene.traderProgress : null;
        if (refusalsIn(scene) > before) paintUnfinished(surface, scene.theme, "working…");
        else if (progress !== null) paintUnfinished(surface, scene.theme, `strategies ${formatPercent(progress, 0)}`);
        return panel.targets;
      }}
    />
  );
}

/** In place of a view that has nothing to show. */
export function Notice({ title, reason }: { readonly title: string; readonly reason: string }): ReactElement {
  return <Panel id={NOTICE} content={({ theme }) => noticePanel(theme, title, reason)} />;
}

/** Equal parts of the room, `across` in a row. Those of a shorter last row are wider. */
export function Tiles({
  across,
  children: all,
}: {
  readonly across: number;
  readonly children: ReactElement<PanelProps>[];
}): ReactNode {
  const isShown = useScene(({ shows }) => all.map(({ props }) => shows(props.id)));
  const children = all.filter((_, index) => isShown[index]);
  if (children.length === 0) return null;
  const rows = children.flatMap((first, index) =>
    index % across > 0 ? (
      []
    ) : (
      <Box key={first.key} {...FILL}>
        {children.slice(index, index + across)}
      </Box>
    ),
  );
  return (
    <Box {...FILL} flexDirection="column">
      {rows}
    </Box>
  );
}

/** A column that fills the room that is left, and hands its size to what is in it, which chooses what fits. */
export function Measured({ children }: { children(size: Size): ReactNode }): ReactElement {
  const box = useRef<DOMElement>(null);
  const [size, setSize] = useState<Size | null>(null);
  useLayoutEffect(() => {
    const measured = box.current && measureElement(box.current);
    if (measured?.width !== size?.width || measured?.height !== size?.height) setSize(measured);
  });
  return (
    <Box ref={box} {...FILL} flexDirection="column">
      {size && children(size)}
    </Box>
  );
}

/** For work that several panels share. Every frame has a scene of its own. */
export function oncePerFrame<T>(compute: (scene: Scene) => T): (scene: Scene) => T {
  let last: { readonly scene: Scene; readonly value: T; readonly wentShort: boolean } | undefined;
  return (scene) => {
    const before = refusalsIn(scene);
    if (last?.scene !== scene) last = { scene, value: compute(scene), wentShort: refusalsIn(scene) > before };
    // Then each panel that uses it is unfinished, and not the first alone.
    else if (last.wentShort) scene.cursor.timeline.budget.refusals++;
    return last.value;
  };
}
