import { existsSync, readFileSync, renameSync } from "node:fs";
import { DAY } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import { writeTextAtomically } from "../../io/atomic-file.ts";
import { type ArmedAlert, isArmedAlert } from "../ringing.ts";

/** What a monitor keeps from one run to the next. It holds no address, since those can be secrets. */
export interface Setup {
  readonly markets: readonly string[];
  /** By merged market, its members' instruments. */
  readonly merges: Readonly<Record<string, readonly string[]>>;
  /** Null leaves these to the configuration. */
  readonly strategies: readonly string[] | null;
  readonly alerts: readonly string[] | null;
  readonly keep: number;
  readonly maxSize: number;
  /** The folder of `--record`. */
  readonly tapes: string | null;
  readonly armedAlerts: readonly ArmedAlert[];
  /** By instrument, the position that a screen last showed. */
  readonly seenUntil: Readonly<Record<string, number>>;
  /** The names of the last run's flags that hold for one run. */
  readonly flags: readonly string[];
  /** The tapes that it made, and the origins of the logs that it wrote on them. */
  readonly madeTapes: readonly string[];
  readonly origins: readonly string[];
}

const DEFAULTS: Setup = {
  markets: [],
  merges: {},
  strategies: null,
  alerts: null,
  keep: 7 * DAY,
  maxSize: 10e9,
  tapes: null,
  armedAlerts: [],
  seenUntil: {},
  flags: [],
  madeTapes: [],
  origins: [],
};

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === "string";
const isPositive: Check = (value) => typeof value === "number" && value > 0;
const areTexts: Check = (value) => Array.isArray(value) && value.every(isText);

// Not zod, which would add a tenth to the memory of a process that runs for months.
const CHECKS: Readonly<Record<keyof Setup, Check>> = {
  markets: areTexts,
  merges: (value) => value instanceof Object && Object.values(value).every(areTexts),
  strategies: (value) => value === null || areTexts(value),
  alerts: (value) => value === null || areTexts(value),
  keep: isPositive,
  maxSize: isPositive,
  tapes: (value) => value === null || isText(value),
  armedAlerts: (value) => Array.isArray(value) && value.every(isArmedAlert),
  seenUntil: (value) => value instanceof Object && Object.values(value).every(Number.isFinite),
  flags: areTexts,
  madeTapes: areTexts,
  origins: areTexts,
};

/** Keys that a later release wrote are kept. */
function parseSetup(text: string): Setup {
  const setup = { ...DEFAULTS, ...JSON.parse(text) };
  const [wrong] = Object.entries(CHECKS).find(([key, check]) => !check(setup[key])) ?? [];
  if (wrong) throw new Error(`"${wrong}" is not what it should be`);
  return setup;
}

export class SavedSetup {
  current = DEFAULTS;
  private written = "";

  constructor(
    private readonly path: string,
    private readonly warn: (message: string) => void,
  ) {
    if (!existsSync(path)) return;
    try {
      this.current = parseSetup(readFileSync(path, "utf8"));
    } catch (error) {
      renameSync(path, `${path}.damaged`);
      warn(`${path} cannot be read (${messageOf(error)}), so it is now ${path}.damaged and the monitor starts afresh.`);
    }
  }

  /** In memory alone, until the next `save`. */
  change(changes: Partial<Setup>): void {
    this.current = { ...this.current, ...changes };
  }

  /** Where it cannot be written, the changes hold for this run, and the next call tries again. */
  save(changes: Partial<Setup> = {}): void {
    this.change(changes);
    const text = `${JSON.stringify(this.current, null, 2)}\n`;
    try {
      if (text !== this.written) writeTextAtomically(this.path, text, { force: true });
      this.written = text;
    } catch (error) {
      this.warn(`${messageOf(error)} Until it can be written, changes will not last through a restart.`);
    }
  }
}
