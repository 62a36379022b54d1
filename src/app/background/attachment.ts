import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import { SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";
import { standIn } from "../../engine/strategies/strategy-spec.ts";
import type { TraderSetup } from "../../engine/trader.ts";
import type { Timeline } from "../../history/timeline.ts";
import type { RunContext } from "../../history/trader-run.ts";
import { decodeChunk } from "../../tape/chunk-codec.ts";
import { TapeSet } from "../../tape/tape-set.ts";
import type { Visit } from "../../tui/app/session.ts";
import { marketOf } from "../live/demo-beside.ts";
import { mergeable } from "../merge.ts";
import { openNotes } from "../notes.ts";
import type { SessionSource, TraderControls } from "../screen.ts";
import type { Settings } from "../settings.ts";
import { Timelines } from "../timelines.ts";
import { TraderPlan } from "../trader-plan.ts";
import { AttachedLog, RemoteRun } from "./attached-market.ts";
import { ControlClient } from "./control-client.ts";
import type { MonitorFolder } from "./monitor-folder.ts";
import { type News, type TraderChoice, type TraderDescription, type Welcome, withAbsolutePath } from "./protocol.ts";

// Until then, the events that came over the socket stay in memory.
const REFRESH_INTERVAL = 30 * SECOND;
// Shorter than the monitor's notice.
const LOOK_INTERVAL = SECOND;
const SEEN_INTERVAL = SECOND;
const RECONNECT_INTERVAL = SECOND;
const MONITOR_SILENCE = 3 * SECOND;
// A first frame that is whole is worth a short wait. After it, the header says that it is catching up.
const WAIT_FOR_EDGE = SECOND;

const ALL_DELETED = "All the tapes that this screen was showing have been deleted since it last looked.";
const NOT_HEARD_YET: FeedHealth = { state: "connecting", detail: "", messagesPerSecond: 0, lag: null, age: null };

const setupOf = ({ strategies, combine }: TraderDescription): TraderSetup => ({
  combine,
  strategies: strategies.map((description) =>
    standIn(description, () => {
      throw new Error("Strategies run in the monitor.");
    }),
  ),
});

interface Market {
  readonly timeline: Timeline;
  readonly log: AttachedLog;
}

/** A monitor's markets as timelines in this process. It outlives the monitor, and joins the next one of that name. */
export class Attachment {
  readonly timelines: Timelines;
  private tapes = TapeSet.open([]);
  private paths: readonly string[] = [];
  private refreshedAt = 0;
  private lookedAt = 0;
  private readonly markets = new Map<string, Market>();
  /** By instrument, the run that records go to. */
  private readonly runs = new Map<string, RemoteRun>();
  private marketOptions: MarketOptions = {};
  private choice: TraderChoice = { chosen: null, strategies: [], alerts: [] };
  private latest: Extract<News, { type: "health" }> | null = null;
  private names: readonly string[] = [];
  private seenAt = -Infinity;
  /** The instruments of which it has only the latest records. */
  private readonly previews = new Set<string>();
  private readonly closing = new AbortController();
  /** Why there is no connection. */
  ending: string | null = null;

  constructor(
    private readonly folder: MonitorFolder,
    private client: ControlClient,
    settings: Settings,
  ) {
    // OBI and CVD must be those that the monitor's alerts see.
    const shared = Object.defineProperty({ ...settings }, "market", { get: () => this.marketOptions });
    const plan = new TraderPlan({ alert: [] }, settings);
    this.timelines = new Timelines(shared, plan, (_, context) => this.startRun(context));
    this.timelines.indexing = "theirs";
  }

  /** Resolves when there is something to show. The instrument `first`, if given, is the one in focus. */
  async open(first?: string): Promise<SessionSource> {
    const { timelines } = this;
    const welcome = await this.watch(this.client);
    await timelines.until(() => this.ending !== null || timelines.shown.length >= welcome.names.length);
    if (timelines.shown.length === 0) throw new UserError(this.client.ending);
    const [focused] = timelines.shown.filter(({ instrument }) => instrument.name === first).concat(timelines.shown);
    timelines.showFirst(focused);
    const atEdge = timelines.until(() => focused.edge >= focused.past.log.length);
    await Promise.race([atEdge, sleep(WAIT_FOR_EDGE, null, { ref: false })]);
    return {
      isLive: true,
      recording: this.client.greeting.tapes,
      notes: openNotes([this.client.greeting.tapes], (message) => timelines.say(message)),
      progress: () => this.progress,
      health: (name) => this.health(name),
      trader: this.traderControls(),
      visit: this.visit(welcome),
      searchMarkets: (text) => this.client.ask("searchMarkets", text),
      addMarket: async (market) => this.whenShown(await this.client.ask("addMarket", market)),
      merge: async (names) => this.whenShown(await this.client.ask("merge", names)),
      removeMarket: (name) => this.client.ask("removeMarket", name),
      marketsToSave: () =>
        mergeable(timelines.shown.map(({ instrument }) => instrument)).map(({ name }) => marketOf(name)),
    };
  }

  close(): void {
    this.closing.abort();
    this.client.close();
    this.timelines.close();
    this.tapes.close();
  }

  private get progress(): number | null {
    const reading = this.timelines.shown.find(({ isBehind }) => isBehind);
    if (reading) return (reading.edge - reading.first) / (reading.past.log.length - reading.first);
    const own = this.timelines.progress(() => 0);
    const parts = [own, ...Object.values(this.latest?.markets ?? {}).map(({ progress }) => progress)];
    const known = parts.filter((part) => part !== null);
    return known.length === 0 || this.ending !== null ? own : Math.min(...known);
  }

  private health(name: string): FeedHealth {
    const { latest } = this;
    const told = latest?.markets[name]?.feed ?? NOT_HEARD_YET;
    // By the monitor's clock, which is ours: a screen that was stuck reads old news first.
    const silence = latest ? Math.max(0, Date.now() - latest.time) : 0;
    const health = { ...told, age: told.age === null ? null : told.age + silence };
    if (this.ending !== null) return { ...health, state: "monitor stopped", detail: "" };
    return silence > MONITOR_SILENCE ? { ...health, state: "reconnecting", detail: "the monitor is silent" } : health;
  }

  private traderControls(): TraderControls {
    const choice = (): TraderChoice => this.choice;
    return {
      get chosen() {
        return choice().chosen;
      },
      get strategies() {
        return choice().strategies;
      },
      get alerts() {
        return choice().alerts;
      },
      setStrategies: (texts) => this.client.ask("setStrategies", texts.map(withAbsolutePath)),
      setAlerts: (texts) => this.client.ask("setAlerts", texts),
    };
  }

  private visit({ seenUntil }: Welcome): Visit {
    const seen = [...this.markets].flatMap(([name, { log }]): [string, number][] =>
      name in seenUntil ? [[name, seenUntil[name] + log.shift]] : [],
    );
    return {
      seenUntil: new Map(seen),
      traderProgress: (name) => (this.ending === null ? (this.latest?.markets[name]?.progress ?? null) : null),
      beforeFrame: () => this.dropDeletedTapes(),
      onFrame: () => this.onFrame(),
    };
  }

  private onFrame(): void {
    for (const name of this.previews) this.client.tell("wantWholeHistory", name);
    this.previews.clear();
    if (performance.now() - this.seenAt < SEEN_INTERVAL) return;
    this.seenAt = performance.now();
    const positions = [...this.markets].map(([name, { log }]) => [name, log.length - log.shift]);
    this.client.tell("seen", Object.fromEntries(positions));
  }

  private async whenShown(name: string): Promise<Timeline> {
    const { timelines } = this;
    const shown = (): Timeline | undefined => timelines.shown.find((each) => each === this.markets.get(name)?.timeline);
    await timelines.until(() => this.ending !== null || shown() !== undefined);
    const timeline = shown();
    if (timeline === undefined) throw new UserError(this.client.ending);
    return timeline;
  }

  private async watch(client: ControlClient): Promise<Welcome> {
    const welcome = await client.ask("watch");
    const { obiDepth, ...market } = welcome.market;
    this.marketOptions = obiDepth === undefined ? market : { ...market, obiDepth: obiDepth ?? Infinity };
    // A monitor that was killed took its last events with it, so nothing that was read from it is built on.
    const earlier = this.tapes;
    this.tapes = TapeSet.open([]);
    this.paths = [];
    this.markets.clear();
    this.client = client;
    this.names = welcome.names;
    this.ending = null;
    client.listen((news) => {
      try {
        if (!this.closing.signal.aborted) this.onNews(news);
      } catch (error) {
        this.timelines.fail(error);
      }
    });
    earlier.close();
    void client.closed.then(() => this.reconnect());
    return welcome;
  }

  private async reconnect(): Promise<void> {
    const { folder, timelines, closing } = this;
    if (closing.signal.aborted) return;
    this.ending = this.client.ending;
    timelines.say(`${this.ending} The past can still be rewound, and ${folder.command("start")} goes on from it.`);
    timelines.changed();
    while (await sleep(RECONNECT_INTERVAL, true, { signal: closing.signal }).catch(() => false)) {
      const client = await ControlClient.connect(folder).catch(() => null);
      if (client && !client.mismatch && (await this.watch(client).catch(() => null)) && !closing.signal.aborted) {
        return timelines.say(`${folder.title} is running again.`);
      }
      client?.close();
    }
  }

  private onNews(news: News): void {
    const { timelines } = this;
    this.dropDeletedTapes();
    if (timelines.failed.aborted) return;
    switch (news.type) {
      case "tapes":
        this.paths = news.paths;
        this.refresh();
        break;
      case "choice":
        this.choice = news.choice;
        break;
      case "market":
        this.openMarket(news);
        break;
      case "removed":
        this.markets.delete(news.name);
        this.names = this.names.filter((name) => name !== news.name);
        this.dropStale();
        break;
      case "events":
        this.onEvents(news);
        return;
      case "trader":
        this.markets.get(news.name)?.timeline.setTrader(setupOf(news.trader));
        return;
      case "records":
        this.runs.get(news.name)?.add(news.records, news.until, this.markets.get(news.name)?.log.shift ?? 0);
        return;
      case "health":
        this.latest = news;
        if (performance.now() - this.refreshedAt > REFRESH_INTERVAL) this.refresh();
        break;
      case "alert":
        timelines.ring(news.name, news.alert);
        break;
      case "message":
        timelines.say(news.text);
        break;
    }
    timelines.changed();
  }

  /** The monitor gives notice of a deletion, but a screen that was suspended draws before it reads that. */
  private dropDeletedTapes(): void {
    if (performance.now() - this.lookedAt < LOOK_INTERVAL) return;
    this.lookedAt = performance.now();
    const left = this.paths.filter((path) => existsSync(path));
    if (left.length === this.paths.length) return;
    if (left.length > 0) this.refresh();
    else this.timelines.fail(new UserError(`${ALL_DELETED} ${this.folder.command("attach")} opens the present.`));
  }

  private refresh(): void {
    this.paths = this.paths.filter((path) => existsSync(path));
    this.tapes.refresh(this.paths);
    this.refreshedAt = performance.now();
    for (const [name, { log, timeline }] of this.markets) {
      log.dropWhatIsStored();
      // It was stuck for so long that the day which it had got to has been deleted.
      if (timeline.edge < log.first) this.openTimeline(timeline.instrument, log, timeline.traderSetup, true);
      // So that it lets go of a deleted day before the next frame.
      else timeline.read(1);
      this.timelines.wake(name);
    }
  }

  private openMarket({ instrument, from, isPreview, trader }: Extract<News, { type: "market" }>): void {
    const { name } = instrument;
    const stored = this.tapes.instruments.has(name) ? this.tapes.log(name) : null;
    if (from > (stored ? stored.length - stored.shift : 0)) this.refresh();
    this.names = [...new Set([...this.names, name])];
    const log = new AttachedLog(this.tapes, name, from);
    this.openTimeline(instrument, log, setupOf(trader), isPreview);
  }

  private openTimeline(instrument: Instrument, log: AttachedLog, trader: TraderSetup, isPreview: boolean): void {
    const market = { log, timeline: this.timelines.add(instrument, log, undefined, trader) };
    this.markets.set(instrument.name, market);
    if (isPreview) this.previews.add(instrument.name);
    this.showOnceBegun(market);
  }

  private onEvents({ name, first, chunk }: Extract<News, { type: "events" }>): void {
    const market = this.markets.get(name);
    const events = decodeChunk(Buffer.from(chunk, "base64"), name)?.events;
    if (market === undefined || events === undefined) throw new Error(`The monitor sent unreadable events of ${name}.`);
    if (!market.log.goesOnAt(first)) this.refresh();
    market.log.append(first, events);
    this.timelines.wake(name);
    this.showOnceBegun(market);
  }

  private showOnceBegun({ timeline }: Market): void {
    const { timelines } = this;
    if (timelines.shown.includes(timeline)) return;
    timeline.read(1);
    if (timeline.edge === 0) return;
    timelines.show(timeline);
    this.dropStale();
  }

  /** Timelines that have been replaced, or whose market has gone. The screen must be left one. */
  private dropStale(): void {
    const { timelines } = this;
    for (const timeline of timelines.shown) {
      const { name } = timeline.instrument;
      const successor = this.markets.get(name)?.timeline;
      const isReplaced = successor !== undefined && successor !== timeline && timelines.shown.includes(successor);
      if ((isReplaced || !this.names.includes(name)) && timelines.shown.length > 1) timelines.remove(timeline);
    }
  }

  private startRun(context: RunContext): RemoteRun {
    const { name } = context.pipeline.instrument;
    const run = new RemoteRun(context, (strategy) => this.latest?.markets[name]?.latencies[strategy] ?? null);
    this.runs.set(name, run);
    return run;
  }
}
