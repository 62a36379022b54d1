// A user's file runs on the thread that calls these, so only a sandbox's host may give them one.

import { parse } from "node:path";
import { timeframeOf } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { parseStrategy } from "../../engine/strategies/catalogue.ts";
import { SLOW_UPDATE } from "../../engine/strategies/latency-meter.ts";
import { defineStrategy, isDefinition, type Strategy } from "../../engine/strategies/strategy.ts";
import { type StrategySpec, splitStrategyText, strategySpec } from "../../engine/strategies/strategy-spec.ts";
import { describeUserError } from "./describe-user-error.ts";
import { importUserFile } from "./import-user-file.ts";
import { Guard } from "./sandbox/guard.ts";
import { type Fault, faultOf } from "./sandbox/protocol.ts";

const IDLE = defineStrategy({ warmUp: 1, create: () => ({ onBar: () => null }) });

function guardedRun(strategy: Strategy, guard: Guard): Strategy {
  let [lastBar, lastTrade] = [0, 0];
  const { onOtherBar, onTrade, onFill, values } = strategy;
  return {
    onBar(bar, book, context) {
      lastBar = bar.end;
      return guard.run(() => strategy.onBar(bar, book, context), timeframeOf(bar), bar.end);
    },
    onOtherBar: onOtherBar && ((bar, span) => guard.run(() => onOtherBar.call(strategy, bar, span), span, bar.end)),
    onTrade:
      onTrade &&
      ((trade) => {
        const span = trade.time - lastTrade;
        lastTrade = trade.time;
        return guard.run(() => onTrade.call(strategy, trade), span, trade.time);
      }),
    onFill: onFill && ((fill) => guard.run(() => onFill.call(strategy, fill), 0, fill.time)),
    values: values && (() => guard.run(() => values.call(strategy), 0, lastBar)),
  };
}

function guarded(spec: StrategySpec, guard: Guard): StrategySpec {
  const { create, wholeArray } = spec;
  return {
    ...spec,
    create: () => guard.run(() => guardedRun(create(), guard)),
    wholeArray: wholeArray && ((bars) => guard.runFor(SLOW_UPDATE * bars.length, () => wholeArray(bars))),
  };
}

/**
 * Loads what `text` names once, for a function that makes it with any parameters. What has one of `faults` is not run,
 * and comes back switched off.
 */
export async function loadStrategyMaker(
  text: string,
  faults: readonly Fault[] = [],
): Promise<(text: string) => StrategySpec> {
  const { head: file, isFile } = splitStrategyText(text);
  if (!isFile) return parseStrategy;
  const origin = { name: parse(file).name, file, describeError: (error: unknown) => describeUserError(error, file) };
  const ofFile = faultOf(faults, file, null);
  if (ofFile) return (chosen) => ({ ...strategySpec(IDLE, file, origin), text: chosen, fault: ofFile.reason });

  const exported = await importUserFile(file);
  if (!isDefinition(exported)) {
    throw new UserError(
      `${file} holds no strategy. It needs: export default defineStrategy({ warmUp, create }), ` +
        "or signals in place of create.",
    );
  }
  return (chosen) => {
    const fault = faultOf(faults, file, chosen);
    const { name, description, parameters } = exported;
    if (fault)
      return { ...strategySpec({ ...IDLE, name, description, parameters }, chosen, origin), fault: fault.reason };
    const guard = Guard.of(file, chosen);
    return guarded(
      guard.run(() => strategySpec(exported, chosen, origin)),
      guard,
    );
  };
}

/** A built-in or a user's file, with its parameters: `bbrs:timeframe=15m`, `./mine.ts:period=9`. */
export async function loadStrategy(text: string, faults: readonly Fault[] = []): Promise<StrategySpec> {
  return (await loadStrategyMaker(text, faults))(text);
}

export const isUsersFile = (text: string): boolean => splitStrategyText(text).isFile;
