// Each named feature of a bar as an indicator, so that `-i` can plot it.

import type { Bar } from "../flow/bar.ts";
import { FEATURES, type Feature, findFeature } from "../flow/features.ts";
import { type Calculation, defineIndicator, type IndicatorDefinition } from "./define-indicator.ts";
import type { IndicatorSpec } from "./indicator.ts";

const PRICES = ["mid", "microprice", "vamp"];
const DEPTH = {
  type: "integer",
  min: 0,
  max: 1_000_000,
  default: 0,
  description: "Levels a side; 0 is --obi-depth",
} as const;

const featureAt = (feature: Feature, depth: unknown): Feature => findFeature(`obi_${depth}`) ?? feature;

function reading({ ofBar }: Feature): Calculation<Bar> {
  const calculation = { update: ofBar, peek: ofBar, copy: () => calculation };
  return calculation;
}

function definitionOf(feature: Feature): IndicatorDefinition {
  const { name, label, description, unit, now } = feature;
  const shape = now ? "line" : "histogram";
  return defineIndicator({
    type: name,
    name: label,
    description,
    category: "volume",
    input: "bar",
    display_type: PRICES.includes(name) ? "overlay" : now ? "subplot" : "histogram",
    parameter_schema: name === "obi" ? { depth: DEPTH } : {},
    plots: [{ output: "value", shape, ...(!now && { color_by: "value" }) }],
    guides: unit === "ratio" || unit === "fraction" ? [0] : [],
    create: (parameters) => reading(featureAt(feature, Reflect.get(parameters, "depth"))),
  });
}

/** `obi_N` is a preset of `obi`. */
export const FEATURE_INDICATORS = FEATURES.filter(({ name }) => !name.startsWith("obi_")).map(definitionOf);

/** The depth that an indicator needs on its bars, where they do not always have it. */
export function obiDepthOf({ type, file, parameters }: IndicatorSpec): number | undefined {
  return type === "obi" && file === null ? findFeature(`obi_${parameters.depth}`)?.obiDepth : undefined;
}
