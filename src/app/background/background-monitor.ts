import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { dataAge, type FeedHealth } from "../../core/instrument.ts";
import { DAY, MINUTE, SECOND } from "../../core/timeframe.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { splitStrategyText } from "../../engine/strategies/strategy-spec.ts";
import { dashboardAt } from "../../export/dashboard-files.ts";
import type { Row } from "../../export/json-shapes.ts";
import { Cursor } from "../../history/cursor.ts";
import { DailyTapes } from "../../tape/daily-tapes.ts";
import { lastEventOf, type RecordingListener } from "../../tape/recording.ts";
import { marketOf } from "../live/demo-beside.ts";
import { Lines } from "../live/live-lines.ts";
import { LiveMarkets } from "../live/live-markets.ts";
import type { MonitorListener } from "../live/monitor.ts";
import { chosenMarkets, Monitor } from "../live/monitor.ts";
import type { WebhookOptions } from "../live/webhook.ts";
import { dashboardFiles, reloadOnSave, type TraderControls, traderControls } from "../screen.ts";
import type { Settings } from "../settings.ts";
import { Timelines } from "../timelines.ts";
import { TraderPlan } from "../trader-plan.ts";
import type { MonitorFolder } from "./monitor-folder.ts";
import type { MonitorOptions, MonitorStatus, SetUpResult, TraderChoice } from "./protocol.ts";
import { Retention } from "./retention.ts";
import type { SavedSetup } from "./saved-setup.ts";

const PRUNE_INTERVAL = 2 * SECOND;
const UPKEEP_INTERVAL = 30 * SECOND;
const WAIT_FOR_FIRST_EVENT = 30 * SECOND;
// A monitor that no screen has seen yet has a story to tell only after a while.
const FIRST_ABSENCE = 5 * MINUTE;

/** Options that hold for one run, and cannot change during it. */
const RUN_OPTIONS = [
  ...(["wsUrl", "restUrl", "raw", "publish", "via", "natsCreds", "dashboard"] as const),
  ...(["combine", "fee", "makerFee", "slippage", "leverage", "cash", "short", "latency"] as const),
  ...(["obiDepth", "cvdReset", "notional", "wallSize"] as const),
];

const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
const union = <Item>(a: readonly Item[] | null, b: readonly Item[]): Item[] => [...new Set([...(a ?? []), ...b])];

/** `none` takes the place of all before it, and any other joins them. */
const withStrategies = (running: readonly string[] | null, typed: readonly string[]): string[] =>
  typed.includes("none") ? [] : union(running, typed);

const webhookOf = ({ webhook, webhookFormat }: MonitorOptions): WebhookOptions & { webhook: URL | undefined } => ({
  webhook: webhook === undefined ? undefined : new URL(webhook),
  webhookFormat,
});

export interface MonitorOutput {
  log(text: string): void;
  line(row: Row): void;
}

/** A `Monitor` that remembers its markets, strategies and alerts, and keeps its tapes within bounds. */
export class BackgroundMonitor {
  readonly timelines: Timelines;
  readonly tapes: DailyTapes;
  readonly tapesFolder: string;
  readonly markets: LiveMarkets;
  readonly log: MonitorOutput["log"];
  private readonly monitor: Monitor;
  private readonly trader: TraderControls;
  private readonly retention: Retention;
  /** Saved markets that could not be started, with the reason. They are tried again and again. */
  private readonly waiting = new Map<string, string>();
  private readonly undo: (() => void)[] = [];
  private readonly startedAt = Date.now();
  private hasWebhook: boolean;
  private hasStarted = false;

  constructor(
    readonly folder: MonitorFolder,
    readonly saved: SavedSetup,
    private readonly options: MonitorOptions,
    settings: Settings,
    { log, line }: MonitorOutput,
  ) {
    this.log = log;
    this.hasWebhook = options.webhook !== undefined;
    const record = options.record === undefined ? saved.current.tapes : resolve(options.record);
    this.tapesFolder = record ?? folder.file("tapes");
    this.timelines = new Timelines(
      settings,
      new TraderPlan({ ...options, strategy: undefined, alert: undefined }, settings),
    );
    this.trader = traderControls(this.timelines);
    this.retention = new Retention(this.tapesFolder, saved, { log, warn: (text) => this.timelines.say(text) });
    const openTapes = (listener: RecordingListener): DailyTapes =>
      new DailyTapes(this.tapesFolder, { ...listener, onNewTape: (path) => this.retention.onNewTape(path) }, Infinity);
    const lines = new Lines(settings.timeframe ?? MINUTE, line, log);
    const live = { ...options, ...webhookOf(options), keep: options.keep ?? saved.current.keep, record: undefined };
    const listener: MonitorListener = {
      entry: lines.entry,
      market: (market) => {
        this.retention.onLog(this.tapes.log(market.timeline.instrument.name).origin);
        lines.market(market);
      },
    };
    this.monitor = new Monitor(live, this.timelines, openTapes, listener, {
      armed: saved.current.armedAlerts,
      save: (armedAlerts) => saved.save({ armedAlerts }),
    });
    this.tapes = this.monitor.recording as DailyTapes;
    this.markets = new LiveMarkets(this.monitor);
  }

  get choice(): TraderChoice {
    const { chosen, strategies, alerts } = this.trader;
    return { chosen, strategies, alerts };
  }

  get seenUntil(): Record<string, number> {
    const isOld = Date.now() - this.startedAt > FIRST_ABSENCE;
    const starts = isOld ? [...this.monitor.markets].map(([name, { pastUntil }]) => [name, pastUntil]) : [];
    return { ...Object.fromEntries(starts), ...this.saved.current.seenUntil };
  }

  health(name: string): FeedHealth {
    return this.monitor.health(name);
  }

  /** Resolves once the markets are being recorded. If it rejects, what was asked for is not saved. */
  async start(): Promise<readonly string[]> {
    const { options, saved, timelines } = this;
    const earlier = saved.current.markets;
    const typed =
      options.markets.length > 0 || earlier.length === 0 ? chosenMarkets(options.markets, timelines.settings) : [];
    const trader = await this.loadTrader();
    await this.monitor.start();
    const resumed = Promise.all(earlier.map((market) => this.resume(market)));
    const names = await this.record(typed);
    await resumed;
    if (timelines.shown.length === 0) throw new UserError([...this.waiting.values()][0]);
    const merged = options.merge ? await this.merge(names) : null;
    await this.resumeMerges();

    const flags = [...RUN_OPTIONS, "webhook" as const].filter((key) => options[key] !== undefined).map(flagOf);
    const dropped = saved.current.flags.filter((flag) => !flags.includes(flag));
    if (dropped.length > 0) timelines.say(`The last run had ${dropped.join(" and ")}, and this one does not.`);
    const tapes = this.tapesFolder === this.folder.file("tapes") ? null : this.tapesFolder;
    saved.save({ ...trader, ...this.limitsOf(options), flags, tapes, markets: union(earlier, names.map(marketOf)) });
    timelines.sayStrayAlerts(options.alert);
    this.hasStarted = true;
    this.startUpkeep();
    return merged ? [merged, ...names] : names;
  }

  /** What a later `start` or `attach` asks for is added to what runs. */
  async setUp(options: MonitorOptions): Promise<SetUpResult> {
    const { chosen, alerts } = this.trader;
    const { strategy, alert = [], webhook } = options;
    if (alert.some((text) => !alerts.includes(text))) await this.setAlerts(union(alerts, alert));
    const strategies = strategy && withStrategies(chosen, strategy);
    if (strategies && strategies.join("\n") !== chosen?.join("\n")) await this.setStrategies(strategies);
    if (webhook !== undefined) this.monitor.setWebhook(webhookOf(options));
    this.hasWebhook ||= webhook !== undefined;
    const flags = union(this.saved.current.flags, this.hasWebhook ? ["--webhook"] : []);
    this.saved.save({ ...this.limitsOf(options), flags });
    const names = await this.addMarkets(options.markets);
    if (options.merge) names.unshift(await this.merge(names));

    this.timelines.sayStrayAlerts(alert);

    const differs = (key: keyof MonitorOptions): boolean =>
      options[key] !== undefined && JSON.stringify(options[key]) !== JSON.stringify(this.options[key]);
    const ignored: string[] = [...RUN_OPTIONS, "duration" as const].filter(differs);
    if (options.record !== undefined && options.record !== this.tapesFolder) ignored.push("record");
    const advice = `${this.folder.title} was running already, so ${ignored.map(flagOf).join(" and ")} changed nothing.`;
    return { names, notices: ignored.length > 0 ? [`${advice} Run ${this.folder.command("stop")} first.`] : [] };
  }

  async setStrategies(texts: readonly string[]): Promise<void> {
    await this.trader.setStrategies(texts);
    this.saved.save({ strategies: texts });
  }

  async setAlerts(texts: readonly string[]): Promise<void> {
    await this.trader.setAlerts(texts);
    this.saved.save({ alerts: texts });
  }

  /** Resolves to their instruments' names. Those that start are kept, also if another is refused. */
  async addMarkets(markets: readonly string[]): Promise<string[]> {
    const addOne = async (market: string): Promise<string> => {
      const [name] = this.monitor.running.has(market) && this.isShown(market) ? [market] : await this.record([market]);
      this.waiting.delete(marketOf(name));
      this.saved.save({ markets: union(this.saved.current.markets, [marketOf(name)]) });
      return name;
    };
    return Promise.all(markets.map(addOne));
  }

  /** With no names, all its markets. Resolves to the merged market's name. */
  async merge(names: readonly string[]): Promise<string> {
    const members = names.length > 0 ? names : [...this.monitor.running];
    const isSame = (others: readonly string[] = []): boolean => others.toSorted().join() === members.toSorted().join();
    const running = this.timelines.shown.find(({ instrument }) => isSame(instrument.members?.names));
    const { name } = (running ?? (await this.markets.merge(members))).instrument;
    this.saved.save({ merges: { ...this.saved.current.merges, [name]: members } });
    return name;
  }

  /** By its instrument's name, or as `status` shows one that could not be started. */
  removeMarket(name: string): void {
    const known = union([...this.monitor.markets.keys()], [...this.waiting.keys()]);
    if (!known.includes(name)) throw new UserError(`${this.folder.title} has no ${name}. It has ${known.join(", ")}.`);
    this.markets.remove(name);
    this.waiting.delete(marketOf(name));
    const { markets, seenUntil, merges } = this.saved.current;
    const without = <Value>({ [name]: _, ...others }: Readonly<Record<string, Value>>): Record<string, Value> => others;
    const left = markets.filter((market) => market !== marketOf(name));
    this.saved.save({ markets: left, seenUntil: without(seenUntil), merges: without(merges) });
  }

  status({ release, screens }: Pick<MonitorStatus, "release" | "screens">): MonitorStatus {
    const { strategies, alerts } = this.trader;
    const { keep, maxSize } = this.saved.current;
    const running = [...this.monitor.markets].map(([name, { timeline }]) => {
      const health = this.health(name);
      return {
        name,
        state: health.state,
        detail: health.detail,
        simulated: timeline.instrument.simulated ?? false,
        last_event_timestamp: lastEventOf(timeline.past.log)?.time ?? null,
        data_age_ms: dataAge(health),
      };
    });
    const failed = [...this.waiting].flatMap(([name, detail]) =>
      this.monitor.markets.has(name)
        ? []
        : { name, state: "failed" as const, detail, simulated: false, last_event_timestamp: null, data_age_ms: null },
    );
    return {
      name: this.folder.name,
      pid: process.pid,
      release,
      tapes: this.tapesFolder,
      markets: [...running, ...failed],
      strategies,
      alerts,
      has_webhook: this.hasWebhook,
      screens,
      started_timestamp: this.startedAt,
      memory_bytes: process.memoryUsage.rss(),
      disk_bytes: this.retention.bytes,
      max_size_bytes: maxSize,
      keep_ms: keep,
      log: this.folder.file("monitor.log"),
    };
  }

  /** `lastLook` is called when the feed has ended and the tapes are still open. */
  async stop(lastLook: () => void): Promise<void> {
    for (const undo of this.undo.splice(0)) undo();
    if (this.hasStarted) this.saved.save();
    await this.monitor.stop(lastLook);
  }

  private isShown(name: string): boolean {
    return this.timelines.shown.some(({ instrument }) => instrument.name === name);
  }

  private limitsOf({ keep, maxSize }: MonitorOptions): { keep: number; maxSize: number } {
    return { keep: keep ?? this.saved.current.keep, maxSize: maxSize ?? this.saved.current.maxSize };
  }

  /** What was typed must be right. What was saved and no longer loads is dropped, or the monitor could never start. */
  private async loadTrader(): Promise<{ strategies: readonly string[] | null; alerts: readonly string[] | null }> {
    const { plan } = this.timelines;
    const { strategy, alert } = this.options;
    const say = (text: string): void => this.timelines.say(text);
    const stillLoading = (texts: readonly string[] | null, check: (text: string) => void): string[] | null =>
      texts?.filter((text) => {
        try {
          check(text);
          return true;
        } catch (error) {
          say(`"${text}" is dropped: ${messageOf(error)}`);
          return false;
        }
      }) ?? null;

    const configured = plan.alerts;
    const savedAlerts = stillLoading(this.saved.current.alerts, (text) => plan.setAlerts([text]));
    const alerts = alert ? union(savedAlerts, alert) : savedAlerts;
    plan.setAlerts(alerts ?? configured);
    const savedStrategies = stillLoading(this.saved.current.strategies, (text) => {
      const { isFile, head } = splitStrategyText(text);
      if (isFile && !existsSync(head)) throw new UserError("its file has gone.");
    });
    const strategies = strategy ? withStrategies(savedStrategies, strategy) : savedStrategies;
    if (strategies) await plan.setStrategies(strategies, (error) => say(messageOf(error)));
    else await plan.load(say);
    return { strategies, alerts };
  }

  /** Resolves when each has an event of this run on disk, or has kept us waiting for long. */
  private async record(markets: readonly string[]): Promise<string[]> {
    const { monitor } = this;
    const names = (await this.markets.add(markets)).map(({ instrument }) => instrument.name);
    const isPending = (name: string): boolean =>
      monitor.running.has(name) && this.tapes.log(name).savedLength <= (monitor.markets.get(name)?.pastUntil ?? 0);
    const deadline = performance.now() + WAIT_FOR_FIRST_EVENT;
    while (names.some(isPending) && performance.now() < deadline) {
      await sleep(20);
      this.timelines.failed.throwIfAborted();
      this.tapes.save();
    }
    const failed = names.find((name) => !monitor.running.has(name));
    if (failed) throw new UserError(this.health(failed).detail);
    return names;
  }

  private async resume(market: string): Promise<void> {
    try {
      await this.record([market]);
      this.waiting.delete(market);
    } catch (error) {
      if (!this.waiting.has(market)) this.timelines.say(`${market} is not being recorded. ${messageOf(error)}`);
      if (this.saved.current.markets.includes(market)) this.waiting.set(market, messageOf(error));
    }
  }

  /** Each saved merge, of those of its members that run, unless it has those already. */
  private async resumeMerges(): Promise<void> {
    const { monitor, timelines } = this;
    for (const [name, saved] of Object.entries(this.saved.current.merges)) {
      const members = saved.filter((member) => monitor.running.has(member) && this.isShown(member));
      const merging = timelines.get(name)?.instrument.members?.names ?? [];
      if (members.length < 2 || members.every((member) => merging.includes(member))) continue;
      await this.markets
        .merge(members)
        .catch((error) => timelines.say(`${name} is not being recorded. ${messageOf(error)}`));
    }
  }

  private startUpkeep(): void {
    const { timelines, options } = this;
    const every = (interval: number, work: () => void): void => {
      const attempt = (): void => {
        try {
          work();
        } catch (error) {
          timelines.say(messageOf(error));
        }
      };
      const timer = setInterval(attempt, interval);
      this.undo.push(() => clearInterval(timer));
    };
    every(PRUNE_INTERVAL, () => {
      // No command could reach it any more, not even `stop`.
      if (!existsSync(this.folder.path)) timelines.fail(new UserError(`${this.folder.path} has been deleted.`));
      else if (!timelines.all.some(({ isBehind }) => isBehind)) this.retention.prune(this.tapes, this.latestTime);
    });
    every(UPKEEP_INTERVAL, () => this.retryFailed());
    every(UPKEEP_INTERVAL, () => this.saved.save());
    const present = (): ReturnType<typeof dashboardAt> => {
      const [first] = timelines.shown;
      return dashboardAt(new Cursor(first, first.edge), timelines.settings.timeframe ?? MINUTE);
    };
    const stopDashboard = dashboardFiles(options)?.keepCurrent(present, (text) => timelines.say(text));
    this.undo.push(reloadOnSave(timelines), () => stopDashboard?.());
  }

  private get latestTime(): number {
    return Math.max(...this.timelines.all.map(({ past }) => lastEventOf(past.log)?.time ?? -Infinity));
  }

  private retryFailed(): void {
    const { monitor, waiting } = this;
    for (const [name, { timeline }] of monitor.markets) {
      if (monitor.running.has(name) || !this.saved.current.markets.includes(marketOf(name))) continue;
      waiting.set(marketOf(name), this.health(name).detail);
      // Its last tape could never be deleted otherwise.
      if (this.latestTime - timeline.endTime > DAY) this.markets.remove(name);
    }
    for (const market of waiting.keys()) void this.resume(market);
    void this.resumeMerges();
  }
}
