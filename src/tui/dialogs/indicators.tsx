import type { ReactElement } from "react";
import { type ChartIndicator, chartIndicator, indicatorsOf, LINE_STYLES } from "../../config/chart.ts";
import { addIndicator, changeIndicator, removeIndicator } from "../../config/edit-chart.ts";
import { ParameterError, type ParameterSchema } from "../../core/parameters.ts";
import { UserError } from "../../core/user-error.ts";
import { findDefinition, parseIndicator } from "../../engine/indicators/catalogue.ts";
import type { IndicatorDefinition } from "../../engine/indicators/define-indicator.ts";
import { settingsOf, specOf, typedSettings } from "../../engine/indicators/spec.ts";
import { DISPLAY_TYPES } from "../../engine/indicators/template.ts";
import { useDialog } from "./dialog-stack.tsx";
import { Form, type FormValues } from "./widgets/form.tsx";
import { Menu, type MenuItem } from "./widgets/menu.tsx";
import { matching, Prompt } from "./widgets/prompt.tsx";

type Look = Pick<ChartIndicator, "displayType" | "lineStyle" | "color">;

// With spaces in their names, these cannot clash with an indicator's own parameters.
const LOOK: ParameterSchema = {
  "drawn as": { type: "choice", choices: DISPLAY_TYPES, description: "Over the candles, or in a pane of its own" },
  "line style": { type: "choice", choices: LINE_STYLES, description: "How its line is drawn" },
  "line colour": { type: "text", description: "Like #3b9cff; leave it empty for the theme's" },
};

function lookTexts({ displayType, lineStyle, color }: Look): FormValues {
  return { "drawn as": displayType, "line style": lineStyle, "line colour": color ?? "" };
}

function lookOf(texts: FormValues): Look {
  const color = texts["line colour"];
  if (!/^(#[\da-f]{6})?$/i.test(color)) throw new ParameterError("line colour", "Write a colour like #3b9cff.");
  return {
    displayType: DISPLAY_TYPES.find((type) => type === texts["drawn as"]) ?? "overlay",
    lineStyle: LINE_STYLES.find((style) => style === texts["line style"]) ?? "solid",
    color: color.toLowerCase() || null,
  };
}

interface IndicatorFormProps {
  readonly definition: IndicatorDefinition;
  /** Absent for a new one. */
  readonly before?: ChartIndicator;
  /** By default, the form alone closes. */
  onDone?(): void;
}

function IndicatorForm({ definition, before, onDone }: IndicatorFormProps): ReactElement {
  const { state, close } = useDialog();
  const { template } = definition;
  const { display_type: displayType, default_styling: styling, default_parameters: parameters } = template;
  const defaults = typedSettings({ template, parameters, price: "close", timeframe: null });
  const apply = (texts: FormValues): void => {
    const given = Object.entries(texts).filter(([name, text]) => !(name in LOOK) && (text || name === "timeframe"));
    const spec = specOf(definition, Object.fromEntries(given));
    const edited = { ...(before ?? chartIndicator(spec)), spec, ...lookOf(texts) };
    state.chart = before ? changeIndicator(state.chart, before.spec.key, edited) : addIndicator(state.chart, edited);
    (onDone ?? close)();
  };
  return (
    <Form
      title={template.name}
      description={template.description}
      schema={{ ...settingsOf(template), ...LOOK }}
      values={{
        ...(before ? typedSettings(before.spec) : { ...defaults, timeframe: template.timeframe ?? "" }),
        ...lookTexts(before ?? { displayType, lineStyle: "solid", color: styling.color }),
      }}
      placeholders={{ ...defaults, timeframe: "the chart's", "line colour": "the theme's" }}
      onSubmit={apply}
    />
  );
}

function IndicatorPrompt(): ReactElement {
  const { state, open, close } = useDialog();
  const { catalogue } = state.session;
  const rows = [
    ...catalogue.definitions.map(({ template }) => ({ label: template.type, detail: template.description })),
    ...[...catalogue.presets].map(([label, spec]) => ({ label, detail: spec.label })),
  ];
  return (
    <Prompt
      title="Add an indicator"
      width={76}
      placeholder="a name, or all of it: rsi:7, ema_50"
      verb="next"
      search={(text) => matching(rows, text)}
      onSubmit={(text) => {
        const definition = findDefinition(text, catalogue);
        if (definition) return open(<IndicatorForm definition={definition} onDone={close} />);
        state.chart = addIndicator(state.chart, chartIndicator(parseIndicator(text, catalogue)));
        close();
      }}
    />
  );
}

export function IndicatorsDialog(): ReactElement {
  const { state, open } = useDialog();
  const items = indicatorsOf(state.chart).map((indicator): MenuItem => {
    const { spec, visible, displayType } = indicator;
    return {
      label: spec.label,
      detail: `${spec.template.name}, ${visible ? displayType : "hidden"}`,
      change() {
        const definition = findDefinition(spec.type, state.session.catalogue);
        if (!definition) throw new UserError(`Its settings were given with its file, ${spec.type}. Change them there.`);
        open(<IndicatorForm definition={definition} before={indicator} />);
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
  });
  return <Menu title="Indicators" addLabel="Add an indicator" items={items} onAdd={() => open(<IndicatorPrompt />)} />;
}
