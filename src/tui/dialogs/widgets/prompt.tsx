import type { ReactElement } from "react";
import { messageOf } from "../../../core/user-error.ts";
import type { Size } from "../../../render/draw/surface.ts";
import type { Toned } from "../../app/ink/tone.tsx";
import { type Dialog, type DialogInput, keyName } from "../dialog.ts";
import type { DialogStack } from "../dialog-stack.ts";
import { Attempt } from "./attempt.ts";
import { DialogFrame, FRAME_COLUMNS, FRAME_ROWS, type Hint } from "./dialog-frame.tsx";
import { errorLines, fieldParts, listLines, paragraph, type Row } from "./lines.ts";
import { Selection } from "./selection.ts";
import { TextField } from "./text-field.ts";

const MOST_MATCHES_SHOWN = 12;

export interface PromptSetup {
  readonly title: string;
  readonly width: number;
  readonly text?: string;
  /** Shown while the field is empty. */
  readonly placeholder: string;
  /** What Enter does, in a word. */
  readonly verb: string;
  /** Shown under the field, to be read. */
  readonly examples?: readonly Row[];
  /** Shown under the field, to choose from. */
  search?(text: string): readonly Row[] | Promise<readonly Row[]>;
  /** Gets the label of the chosen match, or else the text. What it throws is shown under the field. */
  submit(text: string, prompt: Prompt): void | Promise<void>;
}

/** One line to type, with examples or matches beneath it. */
export class Prompt implements Dialog {
  readonly width: number;
  private field: TextField;
  private readonly attempt: Attempt;
  private selection = new Selection();
  private matches: readonly Row[] = [];
  private searchError: string | null = null;
  /** The search whose answer is still wanted. */
  private search: Promise<unknown> | null = null;

  constructor(
    private readonly stack: DialogStack,
    private readonly setup: PromptSetup,
  ) {
    this.width = setup.width;
    this.field = new TextField(setup.text);
    this.attempt = new Attempt(stack, this);
    this.findMatches();
  }

  handle(input: DialogInput): void {
    if (this.attempt.isBusy || this.selection.move(keyName(input), this.matches.length)) return;
    if (keyName(input) === "enter") this.attempt.run(() => this.search?.then(() => this.submit()) ?? this.submit());
    else if (this.field.handle(input)) {
      this.attempt.error = null;
      this.findMatches();
    }
  }

  /** Puts other text in the field, as if it had been typed. */
  retype(text: string): void {
    this.field = new TextField(text);
    this.findMatches();
  }

  render(room: Size): ReactElement {
    const { title, placeholder, verb, examples = [] } = this.setup;
    const width = room.width - FRAME_COLUMNS;
    const empty: Toned[] = this.field.text === "" ? [[placeholder, "muted"]] : [];
    const head: Toned[][] = [[["> ", "accent"], ...fieldParts(this.field, width - 2), ...empty], ...this.news(width)];
    const rows = room.height - FRAME_ROWS - head.length;
    const visible = this.selection.visible(this.matches.length, Math.min(rows, MOST_MATCHES_SHOWN));
    const body = [
      ...listLines(this.matches, visible, this.selection.index, width),
      ...listLines(examples, [...examples.keys()].slice(0, rows), -1, width),
    ];
    const choose: Hint[] = this.matches.length > 1 ? [["↑↓", "choose"]] : [];
    return (
      <DialogFrame
        title={title}
        room={room}
        hints={[["Enter", verb], ["Esc", "cancel"], ...choose]}
        position={this.selection.position(this.matches.length, visible.length)}
        columns={[[...head, ...body]]}
      />
    );
  }

  /** At least one row, so that the list does not jump when there is something to say. */
  private news(width: number): Toned[][] {
    const lines = this.attempt.lines(width, 4);
    if (lines.length > 0) return lines;
    if (this.searchError !== null) return errorLines(this.searchError, width, 4);
    if (this.search) return paragraph("Searching…", width, "muted", 1);
    const hasNoMatch = this.setup.search && this.matches.length === 0 && this.field.text !== "";
    return paragraph(hasNoMatch ? "Nothing in the list matches: Enter takes it as typed." : "", width, "muted", 1);
  }

  private submit(): void | Promise<void> {
    const text = this.matches[this.selection.index]?.label ?? this.field.text.trim();
    if (text !== "" && this.stack.isOpen(this)) return this.setup.submit(text, this);
  }

  private findMatches(): void {
    const found = this.setup.search?.(this.field.text.trim()) ?? [];
    if (!(found instanceof Promise)) {
      this.show(found, null);
      return;
    }
    const search: Promise<unknown> = found.then(
      (matches) => this.search === search && this.show(matches, null),
      (error) => this.search === search && this.show([], messageOf(error)),
    );
    this.search = search;
  }

  private show(matches: readonly Row[], error: string | null): void {
    this.matches = matches;
    this.searchError = error;
    this.search = null;
    this.selection = new Selection();
    this.stack.changed();
  }
}

/** The rows whose label holds the text, best first. Failing that, those whose detail does. */
export function matching(rows: readonly Row[], text: string): Row[] {
  const wanted = text.toLowerCase();
  const named = rows.filter(({ label }) => label.toLowerCase().includes(wanted));
  const rank = ({ label }: Row): number => (label === wanted ? -1 : label.toLowerCase().indexOf(wanted));
  if (named.length > 0) return named.sort((a, b) => rank(a) - rank(b));
  return rows.filter(({ detail }) => detail?.toLowerCase().includes(wanted));
}
