import { suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import { falseBreakout } from "./built-in/false-breakout.ts";
import { metaTrend } from "./built-in/meta-trend.ts";
import { multiTimeframe } from "./built-in/multi-timeframe.ts";
import { none } from "./built-in/none.ts";
import { orderflow } from "./built-in/orderflow.ts";
import { random } from "./built-in/random.ts";
import { bbrs, marketRegime } from "./built-in/regime.ts";
import type { StrategyDefinition } from "./strategy.ts";
import { type StrategySpec, splitStrategyText, strategySpec } from "./strategy-spec.ts";

const DEFINITIONS = [metaTrend, marketRegime, bbrs, multiTimeframe, falseBreakout, orderflow, random, none];

/** By name. Each has a `description` and a schema of `parameters`. */
export const BUILT_IN_STRATEGIES: ReadonlyMap<string, StrategyDefinition> = new Map(
  DEFINITIONS.map((definition) => [String(definition.name), definition]),
);

/** For programs. */
export const builtInStrategies: Readonly<Record<string, StrategyDefinition>> = Object.freeze(
  Object.fromEntries(BUILT_IN_STRATEGIES),
);

/** A built-in with its parameters: `meta-trend`, or `bbrs:timeframe=15m,squeeze=true`. */
export function parseStrategy(text: string): StrategySpec {
  const { head } = splitStrategyText(text);
  const definition = BUILT_IN_STRATEGIES.get(head.toLowerCase().replaceAll("_", "-"));
  if (definition) return strategySpec(definition, text);
  const advice = /[./\\]/.test(head)
    ? "The name of a strategy's file ends in .ts or .js."
    : suggestName(head, BUILT_IN_STRATEGIES.keys());
  throw new UserError(`There is no strategy "${head}". ${advice}`);
}
