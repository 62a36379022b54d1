import type { ReactElement } from "react";
import type { Size } from "../../../render/draw/surface.ts";
import { type Dialog, type DialogInput, keyName } from "../dialog.ts";
import type { DialogStack } from "../dialog-stack.ts";
import { Attempt } from "./attempt.ts";
import { DialogFrame, FRAME_COLUMNS, FRAME_ROWS, type Hint } from "./dialog-frame.tsx";
import { listLines, paragraph, type Row } from "./lines.ts";

export interface ConfirmSetup {
  readonly title: string;
  readonly verb: string;
  readonly question: string;
  readonly facts: readonly Row[];
  /** Resolves to what was done, in words. */
  run(): Promise<string>;
}

/** Says what is about to be written, and then where it went. That stays until a key, so that a path can be copied. */
export class Confirm implements Dialog {
  readonly width = 72;
  private readonly attempt: Attempt;
  private outcome: string | null = null;

  constructor(
    private readonly stack: DialogStack,
    private readonly setup: ConfirmSetup,
  ) {
    this.attempt = new Attempt(stack, this);
  }

  handle(input: DialogInput): void {
    if (keyName(input) !== "enter") return;
    if (this.outcome !== null) this.stack.close(this);
    else {
      this.attempt.run(async () => {
        this.outcome = await this.setup.run();
      });
    }
  }

  render(room: Size): ReactElement {
    const { title, verb, question, facts } = this.setup;
    const width = room.width - FRAME_COLUMNS;
    const rows = room.height - FRAME_ROWS;
    const news = this.attempt.lines(width, 4);
    const asking = [...paragraph(question, width, "plain", 3), [], ...listLines(facts, [...facts.keys()], -1, width)];
    const lines =
      this.outcome === null
        ? [...asking.slice(0, rows - news.length), ...news]
        : paragraph(this.outcome, width, "good", rows);
    const hints: Hint[] = [
      ["Enter", this.outcome === null ? verb : "close"],
      ["Esc", "cancel"],
    ];
    return (
      <DialogFrame
        title={title}
        room={room}
        hints={this.outcome === null ? hints : hints.slice(0, 1)}
        columns={[lines]}
      />
    );
  }
}
