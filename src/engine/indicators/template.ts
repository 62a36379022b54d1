import type { ParameterSchema, ParameterValues } from "../../core/parameters.ts";

export const DISPLAY_TYPES = ["overlay", "subplot", "histogram"] as const;
export type DisplayType = (typeof DISPLAY_TYPES)[number];

export const CATEGORIES = ["trend", "momentum", "volatility", "volume", "support_resistance"] as const;
export type Category = (typeof CATEGORIES)[number];

/** One output that a chart draws. */
export interface Plot {
  readonly output: string;
  /** A histogram is bars from zero, and dots are not joined. */
  readonly shape: "line" | "histogram" | "dots";
  /** It supports the main line, and is drawn fainter or in a second colour. */
  readonly secondary?: boolean;
  /** It always has the up or the down colour. */
  readonly hue?: "up" | "down";
  /** The output whose sign chooses between the up and the down colour. */
  readonly color_by?: string;
}

/** All that can be said of an indicator without running it. It is plain data, with the keys of configuration files. */
export interface IndicatorTemplate {
  /** What `-i` calls it: `bollinger_bands`. For a user's file given by its path, that path. */
  readonly type: string;
  readonly name: string;
  /** For legends: `BB`. */
  readonly short_name: string;
  readonly description: string;
  readonly category: Category;
  /** `price` is one number a bar, which the user may choose. */
  readonly input: "price" | "bar";
  readonly display_type: DisplayType;
  /** Null for the chart's. */
  readonly timeframe: string | null;
  readonly parameter_schema: ParameterSchema;
  readonly default_parameters: ParameterValues;
  /** A null colour leaves the choice to the theme. */
  readonly default_styling: { readonly color: string | null; readonly line_width: number };
  readonly outputs: readonly string[];
  /** The first is the one whose value a legend shows. */
  readonly plots: readonly Plot[];
  /** Null to fit the values. */
  readonly scale: { readonly min: number; readonly max: number } | null;
  /** Levels that get a faint line. */
  readonly guides: readonly number[];
}
