import type { ReactElement } from "react";
import { clamp, type Size } from "../../render/draw/surface.ts";
import { useScene } from "../ink/canvas.tsx";
import { Box } from "../ink/ink.ts";
import { FILL, Notice, oncePerFrame, Panel } from "../ink/panel.tsx";
import { absence, contentsOf } from "../panels/contents.ts";
import { formatPrice } from "../panels/digits.ts";
import { BAR_WIDTH, footprintGrid, footprintPanel, SUMMARY_HEIGHT } from "../panels/footprint/footprint.ts";
import { profilePanel } from "../panels/footprint/profile.ts";
import { sizeCvdPanel } from "../panels/footprint/size-cvd.ts";

export function Footprint({ width, height }: Size): ReactElement {
  const gutter = useScene(({ cursor, digits }) => Math.max(8, formatPrice(cursor.market.lastPrice, digits).length + 2));
  const [hasBars, hasProfile, hasCvd] = useScene(({ shows }) => ["footprint", "profile", "size-cvd"].map(shows));
  const hasTop = hasBars || hasProfile;
  const cvdHeight = !hasTop ? height : height < 20 || !hasCvd ? 0 : clamp(height / 4.5, 6, 14);
  const leastProfile = !hasProfile || (hasBars && width < 72) ? 0 : clamp(width / 7, 18, 36);
  const bars = Math.max(1, Math.floor((width - leastProfile - 2 - gutter) / BAR_WIDTH));
  const gridOf = oncePerFrame((scene) =>
    footprintGrid(scene, bars, height - (hasTop ? cvdHeight : 0) - 2 - SUMMARY_HEIGHT),
  );
  const reason = useScene((scene) => {
    if (!contentsOf(scene).hasTrades) return "The footprint needs trades, and this source has none.";
    return gridOf(scene).bars.length > 0 ? null : absence(scene.cursor, "There is no trade in these bars.");
  });
  if (reason) return <Notice title="Footprint" reason={reason} />;
  // The profile gets what a whole number of bars leaves.
  return (
    <>
      <Box {...FILL}>
        <Panel
          id="footprint"
          content={(scene, size) => footprintPanel(scene, gridOf(scene), size.width - gutter)}
          width={leastProfile > 0 ? 2 + gutter + bars * BAR_WIDTH : "100%"}
        />
        {leastProfile > 0 && <Panel id="profile" content={(scene) => profilePanel(scene, gridOf(scene))} />}
      </Box>
      {cvdHeight > 0 && <Panel id="size-cvd" content={sizeCvdPanel} height={cvdHeight} />}
    </>
  );
}
