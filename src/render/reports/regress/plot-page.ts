import type { PlotData } from "../../../research/regress/plot-data.ts";
import type { PlotKind, ResidualKind } from "../../../research/regress/plot-kinds.ts";
import type { Size } from "../../draw/surface.ts";
import type { Theme } from "../../draw/theme.ts";
import { diagnosticsSheet } from "./diagnostics-sheet.ts";
import { influenceSheet, leverageSheet } from "./influence-sheets.ts";
import { printSheet, type Sheet } from "./sheet.ts";
import { ccprSheet, fitSheet, partialSheet } from "./term-sheets.ts";

const SHEETS: Record<PlotKind, (data: PlotData, theme: Theme, residuals: readonly ResidualKind[]) => Sheet[]> = {
  fit: (data, theme) => [fitSheet(data.fit(), theme)],
  diagnostics: (data, theme, residuals) => residuals.map((kind) => diagnosticsSheet(data.diagnostics(kind), theme)),
  influence: (data, theme) => [influenceSheet(data.influence(), theme)],
  leverage: (data, theme) => [leverageSheet(data.influence(), theme)],
  partial: (data, theme) => [partialSheet(data.partial(), theme)],
  ccpr: (data, theme) => [ccprSheet(data.ccpr(), theme)],
};

export function plotPage(
  kind: PlotKind,
  data: PlotData,
  residuals: readonly ResidualKind[],
  theme: Theme,
  size: Size,
): string {
  return SHEETS[kind](data, theme, residuals)
    .map((sheet) => printSheet(sheet, theme, size))
    .join("\n\n");
}
