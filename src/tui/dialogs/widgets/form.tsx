import type { ReactElement } from "react";
import { describeParameter, type Parameter, type ParameterSchema } from "../../../core/parameters.ts";
import type { Size } from "../../../render/draw/surface.ts";
import type { Toned } from "../../app/ink/tone.tsx";
import { type Dialog, type DialogInput, keyName } from "../dialog.ts";
import type { DialogStack } from "../dialog-stack.ts";
import { Attempt } from "./attempt.ts";
import { DialogFrame, FRAME_COLUMNS, FRAME_ROWS, type Hint } from "./dialog-frame.tsx";
import { fieldParts, padTo, paragraph, widest } from "./lines.ts";
import { Selection } from "./selection.ts";
import { TextField } from "./text-field.ts";

const ADVICE_ROWS = 2;
const ROOM_FOR_DESCRIPTION = 14;

export interface FormSetup {
  readonly title: string;
  readonly description: string;
  readonly schema: ParameterSchema;
  /** The text that each field starts with. */
  readonly values: Readonly<Record<string, string>>;
  /** What an empty field stands for. */
  readonly placeholders?: Readonly<Record<string, string>>;
  /** A `ParameterError` is shown at its field. */
  submit(values: Readonly<Record<string, string>>, form: Dialog): void | Promise<void>;
}

interface Field {
  readonly name: string;
  readonly parameter: Parameter;
  /** Null where the value is typed. */
  readonly choices: readonly string[] | null;
  text: TextField;
}

function fieldOf(name: string, parameter: Parameter, text = ""): Field {
  const choices = parameter.type === "boolean" ? ["false", "true"] : (parameter.choices ?? null);
  return { name, parameter, choices, text: new TextField(text) };
}

function adviceOn({ parameter, choices }: Field): string {
  const takes = choices ? choices.join(", ") : parameter.type === "text" ? "" : describeParameter(parameter);
  return [parameter.description, takes && `(${takes})`].filter(Boolean).join(" ");
}

/** A field for each parameter of a schema. */
export class Form implements Dialog {
  readonly width = 68;
  private readonly fields: readonly Field[];
  private readonly selection = new Selection();
  private readonly attempt: Attempt;

  constructor(
    stack: DialogStack,
    private readonly setup: FormSetup,
  ) {
    this.fields = Object.entries(setup.schema).map(([name, parameter]) => fieldOf(name, parameter, setup.values[name]));
    this.attempt = new Attempt(stack, this, (name) => this.focusOn(name));
    this.field.text.selectAll();
  }

  handle(input: DialogInput): void {
    const key = keyName(input);
    const { field } = this;
    if (this.attempt.isBusy) return;
    this.attempt.error = null;
    if (key === "enter") this.attempt.run(() => this.setup.submit(this.values(), this));
    else if (this.selection.move(key, this.fields.length)) this.field.text.selectAll();
    else if (field.choices === null) field.text.handle(input);
    else if (key === "left" || key === "right" || key === "space") {
      const next = field.choices.indexOf(field.text.text) + (key === "left" ? -1 : 1);
      field.text = new TextField(field.choices.at(next % field.choices.length));
    }
  }

  render(room: Size): ReactElement {
    const { title, description } = this.setup;
    const width = room.width - FRAME_COLUMNS;
    const hasDescription = description !== "" && room.height >= ROOM_FOR_DESCRIPTION;
    const head = hasDescription ? [...paragraph(description, width, "muted", 2), []] : [];
    const news = this.attempt.lines(width, 4);
    const advice = news.length > 0 ? news : paragraph(adviceOn(this.field), width, "muted", ADVICE_ROWS);
    const foot = [[], ...advice, ...Array.from({ length: ADVICE_ROWS - advice.length }, () => [])];
    const visible = this.selection.visible(this.fields.length, room.height - FRAME_ROWS - head.length - foot.length);
    const change: Hint[] = this.field.choices ? [["←→", "change"]] : [];
    return (
      <DialogFrame
        title={title}
        room={room}
        hints={[["Enter", "apply"], ["Esc", "cancel"], ["↑↓", "field"], ...change]}
        position={this.selection.position(this.fields.length, visible.length)}
        columns={[[...head, ...visible.map((index) => this.line(this.fields[index], width)), ...foot]]}
      />
    );
  }

  private get field(): Field {
    return this.fields[this.selection.index];
  }

  private values(): Record<string, string> {
    return Object.fromEntries(this.fields.map(({ name, text }) => [name, text.text.trim()]));
  }

  private focusOn(name: string): void {
    const index = this.fields.findIndex((field) => field.name === name);
    if (index >= 0) this.selection.index = index;
    this.field.text.selectAll();
  }

  private line(field: Field, width: number): Toned[] {
    const column = Math.min(widest(this.fields.map(({ name }) => name)), Math.floor(width / 2));
    const label = `${padTo(field.name, column)}  `;
    const { text } = field.text;
    const placeholder: Toned = [text === "" ? (this.setup.placeholders?.[field.name] ?? "") : "", "muted"];
    if (field !== this.field) return [[`  ${label}`], [text], placeholder];
    const value: Toned[] = field.choices ? [[`‹ ${text} ›`, "strong"]] : fieldParts(field.text, width - column - 4);
    return [[`› ${label}`, this.attempt.error === null ? "accent" : "error"], ...value, placeholder];
  }
}
