import type { Socket } from "node:net";
import type { MarketEvent } from "../../core/events.ts";
import { HOUR } from "../../core/timeframe.ts";
import type { TraderRecord } from "../../engine/records.ts";
import { descriptionOf, distinctStrategies } from "../../engine/strategies/strategy-spec.ts";
import type { Timeline } from "../../history/timeline.ts";
import type { TraderHistory } from "../../history/trader-history.ts";
import { encodeChunk } from "../../tape/chunk-codec.ts";
import type { TapeLog } from "../../tape/recording.ts";
import type { BackgroundMonitor } from "./background-monitor.ts";
import { type MarketHealth, type News, send, type TraderDescription } from "./protocol.ts";

const HEALTH_INTERVAL = 500;
// A frame's worth for a few markets, and longer for so many that packing their events would add up.
const SHORTEST_PAUSE = 100;
const PAUSE_A_MARKET = 5;
// A screen that is further behind than this reads the tapes.
const MOST_EVENTS_RESENT = 5000;
const MOST_EVENTS_A_MESSAGE = 5000;
// The records of so many events go in one message, so that days of them never hold the recording up.
const EVENTS_A_STEP = 20_000;
const PREVIEW = 4 * HOUR;
const MOST_NOTES_KEPT = 20;

/** How far one market has been sent. */
interface Sent {
  readonly timeline: Timeline;
  events: number;
  /** Null when the records are to start again. */
  history: TraderHistory | null;
  records: number;
}

function eventsBetween(log: TapeLog, from: number, to: number): MarketEvent[] {
  let found: MarketEvent[] = [];
  while (from + found.length < to) {
    const { first, events } = log.chunkAt(from + found.length);
    found = found.concat(events.slice(from + found.length - first, to - first));
  }
  return found;
}

const describeTrader = ({ traderSetup: { strategies, combine } }: Timeline): TraderDescription => ({
  strategies: strategies.map(descriptionOf),
  combine,
});

/** The reports that were the latest at a position, which a strategy on long bars may not renew for hours. */
function reportsAt(history: TraderHistory, position: number): TraderRecord[] {
  return history.strategiesAt(position).flatMap((record): TraderRecord[] => {
    const account = history.accountAt(record.strategy, position);
    const report: TraderRecord = { kind: "strategy", position, record };
    return account ? [report, { kind: "account", position, record: account }] : [report];
  });
}

/**
 * One screen's news. It queues nothing: it knows how far the screen has been told, and goes on from there while the
 * socket drains. So a screen that has stopped reading costs the monitor no memory and no work.
 */
export class ScreenStream {
  private readonly sent = new Map<string, Sent>();
  private readonly lastSaid = new Map<string, string>();
  private notes: News[] = [];
  private isHealthDue = true;
  private pumpedAt = -Infinity;
  private timer: NodeJS.Timeout | null = null;
  private readonly heartbeat: NodeJS.Timeout;
  private readonly unsubscribe: () => void;

  constructor(
    private readonly socket: Socket,
    private readonly host: BackgroundMonitor,
  ) {
    this.unsubscribe = host.timelines.subscribe({
      change: () => this.soon(),
      alert: (name, alert) => this.note({ type: "alert", name, alert }),
      message: (text) => this.note({ type: "message", text }),
    });
    this.heartbeat = setInterval(() => {
      this.isHealthDue = true;
      this.soon();
    }, HEALTH_INTERVAL);
    socket.on("drain", () => this.soon(0));
    this.soon();
  }

  sendWholeHistory(name: string): void {
    const market = this.sent.get(name);
    if (market) market.history = null;
    this.soon(0);
  }

  /** Sends what is due now. */
  pump(): void {
    const { socket } = this;
    if (socket.writableNeedDrain || !socket.writable) return;
    this.pumpedAt = performance.now();
    socket.cork();
    try {
      this.sendNews();
    } catch (error) {
      // Nothing that goes wrong for a screen may end the recording.
      socket.destroy(error instanceof Error ? error : undefined);
    }
    socket.uncork();
  }

  stop(): void {
    this.unsubscribe();
    clearInterval(this.heartbeat);
    if (this.timer) clearTimeout(this.timer);
  }

  private note(news: News): void {
    this.notes = [...this.notes, news].slice(-MOST_NOTES_KEPT);
    this.soon();
  }

  private soon(pause = Math.max(SHORTEST_PAUSE, PAUSE_A_MARKET * this.sent.size)): void {
    if (this.socket.writableNeedDrain || (this.timer && pause > 0)) return;
    if (this.timer) clearTimeout(this.timer);
    const pump = (): void => {
      this.timer = null;
      this.pump();
    };
    this.timer = setTimeout(pump, Math.max(0, this.pumpedAt + pause - performance.now()));
  }

  private sendNews(): void {
    const { socket, host, sent } = this;
    const { shown } = host.timelines;
    this.sendIfChanged({ type: "tapes", paths: host.tapes.paths });
    this.sendIfChanged({ type: "choice", choice: host.choice });
    for (const timeline of shown) {
      const known = sent.get(timeline.instrument.name);
      const market = known?.timeline === timeline ? known : this.open(timeline);
      this.sendEvents(market);
      this.sendRecords(market);
    }
    for (const [name, { timeline }] of sent) {
      if (shown.includes(timeline)) continue;
      sent.delete(name);
      send(socket, { type: "removed", name });
    }
    if (this.isHealthDue) {
      const markets = Object.fromEntries(shown.map((timeline) => [timeline.instrument.name, this.healthOf(timeline)]));
      send(socket, { type: "health", time: Date.now(), markets });
    }
    this.isHealthDue = false;
    for (const note of this.notes.splice(0)) send(socket, note);
  }

  private sendIfChanged(news: News): void {
    const text = JSON.stringify(news);
    if (this.lastSaid.get(news.type) !== text) send(this.socket, news);
    this.lastSaid.set(news.type, text);
  }

  private open(timeline: Timeline): Sent {
    const { instrument, traderHistory: history, historyPosition: until } = timeline;
    const { name } = instrument;
    const from = this.host.tapes.log(name).savedLength;
    const since = Math.min(until, timeline.positionAt(timeline.endTime - PREVIEW));
    const isPreview = since > timeline.first;
    const records = isPreview
      ? [...reportsAt(history, since), ...history.between(since, until)]
      : history.between(-1, until);
    send(this.socket, { type: "market", instrument, from, isPreview, trader: describeTrader(timeline) });
    send(this.socket, { type: "records", name, until, records });
    const market = { timeline, events: from, history, records: until };
    this.sent.set(name, market);
    this.isHealthDue = true;
    return market;
  }

  private sendEvents(market: Sent): void {
    const { name } = market.timeline.instrument;
    const log = this.host.tapes.log(name);
    const first = log.savedLength - market.events > MOST_EVENTS_RESENT ? log.savedLength : market.events;
    const end = Math.min(log.length, first + MOST_EVENTS_A_MESSAGE);
    if (end === market.events) return;
    const chunk = encodeChunk(eventsBetween(log, first, end)).toString("base64");
    send(this.socket, { type: "events", name, first, chunk });
    market.events = end;
    if (end < log.length) this.soon(0);
  }

  private sendRecords(market: Sent): void {
    const { timeline } = market;
    const { traderHistory: history, historyPosition } = timeline;
    const { name } = timeline.instrument;
    if (history !== market.history) {
      Object.assign(market, { history, records: -1 });
      send(this.socket, { type: "trader", name, trader: describeTrader(timeline) });
    }
    const until = Math.min(historyPosition, Math.max(market.records, timeline.first) + EVENTS_A_STEP);
    if (until <= market.records) return;
    send(this.socket, { type: "records", name, until, records: history.between(market.records, until) });
    market.records = until;
    if (until < historyPosition) this.soon(0);
  }

  private healthOf(timeline: Timeline): MarketHealth {
    const labels = distinctStrategies(timeline.traderSetup.strategies).map(({ label }) => label);
    return {
      feed: this.host.health(timeline.instrument.name),
      progress: timeline.rerunProgress,
      latencies: Object.fromEntries(labels.map((label) => [label, timeline.latency(label)])),
    };
  }
}
