import { findDefinition, indicatorFileOf, typesIn } from "../../engine/indicators/catalogue.ts";
import { DEFAULT_MAIN_HEIGHT, FLOW_SUBPLOTS } from "../chart.ts";
import { colorDistance } from "../color.ts";
import { fitRatios, sumOfRatios } from "../edit-chart.ts";
import { flowOf, heightOf, importStyle } from "../import-chart.ts";
import type { JsonPath } from "../json-text.ts";
import { type Library, lookUp } from "../library.ts";
import type { SubplotEntry } from "../schema.ts";
import { errorAt, infoAt, type Remark, unknownName, warningAt } from "./finding.ts";
import type { Subject } from "./subject.ts";

const WELL_UNDER_ONE = 0.8;
const ALIKE_WITHIN = 32;
const PATHS_OF_HEIGHTS = /^main_chart_height|^subplot_configs\[\d+\](\.height_ratio|\.subplot_type)?$/;
const LAYOUT = "main_with_subplots";

export function heightRatios({ draft, library, hasFaultAt }: Subject): Remark[] {
  const subplots = draft.subplot_configs ?? [];
  if (subplots.length === 0 || hasFaultAt(PATHS_OF_HEIGHTS)) return [];
  const ratios = [draft.main_chart_height ?? DEFAULT_MAIN_HEIGHT, ...subplots.map((entry) => heightOf(entry, library))];
  const sum = sumOfRatios(ratios);
  const path = ["main_chart_height"];
  const message = `The heights add up to ${sum} (${ratios.join(" + ")})`;
  if (sum < WELL_UNDER_ONE) {
    return [infoAt(path, `${message}, well under 1.`, "They are stretched alike to fill the screen.")];
  }
  if (sum <= 1) return [];
  const fitted = fitRatios(ratios);
  const edits = fitted.map((set, index) => ({
    path: index === 0 ? path : ["subplot_configs", index - 1, "height_ratio"],
    set,
  }));
  const fix = { description: `scale the heights to ${fitted.join(" + ")}`, edits };
  return [errorAt(path, `${message}, which is more than 1.`, "Lower the main height or a subplot's.", fix)];
}

export function chartStyle({ draft }: Subject): Remark[] {
  const { upColor, downColor } = importStyle(draft.chart_style ?? {});
  if (upColor === null || downColor === null || colorDistance(upColor, downColor) >= ALIKE_WITHIN) return [];
  const message = `Rising (${upColor}) and falling (${downColor}) candles look alike.`;
  return [warningAt(["chart_style", "candlestick_down_color"], message, "Change one of the two.")];
}

function emptySubplot(type: string, path: JsonPath, library: Library): Remark {
  const suggestion = "List its indicators, or remove it.";
  try {
    return warningAt(path, `This subplot is empty, so it shows ${lookUp(type, library).spec.label}.`, suggestion);
  } catch {
    return errorAt(path, `This subplot is empty, and ${type} has no defaults to show.`, suggestion);
  }
}

function faultsOfSubplot(entry: SubplotEntry, path: JsonPath, library: Library): Remark[] {
  const { subplot_type: type, indicators } = entry;
  if (flowOf(entry)) return [];
  if (findDefinition(type, library.catalogue)) return indicators?.length ? [] : [emptySubplot(type, path, library)];
  if (indicatorFileOf(type) !== null) return [];
  const known = [...new Set([...typesIn(library.catalogue), ...FLOW_SUBPLOTS])];
  return [unknownName([...path, "subplot_type"], "subplot type", type, known)];
}

function misplaced({ spec, path, isOverlay, displayType }: Subject["drawn"][number]): Remark[] {
  if (isOverlay === (displayType === "overlay")) return [];
  const [message, suggestion] = isOverlay
    ? [`${spec.label} is not on the scale of prices, so it gets a subplot.`, "Move it to subplot_configs."]
    : [`${spec.label} is an overlay, but is in a subplot.`, "Move it to overlay_indicators."];
  return [warningAt(path, message, suggestion)];
}

function otherLayout(layout: string): Remark[] {
  if (layout === LAYOUT) return [];
  const message = `The layout "${layout}" is drawn as ${LAYOUT}, the only one.`;
  return [warningAt(["layout"], message, "Leave the key out.")];
}

export function subplotConfig({ draft, library, drawn }: Subject): Remark[] {
  return [
    ...(draft.subplot_configs ?? []).flatMap((entry, index) =>
      faultsOfSubplot(entry, ["subplot_configs", index], library),
    ),
    ...drawn.flatMap(misplaced),
    ...otherLayout(draft.layout ?? LAYOUT),
  ];
}
