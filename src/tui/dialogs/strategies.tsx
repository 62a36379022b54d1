import type { ReactElement } from "react";
import { formatParameter, type ParameterSchema, readParameters } from "../../core/parameters.ts";
import { BUILT_IN_STRATEGIES } from "../../engine/strategies/catalogue.ts";
import { joinStrategyText, type StrategySpec, splitStrategyText } from "../../engine/strategies/strategy-spec.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { useDialog } from "./dialog-stack.tsx";
import { Form, type FormValues } from "./widgets/form.tsx";
import { Menu } from "./widgets/menu.tsx";
import { matching, Prompt } from "./widgets/prompt.tsx";

type Described = Pick<StrategySpec, "description" | "schema">;

const BUILT_IN_ROWS = [...BUILT_IN_STRATEGIES].map(([label, { description }]) => ({ label, detail: description }));

function defaultsOf(schema: ParameterSchema): Record<string, string> {
  const texts = Object.entries(schema).map(([name, each]) => [name, formatParameter(each, each.default ?? "")]);
  return Object.fromEntries(texts);
}

/** A built-in, or a file that is running already. */
function describe(state: ScreenState, text: string): Described | undefined {
  const builtIn = BUILT_IN_STRATEGIES.get(splitStrategyText(text).head);
  if (builtIn) return { description: builtIn.description, schema: builtIn.parameters };
  const running = state.player.timeline.traderSetup.strategies.find((spec) => spec.text === text);
  return running && { description: running.description, schema: running.schema };
}

interface StrategyFormProps extends Described {
  readonly text: string;
  /** One past the last strategy adds one. */
  readonly index: number;
  /** By default, the form alone closes. */
  onDone?(): void;
}

function StrategyForm({ text, index, description, schema, onDone }: StrategyFormProps): ReactElement {
  const { state, close } = useDialog();
  const { session } = state;
  const { head, settings } = splitStrategyText(text);
  const defaults = defaultsOf(schema);
  const apply = async (values: FormValues): Promise<void> => {
    const changed = Object.entries(values).filter(([name, value]) => value !== "" && value !== defaults[name]);
    const given = Object.fromEntries(changed);
    readParameters(schema, given, head);
    await session.setStrategies([...new Set(session.strategies.toSpliced(index, 1, joinStrategyText(head, given)))]);
    (onDone ?? close)();
  };
  const values = { ...defaults, ...settings };
  return <Form {...{ description, schema, values }} title={head} placeholders={defaults} onSubmit={apply} />;
}

function StrategyPrompt({ index }: { readonly index: number }): ReactElement {
  const { state, open, close } = useDialog();
  const text = state.session.strategies.at(index);
  return (
    <Prompt
      title={text === undefined ? "Add a strategy" : "Change the strategy"}
      width={76}
      text={text}
      placeholder="a name, or the path of your own: ./mine.ts"
      verb="next"
      search={(typed) => (/[./\\]/.test(typed) ? [] : matching(BUILT_IN_ROWS, typed))}
      onSubmit={(typed) => {
        const known = describe(state, typed);
        if (known) return open(<StrategyForm {...known} text={typed} index={index} onDone={close} />);
        return state.session.setStrategies(state.session.strategies.toSpliced(index, 1, typed)).then(close);
      }}
    />
  );
}

export function StrategiesDialog(): ReactElement {
  const { state, open } = useDialog();
  const { session } = state;
  const prompt = (index: number): void => open(<StrategyPrompt index={index} />);
  const items = session.strategies.map((text, index) => {
    const known = describe(state, text);
    return {
      label: text,
      detail: known?.description,
      change: () => (known ? open(<StrategyForm {...known} text={text} index={index} />) : prompt(index)),
      remove: () => session.setStrategies(session.strategies.toSpliced(index, 1)),
    };
  });
  return <Menu title="Strategies" addLabel="Add a strategy" items={items} onAdd={() => prompt(items.length)} />;
}
