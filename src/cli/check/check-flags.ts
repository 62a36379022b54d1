import type { ChartFlags } from "../options/config-options.ts";
import type { DeskFlags } from "../options/desk-options.ts";
import type { SourceFlags } from "../options/source-options.ts";

export interface CheckFlags extends SourceFlags, DeskFlags, ChartFlags {
  readonly sweep?: readonly string[];
  readonly json?: boolean;
  readonly signals?: boolean;
  readonly ascii?: boolean;
}
