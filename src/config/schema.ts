// The one description of the files: it gives their types, the messages about them, and the JSON Schema.
// Import it with `import type` wherever that will do, so that a start with no file never loads zod.
import { z } from "zod";
import { PARAMETER_TYPES } from "../core/parameters.ts";
import { parseDuration, parseTimeframe, WEEK } from "../core/timeframe.ts";
import { DISPLAY_TYPES } from "../engine/indicators/template.ts";
import { LINE_STYLES, THEMES } from "./chart.ts";
import { COLOR_PATTERN } from "./color.ts";
import { BAR_WIDTHS, EXTRA_PANES, LADDER_FORMS, LINE_GLYPHS, MOST_CONTRAST, SIZE_UNITS } from "./pane-look.ts";
import { TRADING_STYLES } from "./presets.ts";

// A schema's error is the words that follow "must be".
const DEPTH = 'a whole number of 1 or more, or "all"';

function textReadBy(parse: (text: string) => number, error: string): z.ZodString {
  const isRead = (text: string): boolean => {
    try {
      return parse(text) >= 0;
    } catch {
      return false;
    }
  };
  return z.string(error).refine(isRead, error);
}

const color = z.string('a colour like "#3b9cff"').regex(COLOR_PATTERN).nullish();
const ratio = z.number("a number above 0, up to 1").gt(0).lte(1).nullish();
const lineWidth = z.number("a number above 0, up to 10").gt(0).lte(10).nullish();
const timeframe = textReadBy(parseTimeframe, 'a timeframe from 1s to 1w, like "15m"');
const words = z.string("some text").regex(/\S/);
const text = z.string().nullish();
const flag = z.boolean().nullish();
const texts = z.array(words).nullish();
const value = z.union([z.number(), z.string(), z.boolean()], "a number, text, true or false");
const keptOnly = "Kept, and otherwise unused";
const dates = { created_at: text.describe(keptOnly), updated_at: text.describe(keptOnly) };

export const indicatorSchema = z.strictObject({
  name: z
    .string("a name with no colon")
    .regex(/^[^:\s]([^:]*[^:\s])?$/)
    .describe("What charts and -i call it"),
  description: text,
  indicator_type: words.describe("A type of `tapedeck config list templates`, or the path of an indicator file"),
  parameters: z.record(z.string(), value.nullable()).nullish().describe("The template's, price_column and timeframe"),
  display_type: z.enum(DISPLAY_TYPES).nullish(),
  color,
  line_style: z.enum(LINE_STYLES).nullish(),
  line_width: lineWidth,
  opacity: z.number("a number from 0 to 1").gte(0).lte(1).nullish(),
  visible: flag,
  subplot_height_ratio: ratio.describe("The height of its subplot, where that gives none"),
});

const subplotSchema = z.strictObject({
  subplot_type: words.describe("An indicator's type, or volume, obi or cvd"),
  height_ratio: ratio.describe("Its share of the height; 0.3 if left out"),
  indicators: texts,
  title: text,
  y_axis_label: text,
  show_grid: flag,
  show_legend: flag,
  background_color: color,
});

const styleSchema = z.strictObject({
  theme: z.enum([...THEMES, "plotly_dark", "plotly_white"]).nullish(),
  candlestick_up_color: color,
  candlestick_down_color: color,
  background_color: color,
  grid_color: color,
  text_color: color,
  volume_color: color,
  show_volume: flag,
  show_grid: flag,
  show_legend: flag,
  show_toolbar: flag.describe("The footer of keys"),
  font_family: text.describe(keptOnly),
  font_size: z.number().nullish().describe(keptOnly),
  ...dates,
});

const paperSchema = z.strictObject({
  cash: z.number("a number above 0").gt(0).nullish().describe("As --cash"),
  fee_bps: z.number("basis points, from 0 to 5000").gte(0).lte(5000).nullish().describe("As --fee"),
  maker_fee_bps: z.number("basis points, from -100 to 5000").gte(-100).lte(5000).nullish().describe("As --maker-fee"),
  slippage_bps: z.number("basis points, from 0 to 5000").gte(0).lte(5000).nullish().describe("As --slippage"),
  leverage: z.number("a number from 1 to 1000").gte(1).lte(1000).nullish().describe("As --leverage"),
  short: flag.describe("As --short"),
  latency: textReadBy(parseDuration, 'a duration like "100ms"').nullish().describe("As --latency"),
});

const positive = z.number("a number above 0").gt(0);
const byMarket = <Value extends z.ZodType>(value: Value) => z.record(z.string(), value).nullish();

const paneSchema = z.strictObject({
  view: words.nullish().describe("As --view"),
  market: words.nullish().describe("The instrument that it shows, if that is open"),
  timeframe: timeframe.nullish().describe("If not the chart's"),
  zoomed: words.nullish().describe("The panel that fills the pane"),
  hidden: z.record(z.string(), z.array(words).readonly()).nullish().describe("By view, the panels that are hidden"),
  groupings: z
    .record(z.string(), z.record(z.string(), positive.lte(1e9)))
    .nullish()
    .describe("By view and market, as --group"),
  obi_style: z.enum(["line", "candles", "raw"]).nullish(),
  // The rest are those of `PaneLook`.
  size_unit: z.enum(SIZE_UNITS).nullish(),
  least_notional: z.number("a number of 0 or more").gte(0).nullish(),
  single_fills: flag,
  contrast: z
    .int(`a whole number from -${MOST_CONTRAST} to ${MOST_CONTRAST}`)
    .gte(-MOST_CONTRAST)
    .lte(MOST_CONTRAST)
    .nullish(),
  column_length: z.int("whole milliseconds, from 100 to a week").gte(100).lte(WEEK).nullish(),
  ladder_form: z.enum(LADDER_FORMS).nullish(),
  bar_width: z.literal(BAR_WIDTHS).nullish(),
  line_glyphs: z.enum(LINE_GLYPHS).nullish(),
  profile: flag,
  extra_panes: z.array(z.enum(EXTRA_PANES)).nullish(),
  price_lines: byMarket(z.array(z.number())),
  vwap_anchors: byMarket(z.int("a time in epoch milliseconds").gte(0).lte(1e14)),
  centres: byMarket(z.number()),
});

export const screenSchema = z.strictObject({
  panes: z.array(paneSchema, "a list of one or two panes").min(1).max(2).nullish(),
  focus: z.literal([1, 2]).nullish().describe("The pane that keys act on"),
  stacked: flag.describe("One pane is above the other"),
  merged: z
    .array(z.array(words).min(2, "a list of two or more markets"))
    .nullish()
    .describe("The markets of each merge"),
  bell: flag.describe("Alerts ring the terminal's bell"),
});

export const configurationSchema = z
  .strictObject({
    $schema: text,
    strategy_name: words.describe('The name of this chart, like "Fade the bands"'),
    strategy_type: z.enum(TRADING_STYLES).describe("The trading style"),
    description: text,
    timeframes: z
      .array(timeframe, "a list of one or more timeframes")
      .min(1)
      .describe('The chart opens in the first, like ["15m", "1h"]'),
    layout: text.describe("main_with_subplots"),
    main_chart_height: ratio.describe("The candles' share of the height; 0.7 if left out"),
    overlay_indicators: texts.describe("Presets, or indicators as -i takes them"),
    subplot_configs: z.array(subplotSchema).nullish(),
    chart_style: styleSchema.nullish(),
    indicators: z.array(indicatorSchema).nullish().describe("Your own presets"),
    markets: texts.describe("Each as venue:symbol"),
    strategies: texts.describe("Each as -s takes it. With [], none runs"),
    combine: words.nullish().describe("As --combine"),
    alerts: texts.describe("Each as --alert takes it"),
    paper: paperSchema.nullish(),
    obi_depth: z
      .union([z.int(DEPTH).min(1), z.literal("all")], DEPTH)
      .nullish()
      .describe("As --obi-depth"),
    cvd_reset: z.enum(["never", "day"]).nullish().describe("As --cvd-reset"),
    screen: screenSchema.nullish(),
    keys: z
      .record(z.string(), z.union([z.string(), z.array(z.string())], 'a key like "f", or a list of keys').nullable())
      .nullish()
      .describe("By an action's name, its keys"),
    version: text,
    tags: texts,
    ...dates,
  })
  .meta({ title: "tapedeck configuration" });

const limitsSchema = z.strictObject({
  // The calculation fixes a parameter's type, so this is only accepted.
  type: z.enum([...PARAMETER_TYPES, "int", "float", "bool", "str", "string"]).nullish(),
  min: z.number().nullish(),
  max: z.number().nullish(),
  default: value.nullish(),
  required: flag,
  description: text,
});

export const templateSchema = z.strictObject({
  name: text,
  description: text,
  type: words.describe("The calculation that it is for, like rsi"),
  display_type: z.enum(DISPLAY_TYPES).nullish(),
  timeframe: timeframe.nullish(),
  default_parameters: z.record(z.string(), value.nullable()).nullish(),
  parameter_schema: z.record(z.string(), limitsSchema).nullish(),
  default_styling: z.strictObject({ color, line_width: lineWidth }).nullish(),
  guides: z.array(z.number()).nullish(),
});

export type Configuration = z.infer<typeof configurationSchema>;
export type SavedScreen = z.infer<typeof screenSchema>;
export type SavedPane = z.infer<typeof paneSchema>;
export type IndicatorEntry = z.infer<typeof indicatorSchema>;
export type SubplotEntry = z.infer<typeof subplotSchema>;
export type StyleEntry = z.infer<typeof styleSchema>;
export type TemplateEntry = z.infer<typeof templateSchema>;

export function jsonSchema(): object {
  return z.toJSONSchema(configurationSchema);
}
