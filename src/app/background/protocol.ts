// What a monitor and its clients say over the control socket: a JSON object a line.
import type { Socket } from "node:net";
import { resolve } from "node:path";
import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";
import type { Alert, Latency, TraderRecord } from "../../engine/records.ts";
import { type StrategyDescription, splitStrategyText } from "../../engine/strategies/strategy-spec.ts";
import type { TraderSetup } from "../../engine/trader.ts";
import type { Row } from "../../export/json-shapes.ts";
import type { LiveOptions } from "../live/monitor.ts";

/** Raise it with any change here. The greeting and the command `stop` never change, so any release can stop any. */
export const PROTOCOL = 1;

/** The monitor's first line. */
export interface Greeting {
  readonly release: string;
  readonly protocol: number;
  readonly pid: number;
  readonly tapes: string;
}

/** What `start` or `attach` was given. Paths in `strategy` are absolute. */
export interface MonitorOptions extends Omit<LiveOptions, "keep" | "webhook"> {
  readonly markets: readonly string[];
  readonly keep?: number;
  /** In bytes. */
  readonly maxSize?: number;
  readonly webhook?: string;
}

/** A strategy as the monitor needs it, whose working folder is not the client's. */
export function withAbsolutePath(strategy: string): string {
  const { isFile, head } = splitStrategyText(strategy);
  return isFile ? resolve(head) + strategy.trim().slice(head.length) : strategy;
}

export interface SetUpResult {
  /** The instruments of the markets that were asked for. */
  readonly names: readonly string[];
  readonly notices: readonly string[];
}

/** As `status --json` prints it. */
export interface MonitorStatus {
  readonly name: string;
  readonly pid: number;
  readonly release: string;
  readonly tapes: string;
  readonly markets: readonly {
    readonly name: string;
    readonly state: FeedHealth["state"];
    readonly detail: string;
    readonly simulated: boolean;
    readonly last_event_timestamp: number | null;
    readonly data_age_ms: number | null;
  }[];
  readonly strategies: readonly string[];
  readonly alerts: readonly string[];
  readonly has_webhook: boolean;
  readonly screens: number;
  readonly started_timestamp: number;
  readonly memory_bytes: number;
  readonly disk_bytes: number;
  readonly max_size_bytes: number;
  readonly keep_ms: number;
  readonly log: string;
}

export interface Welcome {
  readonly names: readonly string[];
  /** JSON makes null of an `obiDepth` without limit. */
  readonly market: Omit<MarketOptions, "obiDepth"> & { readonly obiDepth?: number | null };
  /** By instrument, the position that a screen last showed. Empty while another screen is being watched. */
  readonly seenUntil: Readonly<Record<string, number>>;
}

export interface Commands {
  status(): MonitorStatus;
  stop(): void;
  setUp(options: MonitorOptions): SetUpResult;
  setStrategies(texts: readonly string[]): void;
  setAlerts(texts: readonly string[]): void;
  addMarket(market: string): string;
  merge(names: readonly string[]): string;
  removeMarket(name: string): void;
  searchMarkets(text: string): readonly string[];
  /** Starts the news for a screen. */
  watch(): Welcome;
  /** A screen gets a market's latest records first, and asks for all of them once it has drawn. */
  wantWholeHistory(name: string): void;
  seen(positions: Readonly<Record<string, number>>): void;
  /** Starts the news of `--json`. */
  wantLines(): void;
}

export type Request = {
  [Name in keyof Commands]: { readonly id: number; readonly command: Name; readonly args: Parameters<Commands[Name]> };
}[keyof Commands];

export interface Reply {
  readonly type: "reply";
  readonly id: number;
  readonly result?: unknown;
  readonly error?: string;
}

export interface MarketHealth {
  readonly feed: FeedHealth;
  /** Of the monitor's strategies over the past. */
  readonly progress: number | null;
  readonly latencies: Readonly<Record<string, Latency | null>>;
}

export interface TraderChoice {
  readonly chosen: readonly string[] | null;
  readonly strategies: readonly string[];
  readonly alerts: readonly string[];
}

/** Enough for a screen to describe the strategies, and not to run them. */
export interface TraderDescription extends Pick<TraderSetup, "combine"> {
  readonly strategies: readonly StrategyDescription[];
}

/** Positions are those of the monitor's logs. */
export type News =
  | { readonly type: "tapes"; readonly paths: readonly string[] }
  | { readonly type: "choice"; readonly choice: TraderChoice }
  /** Its events before `from` are on the tapes. */
  | {
      readonly type: "market";
      readonly instrument: Instrument;
      readonly from: number;
      /** The records that follow are only the latest. */
      readonly isPreview: boolean;
      readonly trader: TraderDescription;
    }
  | { readonly type: "removed"; readonly name: string }
  /** A chunk in base64. Any events that it skips are on the tapes. */
  | { readonly type: "events"; readonly name: string; readonly first: number; readonly chunk: string }
  /** The records that follow start again from the beginning. */
  | { readonly type: "trader"; readonly name: string; readonly trader: TraderDescription }
  | {
      readonly type: "records";
      readonly name: string;
      readonly until: number;
      readonly records: readonly TraderRecord[];
    }
  | { readonly type: "health"; readonly time: number; readonly markets: Readonly<Record<string, MarketHealth>> }
  | { readonly type: "alert"; readonly name: string; readonly alert: Alert }
  | { readonly type: "message"; readonly text: string }
  | { readonly type: "line"; readonly row: Row }
  /** The monitor is about to exit, by a failure if there is a `reason`. */
  | { readonly type: "end"; readonly reason: string | null };

export function send(socket: Socket, message: Greeting | Request | Reply | News): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

/** A line that is no JSON object, or is longer than `longest`, ends the connection. */
export function receive<Message>(socket: Socket, onMessage: (message: Message) => void, longest = Infinity): void {
  let unfinished = "";
  socket.setEncoding("utf8").on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    if (unfinished.length > longest) socket.destroy();
    for (const line of lines) {
      const message = parseObject(line);
      if (message === null) socket.destroy();
      if (socket.destroyed) return;
      onMessage(message as Message);
    }
  });
}

function parseObject(line: string): unknown {
  try {
    return line.startsWith("{") ? JSON.parse(line) : null;
  } catch {
    return null;
  }
}
