import { existsSync } from "node:fs";
import { type Contents, LIVE_CONTENTS } from "../core/instrument.ts";
import { DAY, formatDuration, MINUTE } from "../core/timeframe.ts";
import { messageOf } from "../core/user-error.ts";
import { type AlertRule, indicatorsIn } from "../engine/alerts/alert-rule.ts";
import { parseAlert } from "../engine/alerts/parse-alert.ts";
import { parseStrategy } from "../engine/strategies/catalogue.ts";
import { parseCombineRule } from "../engine/strategies/combination.ts";
import { type StrategySpec, splitStrategyText } from "../engine/strategies/strategy-spec.ts";
import type { TraderSetup } from "../engine/trader.ts";
import { meansFiled } from "../feeds/files/instrument-name.ts";
import type { HistoryNeed } from "../feeds/live-feed.ts";
import { runHere, type StartTrader } from "../history/trader-run.ts";
import { type PaperOptions, paperOf } from "./paper-options.ts";
import type { Settings } from "./settings.ts";
import { isUsersFile } from "./user-code/load-strategy.ts";
import { type Neighbours, NO_NEIGHBOURS } from "./user-code/other-bars.ts";
import { holdsUserCode, TraderSandbox } from "./user-code/trader-sandbox.ts";

/** What is left out is taken from the configuration. */
export interface TraderOptions extends PaperOptions {
  readonly strategy?: readonly string[];
  readonly alert?: readonly string[];
  /** For `parseCombineRule`. */
  readonly combine?: string;
}

type PlanSettings = Pick<
  Settings,
  "strategies" | "hasChosenStrategies" | "alerts" | "combine" | "paper" | "timeframe" | "catalogue"
>;
type LoadFile = (text: string) => Promise<StrategySpec>;
type OnBroken = (error: unknown, text: string) => void;

// Twice the warm-up lets exponential averages settle, and leaves some past signals to show.
const WARM_UPS_OF_HISTORY = 2;

function suitedStrategies({ candles, book }: Contents): StrategySpec[] {
  const slower = candles !== null && candles >= DAY ? "market-regime" : "bbrs";
  return [book ? "orderflow" : "false-breakout", slower, "meta-trend"].map((name) => {
    const spec = parseStrategy(name);
    if (candles === null || spec.needs[0].timeframe % candles === 0) return spec;
    return parseStrategy(`${name}:timeframe=${formatDuration(candles)}`);
  });
}

/** A user's file that is there but does not load is passed to `onBroken`, and the rest go on. */
async function loadStrategies(
  texts: readonly string[],
  loadFile: LoadFile,
  onBroken: OnBroken,
): Promise<StrategySpec[]> {
  const specs: StrategySpec[] = [];
  for (const text of texts) {
    try {
      specs.push(isUsersFile(text) ? await loadFile(text) : parseStrategy(text));
    } catch (error) {
      const { isFile, head } = splitStrategyText(text);
      if (!isFile || !existsSync(head)) throw error;
      onBroken(error, text);
    }
  }
  return specs;
}

/** The strategies and alerts that were asked for, from which each instrument's trader is set up. */
export class TraderPlan {
  /** As typed, with the files that do not load. Null leaves the choice to what the source holds. */
  texts: readonly string[] | null = null;
  /** Called when they have changed. */
  onStrategies = (): void => {};
  /** Told when a user's code has had to be stopped. */
  onFault = (_message: string): void => {};
  /** Where strategies find their `otherMarkets`. */
  neighbours: Neighbours = NO_NEIGHBOURS;
  private specs: readonly StrategySpec[] = [];
  private rules: readonly AlertRule[] = [];
  private readonly shared: Omit<TraderSetup, "strategies" | "alerts">;
  /** A new one for each choice of strategies, so that nothing is left of the files as they were. */
  private sandbox = this.newSandbox();

  /** Call `load` next. Users' strategies are only described, unless this is a sandbox and `loadHere` is given. */
  constructor(
    private readonly options: TraderOptions,
    private readonly settings: PlanSettings,
    private readonly loadHere?: LoadFile,
  ) {
    const combine = options.combine ?? settings.combine;
    this.shared = {
      combine: combine === null ? null : parseCombineRule(combine),
      paper: paperOf(options, settings),
      now: () => performance.now(),
    };
    this.setAlerts(options.alert ?? settings.alerts);
  }

  async load(warn: (message: string) => void): Promise<this> {
    this.onFault = warn;
    const texts = this.options.strategy ?? this.settings.strategies;
    if (texts.length > 0 || this.settings.hasChosenStrategies)
      await this.setStrategies(texts, (error) => warn(messageOf(error)));
    return this;
  }

  /** Strategies were asked for, and not one of them loads. */
  get isBroken(): boolean {
    return this.texts !== null && this.texts.length > 0 && this.specs.length === 0;
  }

  get alerts(): string[] {
    return this.rules.map(({ text }) => text);
  }

  get readsOtherMarkets(): boolean {
    return this.specs.some(({ otherMarkets }) => otherMarkets.length > 0);
  }

  /** A strategy names it in `otherMarkets`. */
  reads(instrument: string): boolean {
    return this.specs.some(({ otherMarkets }) => otherMarkets.some((typed) => meansFiled(typed, instrument)));
  }

  /** A strategy was switched off for want of it. True only once, since a rerun is to follow. */
  hasMissed(instrument: string): boolean {
    const { missed } = this.sandbox;
    return [...missed].some((typed) => meansFiled(typed, instrument) && missed.delete(typed));
  }

  async setStrategies(texts: readonly string[], onBroken: OnBroken): Promise<void> {
    const sandbox = this.newSandbox();
    this.specs = await loadStrategies(texts, this.loadHere ?? ((text) => sandbox.describe(text)), onBroken);
    this.sandbox = sandbox;
    this.texts = texts;
    this.onStrategies();
  }

  setAlerts(texts: readonly string[]): void {
    this.rules = texts.map((text) => parseAlert(text, this.settings.catalogue));
  }

  setupFor(contents: Contents): TraderSetup {
    const strategies = this.texts === null ? suitedStrategies(contents) : this.specs;
    return { ...this.shared, strategies, alerts: this.rules, timeframe: this.settings.timeframe ?? contents.candles };
  }

  /** Built-ins run on this thread. With any user's code among them, the whole trader runs in a sandbox. */
  readonly startTrader: StartTrader = (setup, context) =>
    holdsUserCode(setup) ? this.sandbox.start(setup, context) : runHere(setup, context);

  /** What a live market must backfill for its strategies and alerts to be ready at once. */
  historyNeeds(): HistoryNeed[] {
    const chartTimeframe = this.settings.timeframe ?? MINUTE;
    return [
      ...this.setupFor(LIVE_CONTENTS).strategies.flatMap(({ needs }) => needs),
      ...this.rules
        .flatMap(indicatorsIn)
        .map((spec) => ({ timeframe: spec.timeframe ?? chartTimeframe, bars: spec.readyAt })),
    ].map(({ timeframe, bars }) => ({ timeframe, bars: WARM_UPS_OF_HISTORY * bars }));
  }

  private newSandbox(): TraderSandbox {
    return new TraderSandbox(
      (message) => this.onFault(message),
      () => this.neighbours,
    );
  }
}
