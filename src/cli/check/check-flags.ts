import type { ChartFlags } from "../options/config-options.ts";
import type { SourceFlags } from "../options/source-options.ts";
import type { TraderFlags } from "../options/trader-options.ts";

export interface CheckFlags extends SourceFlags, TraderFlags, ChartFlags {
  readonly sweep?: readonly string[];
  readonly json?: boolean;
  readonly signals?: boolean;
  readonly ascii?: boolean;
}
