import { type Contents, combineContents, contentsOf, type Instrument } from "../../core/instrument.ts";
import { suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import { MOST_INSTRUMENTS } from "../limits.ts";
import type { Batch } from "./file-reader.ts";
import { asksFor } from "./instrument-name.ts";

const NAMES_SUGGESTED = 200;

/** The instruments that a source holds, and which of them `--instrument` asks for. */
export class InstrumentChoice {
  /** Those that have had an event. */
  readonly instruments = new Map<string, Instrument>();
  private readonly declared = new Map<string, Instrument>();
  private readonly contents = new Map<string, Contents>();
  private readonly verdicts = new Map<string, boolean>();

  constructor(private readonly typed: string | undefined) {}

  /** Of the wanted instruments that a file has described. */
  get declaredNames(): string[] {
    return [...this.declared.keys()].filter((name) => this.wants(name));
  }

  /** Those whose contents have been stated, which may be long before their first event. */
  get stated(): string[] {
    return [...this.contents.keys()];
  }

  declare(instrument: Instrument): void {
    const { name } = instrument;
    const known = this.declared.get(name);
    // One simulated file makes the whole instrument so.
    const merged = known === undefined || instrument.simulated ? instrument : known;
    this.declared.set(name, merged);
    this.holds(name, contentsOf(instrument));
  }

  holds(name: string, contents: Contents): void {
    this.contents.set(name, combineContents(contents, this.contents.get(name) ?? contents));
    if (this.instruments.has(name)) this.publish(name);
  }

  wants(name: string): boolean {
    const { typed, verdicts } = this;
    let verdict = verdicts.get(name);
    if (verdict === undefined) {
      verdict =
        typed === undefined ||
        (this.declared.has(typed) ? name === typed : asksFor(typed, this.declared.get(name) ?? { name }));
      if (verdicts.set(name, verdict).size > MOST_INSTRUMENTS) {
        const limit = MOST_INSTRUMENTS.toLocaleString("en-US");
        throw new UserError(`The source names more than the limit of ${limit} instruments. Is that column a symbol?`);
      }
    }
    return verdict;
  }

  onBatch(batch: Batch): void {
    let previous = null;
    for (const { instrument: name } of batch) {
      if (name !== previous && !this.instruments.has(name)) this.publish(name);
      previous = name;
    }
  }

  /** Null unless it is the instrument asked for that is missing. */
  whyNone(): string | null {
    if (this.typed === undefined || this.verdicts.size === 0 || [...this.verdicts.values()].includes(true)) return null;
    const hint = suggestName(this.typed, [...this.verdicts.keys()].slice(0, NAMES_SUGGESTED));
    return `The source has no instrument "${this.typed}". ${hint}`;
  }

  private publish(name: string): void {
    this.instruments.set(name, { ...this.declared.get(name), name, contents: this.contents.get(name) });
  }
}
