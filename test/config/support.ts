import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { referenceChecker } from "../../src/app/config/read-configuration.ts";
import { indicatorsOf } from "../../src/config/chart.ts";
import { BUILT_IN_LIBRARY } from "../../src/config/library.ts";
import { validateConfiguration } from "../../src/config/validation/validate.ts";

export const FIXTURE = fileURLToPath(new URL("../fixtures/config-1.0.json", import.meta.url));
export const fixtureText = readFileSync(FIXTURE, "utf8");

export const MINIMAL = { strategy_name: "Mine", strategy_type: "momentum", timeframes: ["5m"] };

export const checkReferences = referenceChecker(".", BUILT_IN_LIBRARY);

export const validate = (value) =>
  validateConfiguration(typeof value === "string" ? value : JSON.stringify(value), checkReferences);

/** A chart as data that can be compared: each spec becomes its key. */
export const plain = (chart) =>
  JSON.parse(JSON.stringify(chart, (name, value) => (name === "spec" ? value.key : value)));

export const labelsOf = (chart) => indicatorsOf(chart).map(({ spec }) => spec.label);
