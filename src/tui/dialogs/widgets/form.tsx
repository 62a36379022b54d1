import { type ReactElement, useState } from "react";
import { describeParameter, type Parameter, ParameterError, type ParameterSchema } from "../../../core/parameters.ts";
import { useKeys } from "../dialog-stack.tsx";
import { DialogFrame, type Hint, useTextRoom } from "./dialog-frame.tsx";
import { useAttempt, useSelection } from "./hooks.ts";
import { type Line, padTo, paragraph, widest } from "./lines.ts";
import { editField, fieldLine, type TextField, textField } from "./text-field.ts";

const ADVICE_ROWS = 2;
const ROWS_FOR_DESCRIPTION = 12;

export type FormValues = Readonly<Record<string, string>>;

interface FormProps {
  readonly title: string;
  readonly description: string;
  readonly schema: ParameterSchema;
  /** The text that each field starts with. */
  readonly values: FormValues;
  /** What an empty field stands for. */
  readonly placeholders: FormValues;
  /** A `ParameterError` is shown at its field. */
  onSubmit(values: FormValues): void | Promise<void>;
}

/** Undefined where the value is typed. */
const choicesOf = ({ type, choices }: Parameter): readonly string[] | undefined =>
  type === "boolean" ? ["false", "true"] : choices;

function adviceOn(parameter: Parameter): string {
  const accepts = choicesOf(parameter)?.join(", ") ?? (parameter.type === "text" ? "" : describeParameter(parameter));
  return [parameter.description, accepts && `(${accepts})`].filter(Boolean).join(" ");
}

/** A field for each parameter of a schema. */
export function Form({ title, description, schema, values, placeholders, onSubmit }: FormProps): ReactElement {
  const room = useTextRoom(68);
  const names = Object.keys(schema);
  const [fields, setFields] = useState(() => names.map((name) => textField(values[name], true)));
  const selection = useSelection(names.length);
  const [field, parameter] = [fields[selection.index], schema[names[selection.index]]];
  const choices = choicesOf(parameter);

  const setField = (edited: TextField): void => setFields(fields.with(selection.index, edited));
  const focus = (index: number): void => {
    selection.select(index);
    setFields(fields.with(index, textField(fields[index].text, true)));
  };
  const attempt = useAttempt(room.width, (error) => {
    if (error instanceof ParameterError && names.includes(error.parameter)) focus(names.indexOf(error.parameter));
  });
  useKeys((key, input) => {
    if (attempt.isBusy) return;
    attempt.clear();
    const moved = selection.move(key);
    if (moved !== null) focus(moved);
    else if (key === "enter") {
      attempt.run(() => onSubmit(Object.fromEntries(names.map((name, index) => [name, fields[index].text.trim()]))));
    } else if (!choices) setField(editField(field, input));
    else if (key === "left" || key === "right" || key === "space") {
      setField(textField(choices.at((choices.indexOf(field.text) + (key === "left" ? -1 : 1)) % choices.length)));
    }
  });

  const column = Math.min(widest(names), Math.floor(room.width / 2));
  const lineAt = (index: number): Line => {
    const label = `${padTo(names[index], column)}  `;
    const { text } = fields[index];
    const empty: Line = [[text === "" ? (placeholders[names[index]] ?? "") : "", "muted"]];
    if (index !== selection.index) return [[`  ${label}`], [text], ...empty];
    const value: Line = choices ? [[`‹ ${text} ›`, "strong"]] : fieldLine(field, room.width - column - 4);
    return [[`› ${label}`, attempt.hasFailed ? "error" : "accent"], ...value, ...empty];
  };
  const hasDescription = description !== "" && room.height >= ROWS_FOR_DESCRIPTION;
  const head = hasDescription ? [...paragraph(description, room.width, "muted", 2), []] : [];
  const advice =
    attempt.lines.length > 0 ? attempt.lines : paragraph(adviceOn(parameter), room.width, "muted", ADVICE_ROWS);
  const foot = [[], ...advice, ...Array.from({ length: ADVICE_ROWS - advice.length }, () => [])];
  const { visible, position } = selection.scroll(room.height - head.length - foot.length);
  const change: Hint[] = choices ? [["←→", "change"]] : [];
  const hints: Hint[] = [["Enter", "apply"], ["Esc", "cancel"], ["↑↓", "field"], ...change];
  const lines = [...head, ...visible.map(lineAt), ...foot];
  return <DialogFrame title={title} room={room} hints={hints} position={position} lines={lines} />;
}
