import { type ChartIndicator, chartIndicator, indicatorsOf, LINE_STYLES } from "../../config/chart.ts";
import { addIndicator, changeIndicator, removeIndicator } from "../../config/edit-chart.ts";
import { ParameterError, type ParameterSchema } from "../../core/parameters.ts";
import { UserError } from "../../core/user-error.ts";
import { findDefinition, parseIndicator } from "../../engine/indicators/catalogue.ts";
import type { IndicatorDefinition } from "../../engine/indicators/define-indicator.ts";
import { settingsOf, specOf, typedSettings } from "../../engine/indicators/spec.ts";
import { DISPLAY_TYPES } from "../../engine/indicators/template.ts";
import type { Dialog } from "./dialog.ts";
import type { DialogContext } from "./dialog-context.ts";
import { Form } from "./widgets/form.tsx";
import { Menu, type MenuItem } from "./widgets/menu.tsx";
import { matching, Prompt } from "./widgets/prompt.tsx";

type Texts = Readonly<Record<string, string>>;
type Look = Pick<ChartIndicator, "displayType" | "lineStyle" | "color">;

// With spaces in their names, these cannot clash with an indicator's own parameters.
const LOOK: ParameterSchema = {
  "drawn as": { type: "choice", choices: DISPLAY_TYPES, description: "Over the candles, or in a pane of its own" },
  "line style": { type: "choice", choices: LINE_STYLES, description: "How its line is drawn" },
  "line colour": { type: "text", description: "Like #3b9cff; leave it empty for the theme's" },
};

function lookTexts({ displayType, lineStyle, color }: Look): Texts {
  return { "drawn as": displayType, "line style": lineStyle, "line colour": color ?? "" };
}

function lookOf(texts: Texts): Look {
  const color = texts["line colour"];
  if (!/^(#[\da-f]{6})?$/i.test(color)) throw new ParameterError("line colour", "Write a colour like #3b9cff.");
  return {
    displayType: DISPLAY_TYPES.find((type) => type === texts["drawn as"]) ?? "overlay",
    lineStyle: LINE_STYLES.find((style) => style === texts["line style"]) ?? "solid",
    color: color.toLowerCase() || null,
  };
}

/** `before` is null for a new one, and then `opener` closes when the form does. */
function indicatorForm(
  { state, dialogs }: DialogContext,
  definition: IndicatorDefinition,
  before: ChartIndicator | null,
  opener?: Dialog,
): Dialog {
  const { template } = definition;
  const { display_type: displayType, default_styling: styling } = template;
  const defaults = typedSettings({
    template,
    parameters: template.default_parameters,
    price: "close",
    timeframe: null,
  });
  return new Form(dialogs, {
    title: template.name,
    description: template.description,
    schema: { ...settingsOf(template), ...LOOK },
    values: {
      ...(before ? typedSettings(before.spec) : { ...defaults, timeframe: template.timeframe ?? "" }),
      ...lookTexts(before ?? { displayType, lineStyle: "solid", color: styling.color }),
    },
    placeholders: { ...defaults, timeframe: "the chart's", "line colour": "the theme's" },
    submit(texts, form) {
      const given = Object.entries(texts).filter(([name, text]) => !(name in LOOK) && (text || name === "timeframe"));
      const spec = specOf(definition, Object.fromEntries(given));
      const indicator = { ...(before ?? chartIndicator(spec)), spec, ...lookOf(texts) };
      state.chart = before
        ? changeIndicator(state.chart, before.spec.key, indicator)
        : addIndicator(state.chart, indicator);
      dialogs.close(opener ?? form);
    },
  });
}

function indicatorPrompt(context: DialogContext): Dialog {
  const { state, dialogs } = context;
  const { catalogue } = state.session;
  const rows = [
    ...catalogue.definitions.map(({ template }) => ({ label: template.type, detail: template.description })),
    ...[...catalogue.presets].map(([label, spec]) => ({ label, detail: spec.label })),
  ];
  return new Prompt(dialogs, {
    title: "Add an indicator",
    width: 76,
    placeholder: "a name, or all of it: rsi:7, ema_50",
    verb: "next",
    search: (text) => matching(rows, text),
    submit(text, prompt) {
      const definition = findDefinition(text, catalogue);
      if (definition) return dialogs.open(indicatorForm(context, definition, null, prompt));
      state.chart = addIndicator(state.chart, chartIndicator(parseIndicator(text, catalogue)));
      dialogs.close(prompt);
    },
  });
}

function menuItem(context: DialogContext, indicator: ChartIndicator): MenuItem {
  const { state, dialogs } = context;
  const { spec, visible, displayType } = indicator;
  return {
    label: spec.label,
    detail: `${spec.template.name}, ${visible ? displayType : "hidden"}`,
    change() {
      const definition = findDefinition(spec.type, state.session.catalogue);
      if (!definition) throw new UserError(`Its settings were given with its file, ${spec.type}. Change them there.`);
      dialogs.open(indicatorForm(context, definition, indicator));
    },
    remove() {
      state.chart = removeIndicator(state.chart, spec.key);
    },
    toggle: {
      does: visible ? "hide" : "show",
      run() {
        state.chart = changeIndicator(state.chart, spec.key, { ...indicator, visible: !visible });
      },
    },
  };
}

export function indicatorsDialog(context: DialogContext): Dialog {
  return new Menu(context.dialogs, {
    title: "Indicators",
    addLabel: "Add an indicator",
    add: () => context.dialogs.open(indicatorPrompt(context)),
    items: () => indicatorsOf(context.state.chart).map((indicator) => menuItem(context, indicator)),
  });
}
