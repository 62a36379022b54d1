import { formatParameter, type ParameterSchema, readParameters } from "../../core/parameters.ts";
import { BUILT_IN_STRATEGIES } from "../../engine/strategies/catalogue.ts";
import { joinStrategyText, type StrategySpec, splitStrategyText } from "../../engine/strategies/strategy-spec.ts";
import type { Dialog } from "./dialog.ts";
import type { DialogContext } from "./dialog-context.ts";
import { Form } from "./widgets/form.tsx";
import { Menu } from "./widgets/menu.tsx";
import { matching, Prompt } from "./widgets/prompt.tsx";

type Described = Pick<StrategySpec, "description" | "schema">;

const BUILT_IN_ROWS = [...BUILT_IN_STRATEGIES].map(([label, { description }]) => ({ label, detail: description }));

function defaultsOf(schema: ParameterSchema): Record<string, string> {
  const texts = Object.entries(schema).map(([name, each]) => [name, formatParameter(each, each.default ?? "")]);
  return Object.fromEntries(texts);
}

/** A built-in, or a file that is running already. */
function describe({ state }: DialogContext, text: string): Described | undefined {
  const builtIn = BUILT_IN_STRATEGIES.get(splitStrategyText(text).head);
  if (builtIn) return { description: builtIn.description, schema: builtIn.parameters };
  return state.player.timeline.traderSetup.strategies.find((spec) => spec.text === text);
}

/** An index past the last strategy adds one. `opener` closes when the form does. */
function strategyForm(context: DialogContext, text: string, known: Described, index: number, opener?: Dialog): Dialog {
  const { session } = context.state;
  const { head, settings } = splitStrategyText(text);
  const defaults = defaultsOf(known.schema);
  return new Form(context.dialogs, {
    ...known,
    title: head,
    values: { ...defaults, ...settings },
    placeholders: defaults,
    async submit(values, form) {
      const changed = Object.entries(values).filter(([name, value]) => value !== "" && value !== defaults[name]);
      const given = Object.fromEntries(changed);
      readParameters(known.schema, given, head);
      await session.setStrategies([...new Set(session.strategies.toSpliced(index, 1, joinStrategyText(head, given)))]);
      context.dialogs.close(opener ?? form);
    },
  });
}

function strategyPrompt(context: DialogContext, index: number): Dialog {
  const { state, dialogs } = context;
  const text = state.session.strategies.at(index);
  return new Prompt(dialogs, {
    title: text === undefined ? "Add a strategy" : "Change the strategy",
    width: 76,
    text,
    placeholder: "a name, or the path of your own: ./mine.ts",
    verb: "next",
    search: (typed) => (/[./\\]/.test(typed) ? [] : matching(BUILT_IN_ROWS, typed)),
    submit(typed, prompt) {
      const known = describe(context, typed);
      if (known) return dialogs.open(strategyForm(context, typed, known, index, prompt));
      const texts = state.session.strategies.toSpliced(index, 1, typed);
      return state.session.setStrategies(texts).then(() => dialogs.close(prompt));
    },
  });
}

export function strategiesDialog(context: DialogContext): Dialog {
  const { state, dialogs } = context;
  const { session } = state;
  return new Menu(dialogs, {
    title: "Strategies",
    addLabel: "Add a strategy",
    add: () => dialogs.open(strategyPrompt(context, session.strategies.length)),
    items: () =>
      session.strategies.map((text, index) => {
        const known = describe(context, text);
        return {
          label: text,
          detail: known?.description,
          change: () =>
            dialogs.open(known ? strategyForm(context, text, known, index) : strategyPrompt(context, index)),
          remove: () => session.setStrategies(session.strategies.toSpliced(index, 1)),
        };
      }),
  });
}
