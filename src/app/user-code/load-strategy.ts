import { parse } from "node:path";
import { UserError } from "../../core/user-error.ts";
import { parseStrategy } from "../../engine/strategies/catalogue.ts";
import type { StrategyDefinition } from "../../engine/strategies/strategy.ts";
import { type StrategySpec, splitStrategyText, strategySpec } from "../../engine/strategies/strategy-spec.ts";
import { describeUserError } from "./describe-user-error.ts";
import { importUserFile } from "./import-user-file.ts";

function isDefinition(exported: unknown): exported is StrategyDefinition {
  if (typeof exported !== "object" || exported === null) return false;
  const { parameters, create, signals } = exported as Partial<StrategyDefinition>;
  return parameters?.maxGap !== undefined && (typeof create === "function" || typeof signals === "function");
}

/** Loads what `text` names once, for a function that makes it with any parameters. */
export async function loadStrategyMaker(text: string): Promise<(text: string) => StrategySpec> {
  const { head: file, isFile } = splitStrategyText(text);
  if (!isFile) return parseStrategy;
  const exported = await importUserFile(file);
  if (!isDefinition(exported)) {
    throw new UserError(
      `${file} holds no strategy. It needs: export default defineStrategy({ warmUp, create }), ` +
        "or signals in place of create.",
    );
  }
  const describeError = (error: unknown): string => describeUserError(error, file);
  return (chosen) => strategySpec(exported, chosen, { name: parse(file).name, file, describeError });
}

/** A built-in or a user's file, with its parameters: `bbrs:timeframe=15m`, `./mine.ts:period=9`. */
export async function loadStrategy(text: string): Promise<StrategySpec> {
  return (await loadStrategyMaker(text))(text);
}
