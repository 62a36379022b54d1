// A user's file runs on the thread that loads it, so only a sandbox's host may do that.
import { timeframeOf } from "../../core/timeframe.ts";
import type { Bar } from "../../engine/flow/bar.ts";
import { BUILT_IN_INDICATORS, requireDefinition } from "../../engine/indicators/catalogue.ts";
import type { IndicatorDefinition } from "../../engine/indicators/define-indicator.ts";
import type { IndicatorColumns, IndicatorSpec } from "../../engine/indicators/indicator.ts";
import { specOf, typedSettings } from "../../engine/indicators/spec.ts";
import { atArmsLength, userIndicator } from "../../engine/indicators/user-indicator.ts";
import { describeUserError } from "./describe-user-error.ts";
import { importUserFile } from "./import-user-file.ts";
import { Guard } from "./sandbox/guard.ts";

/** All of a spec that is plain data, and so can go to another thread. */
export type IndicatorDescription = Omit<IndicatorSpec, "create">;

export function indicatorDescription({ create: _, ...plain }: IndicatorSpec): IndicatorDescription {
  return plain;
}

/** The indicator in a user's file. What it throws later is shown with the file's own line number. */
export async function importIndicator(file: string): Promise<IndicatorDefinition> {
  const definition = userIndicator(await importUserFile(file), file);
  return { ...atArmsLength(definition, (error) => describeUserError(error, file)), file };
}

function guarded(columns: IndicatorColumns, guard: Guard): IndicatorColumns {
  const on = <Result>(bar: Bar, work: () => Result): Result => guard.run(work, timeframeOf(bar), bar.end);
  return {
    update: (bar) => on(bar, () => columns.update(bar)),
    peek: (bar) => on(bar, () => columns.peek(bar)),
    copy() {
      const twin = guard.run(() => columns.copy());
      return twin && guarded(twin, guard);
    },
  };
}

/** The spec that was described, with its code. */
export async function loadIndicator(described: IndicatorDescription): Promise<IndicatorSpec> {
  const { file, type, template, name, key } = described;
  const definition = file === null ? requireDefinition(type, BUILT_IN_INDICATORS) : await importIndicator(file);
  const { create } = specOf({ ...definition, template, readyAt: () => 1 }, typedSettings(described), name);
  if (file === null) return { ...described, create };
  const guard = Guard.of(file, key);
  return { ...described, create: () => guard.run(() => guarded(create(), guard)) };
}
