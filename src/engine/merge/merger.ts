import {
  assertNever,
  type BookEvent,
  type BookMode,
  type CandleEvent,
  isBackfill,
  type Levels,
  type MarketEvent,
  NO_LEVELS,
  type StatusEvent,
  type TickerEvent,
  type TradeEvent,
} from "../../core/events.ts";
import { contentsOf, type Instrument } from "../../core/instrument.ts";
import { sum } from "../../core/sum.ts";
import { barEnd, barStart, MINUTE, SECOND } from "../../core/timeframe.ts";
import { TrackedBook } from "../book/tracked-book.ts";
import { RecentIds } from "../flow/recent-ids.ts";
import { mergeCandles, roundPrice } from "./merged-candles.ts";

const VOLUME_HALF_LIFE = 5 * MINUTE;
// Markets that are started together connect within this, and first tell their open interest within that.
const TIME_TO_CONNECT = 10 * SECOND;
const TIME_TO_TELL_INTEREST = 30 * SECOND;
// Sums of decimal sizes are off in the last place, and would take eight bytes on a tape.
const SIZE_SCALE = 1e10;

type BookSideName = "bids" | "asks";

class Member {
  readonly name: string;
  readonly hasBook: boolean;
  readonly book = new TrackedBook();
  readonly ids = new RecentIds();
  /** It has sent market data, and has been neither lost nor silent since. */
  isUp = false;
  /** Its levels are in the merged book. */
  isCounted = false;
  awaitsBackfill = false;
  lastPrice = 0;
  recentVolume = 0;
  lastCandleTime = -Infinity;
  openInterest: number | null = null;

  constructor(readonly instrument: Instrument) {
    this.name = instrument.name;
    this.hasBook = contentsOf(instrument).book;
  }

  get isLeftOut(): boolean {
    return this.hasBook ? !this.isCounted : !this.isUp;
  }
}

/** Turns the events of several markets, given in order of time, into those of one. A pipeline then reads it like any. */
export class Merger {
  private readonly members: ReadonlyMap<string, Member>;
  private counted: readonly Member[] = [];
  private readonly name: string;
  private readonly candleTimeframe: number | null;
  private time = -Infinity;
  private emittedUntil = -Infinity;
  private lastTickTime = -Infinity;
  private weighedAt = -Infinity;
  private firstInterestAt: number | null = null;
  private nextClock = -Infinity;
  private isConnected = false;
  /** While the members' backfill is awaited: since when the last began to wait, and the time of the last tick before that. */
  private hold: { since: number; readonly after: number } | null = null;
  private candles: CandleEvent[] = [];
  private candlesDueAfter = Infinity;

  constructor(
    merged: Instrument,
    members: readonly Instrument[],
    private readonly onEvent: (event: MarketEvent) => void,
  ) {
    this.name = merged.name;
    this.candleTimeframe = contentsOf(merged).candles;
    this.members = new Map(members.map((instrument) => [instrument.name, new Member(instrument)]));
  }

  apply(event: MarketEvent): void {
    const member = this.memberOf(event.instrument);
    if (this.hold === null && (event.time > this.candlesDueAfter || event.kind === "trade")) this.flushCandles();
    // An event that gave nothing has still moved the time on, and a late one must not show before that.
    if (event.time < this.time && this.emittedUntil < this.time && this.candles.length === 0 && !isBackfill(event))
      this.tick();
    this.time = Math.max(this.time, event.time);
    switch (event.kind) {
      case "book":
        this.onBook(member, event);
        break;
      case "trade":
        if (event.id === null || !member.ids.isRepeat(event.id, event.time, event.size)) this.onTrade(member, event);
        break;
      case "candle":
        this.onCandle(member, event);
        return;
      case "status":
        this.onStatus(member, event);
        break;
      case "clock":
        this.onClock(member, event.awaitsBackfill ?? false);
        break;
      case "ticker":
        this.onTicker(member, event);
        break;
      case "liquidation":
        this.emit({ ...event, instrument: this.name, member: member.name });
        break;
      default:
        assertNever(event);
    }
    if (this.hold && this.isBackfillIn(this.hold.since)) this.release();
    else if (this.time >= this.nextClock && this.candles.length === 0) this.tick();
  }

  /** Leaves out a member that has fallen silent, until it is heard again. */
  drop(name: string, time: number): void {
    const member = this.memberOf(name);
    member.awaitsBackfill = false;
    this.setUp(member, false);
    if (this.recount(member)) this.restate("keyframe", time, `${name} is silent`);
  }

  end(): void {
    if (this.hold) this.release();
    else this.flushCandles();
  }

  private emit(event: MarketEvent): void {
    if (event.time > this.emittedUntil) this.emittedUntil = event.time;
    this.onEvent(event);
  }

  private memberOf(name: string): Member {
    const member = this.members.get(name);
    if (member === undefined) throw new Error(`${name} is no member of ${this.name}.`);
    return member;
  }

  private onBook(member: Member, event: BookEvent): void {
    const { book } = member;
    const { time, mode } = event;
    const { crossedLevels } = book;
    const replaces = mode === "snapshot" || mode === "keyframe";
    const before = replaces && member.isCounted ? book.save() : null;
    book.apply(event);
    this.setUp(member, true);
    this.lastTickTime = this.time;
    // A member's coming or going is no update of the market, so it pulls no wall and adds no order flow.
    if (this.recount(member))
      this.restate(
        this.counted.length > 1 || !member.isCounted ? "keyframe" : "snapshot",
        time,
        `${member.name} is crossed`,
      );
    else if (!member.isCounted || mode === "keyframe") return;
    else if (book.crossedLevels !== crossedLevels) this.restate("snapshot", time, "");
    else {
      const [bids, asks] = [this.sumAt("bids", event.bids, before?.bids), this.sumAt("asks", event.asks, before?.asks)];
      this.emit({ kind: "book", instrument: this.name, time, mode: "delta", bids, asks });
    }
  }

  private onTrade(member: Member, { time, price, size, side }: TradeEvent): void {
    this.setUp(member, true);
    this.lastTickTime = this.time;
    const decay = this.time > this.weighedAt ? 0.5 ** ((this.time - this.weighedAt) / VOLUME_HALF_LIFE) : 1;
    this.weighedAt = this.time;
    let [volume, notional] = [0, 0];
    member.lastPrice = price;
    for (const each of this.members.values()) {
      each.recentVolume = each.recentVolume * decay + (each === member ? size : 0);
      if (!each.isUp) continue;
      volume += each.recentVolume;
      notional += each.recentVolume * each.lastPrice;
    }
    const mergedPrice = volume > 0 ? roundPrice(notional / volume) : price;
    this.emit({
      kind: "trade",
      instrument: this.name,
      time,
      id: null,
      price,
      size,
      side,
      member: member.name,
      mergedPrice,
    });
  }

  /** One that fills a time in which the other members went on comes too late, and its volume stays out. */
  private onCandle(member: Member, candle: CandleEvent): void {
    if (candle.time <= Math.max(member.lastCandleTime, this.hold?.after ?? this.lastTickTime)) return;
    // A venue's candle may hold seconds that the member has given already.
    if (candle.start < member.lastCandleTime) {
      this.candles = this.candles.filter(({ instrument, start }) => instrument !== member.name || start < candle.start);
    }
    member.lastCandleTime = candle.time;
    if (!candle.backfill) member.isUp = true;
    const timeframe = this.candleTimeframe;
    // Backfill has several lengths, so all of it waits for the first tick.
    if (timeframe !== null && this.candles.length === 0)
      this.candlesDueAfter = barEnd(barStart(candle.start, timeframe), timeframe);
    this.candles.push(candle);
  }

  private onStatus(member: Member, event: StatusEvent): void {
    const { time, status } = event;
    const detail = `${member.name}${event.detail && `: ${event.detail}`}`;
    member.book.apply(event);
    if (status === "connected") {
      if (this.hold === null) this.flushCandles();
      if (!this.isConnected) this.emit({ ...event, instrument: this.name, detail });
      this.isConnected = true;
      return;
    }
    const wasUp = member.isUp;
    if (status === "lost") this.setUp(member, false);
    const hasLeftBook = this.recount(member);
    if (wasUp && ![...this.members.values()].some(({ isUp }) => isUp)) {
      this.isConnected = false;
      this.emit({ ...event, instrument: this.name, detail });
    } else if (hasLeftBook) this.restate("keyframe", time, detail);
  }

  /** Bars wait for a member's backfill only if no other member is keeping them going. */
  private onClock(member: Member, awaitsBackfill: boolean): void {
    const begins = !member.awaitsBackfill;
    member.awaitsBackfill = awaitsBackfill;
    if (!awaitsBackfill) return;
    if (this.hold) {
      if (begins) this.hold.since = this.time;
      return;
    }
    if ([...this.members.values()].some((other) => other.isUp && !other.awaitsBackfill)) return;
    this.hold = { since: this.time, after: this.lastTickTime };
    this.tick();
  }

  private isBackfillIn(since: number): boolean {
    const isPatient = this.time < since + TIME_TO_CONNECT;
    return [...this.members.values()].every(({ awaitsBackfill, isUp }) => !awaitsBackfill && (isUp || !isPatient));
  }

  private release(): void {
    this.flushCandles();
    this.hold = null;
    this.tick();
  }

  private flushCandles(): void {
    if (this.candles.length === 0) return;
    for (const candle of mergeCandles(this.name, this.candles, this.candleTimeframe ?? 0)) this.emit(candle);
    this.candles = [];
    this.candlesDueAfter = Infinity;
  }

  /** A member that is out keeps its last value in the sum, which would otherwise fall as if positions had closed. */
  private onTicker(member: Member, { time, openInterest, backfill }: TickerEvent): void {
    if (openInterest === null || backfill) return;
    member.openInterest = openInterest;
    this.firstInterestAt ??= this.time;
    const members = [...this.members.values()];
    const isUntold = members.some((each) => each.openInterest === null && each.instrument.perpetual);
    if (isUntold && this.time < this.firstInterestAt + TIME_TO_TELL_INTEREST) return;
    const unmerged = {
      markPrice: null,
      indexPrice: null,
      fundingRate: null,
      fundingInterval: null,
      nextFundingTime: null,
    };
    const total = sum(members.map((each) => each.openInterest ?? 0));
    this.emit({ kind: "ticker", instrument: this.name, time, ...unmerged, openInterest: total, backfill });
  }

  private setUp(member: Member, isUp: boolean): void {
    if (member.isUp !== isUp) this.nextClock = -Infinity;
    member.isUp = isUp;
  }

  /** True if the member has joined the merged book, or left it. */
  private recount(member: Member): boolean {
    const isCounted = member.isUp && member.book.status === "ok";
    if (isCounted === member.isCounted) return false;
    member.isCounted = isCounted;
    this.counted = [...this.members.values()].filter((each) => each.isCounted);
    this.nextClock = -Infinity;
    return true;
  }

  /** Each second, so that reading from any point soon learns who is left out. */
  private tick(): void {
    const { name: instrument, time } = this;
    const leftOut = [...this.members.values()].flatMap((member) => (member.isLeftOut ? member.name : []));
    this.nextClock = barStart(time, SECOND) + SECOND;
    this.emit({ kind: "clock", instrument, time, leftOut, ...(this.hold && { awaitsBackfill: true }) });
  }

  /** The whole book, or with no member to trust a gap, for the reason given. */
  private restate(mode: BookMode, time: number, detail: string): void {
    const { name: instrument, counted } = this;
    const whole = (side: BookSideName): Levels => {
      const sizes = new Map<number, number>();
      for (const { book } of counted)
        for (const [price] of book.levels[side].top()) sizes.set(price, this.sizeAt(side, price));
      return Float64Array.from([...sizes].sort(([a], [b]) => (side === "bids" ? b - a : a - b)).flat());
    };
    if (counted.length === 0) this.emit({ kind: "status", instrument, time, status: "gap", detail });
    else this.emit({ kind: "book", instrument, time, mode, bids: whole("bids"), asks: whole("asks") });
  }

  /** The merged levels at the prices of a member's update, and of the book that it replaced. */
  private sumAt(side: BookSideName, changed: Levels, replaced = NO_LEVELS): Levels {
    const levels = new Float64Array(changed.length + replaced.length);
    levels.set(changed);
    levels.set(replaced, changed.length);
    for (let at = 0; at < levels.length; at += 2) levels[at + 1] = this.sizeAt(side, levels[at]);
    return levels;
  }

  private sizeAt(side: BookSideName, price: number): number {
    let total = 0;
    for (const { book } of this.counted) {
      const size = book.levels[side].sizeOf(price);
      if (size > 0) total = total === 0 ? size : Math.round((total + size) * SIZE_SCALE) / SIZE_SCALE;
    }
    return total;
  }
}
