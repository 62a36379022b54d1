import { groupVolumes, volumeProfile } from "../../../engine/flow/volume-profile.ts";
import { BOLD } from "../../../render/draw/color.ts";
import { decimalsOf, formatFixed } from "../../../render/draw/numbers.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import { drawBar } from "../../../render/plots/bars.ts";
import { steadyMaximum } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { listFacts } from "../facts.ts";
import { drawParts, membersOf } from "../members.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { formatAmount } from "../sizes.ts";
import type { FootprintGrid } from "./footprint.ts";

const TAG_WIDTH = 4;
const NUMBER_WIDTH = 7;

/** The volume of the bars in sight, on the footprint's own rows, with the point of control and the value area. */
function paintProfile(surface: Surface, scene: Scene, { bars, step, rows, highestRow }: FootprintGrid): void {
  const { theme } = scene;
  const members = membersOf(scene);
  const profile = volumeProfile(
    groupVolumes(
      bars.map((bar) => bar.rows),
      (row) => row,
    ),
  );
  if (profile === null) return;
  const { pointOfControl, valueAreaLow, valueAreaHigh } = profile;
  const plot = surface.area(0, 0, Infinity, rows);
  const hasNumbers = plot.width >= 22;
  const barWidth = plot.width - TAG_WIDTH - (hasNumbers ? NUMBER_WIDTH : 0);
  const full = steadyMaximum(Math.max(...profile.rows.map(({ total }) => total)));
  for (const { price: row, total } of profile.rows) {
    const y = highestRow - row;
    const isValue = row >= valueAreaLow && row <= valueAreaHigh;
    const hue = row === pointOfControl ? theme.hues.warning : isValue ? theme.hues.accent : theme.hues.neutral;
    const parts = members.map((_, nth) => bars.reduce((sum, bar) => sum + (bar.parts[nth].get(row)?.total ?? 0), 0));
    if (members.length > 0)
      drawParts(plot.area(TAG_WIDTH, y, Infinity, 1), theme, members, parts, {
        cells: (barWidth * total) / full,
        total,
      });
    else drawBar(plot, TAG_WIDTH, y, barWidth, total / full, row === pointOfControl ? hue.full : hue.soft);
    if (hasNumbers) plot.textRight(plot.width, y, formatAmount(scene, total), theme.muted);
  }
  plot.text(0, highestRow - valueAreaLow, "VAL", theme.accent);
  plot.text(0, highestRow - valueAreaHigh, "VAH", theme.accent);
  plot.text(0, highestRow - pointOfControl, "POC", theme.warning | BOLD);

  const price = (row: number): string => formatFixed(row * step, decimalsOf(step));
  const area = `${price(valueAreaLow)}–${price(valueAreaHigh)}`;
  surface.repeat(0, rows, surface.width, "─", theme.grid);
  listFacts(surface.area(0, rows + 1), theme, [
    ["POC", [price(pointOfControl), theme.warning]],
    [area.length + 5 <= surface.width ? "VA" : "", [area, theme.accent]],
  ]);
}

export const profilePanel = (scene: Scene, grid: FootprintGrid): PanelContent => ({
  title: panelTitle(scene.theme, "Profile"),
  paint: (surface) => paintProfile(surface, scene, grid),
});
