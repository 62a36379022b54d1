import { assertNever } from "../../../core/events.ts";
import { readFrame } from "../frames.ts";
import type { Message, TradeReport } from "../messages.ts";
import type { Venue } from "../venue.ts";
import { ArrivalDater, TimeGuard } from "./frame-times.ts";
import type { MarketSync } from "./market-sync.ts";

export interface StreamSyncListener {
  /** The market that a message is for, if it is wanted. A venue-wide message does not show that it is. */
  market(symbol: string, isVenueWide?: boolean): MarketSync | undefined;
  markets(): Iterable<MarketSync>;
  /** The venue's time, as a frame gives it. */
  time(time: number): void;
  skip(cause: string): void;
  venueError(text: string): void;
  /** To be sent on the socket that the frame in hand came on. */
  answer(text: string): void;
  unused(channel: string): void;
  /** The connection has to be replaced. */
  broken(cause: string): void;
}

const FRAMES_MISSED = "frames were missed";
const UNREADABLE = "unreadable frame";

/** It has no time and no place among the other frames, so it never waits behind them. */
const isAside = (message: Message): boolean =>
  message.type !== "book" && message.type !== "sequence" && !("time" in message && message.time !== null);

const isOfDerivative = ({ type }: Message): boolean => type === "ticker" || type === "liquidation";

/** Reads the frames of one connection, live or recorded, and hands their messages to its markets. */
export class StreamSync {
  /** Of this connection, by number. */
  readonly channels = new Map<number, string>();
  private readonly guard: TimeGuard;
  private readonly dater = new ArrivalDater((messages, time) => this.dispatch(messages, time));
  private arrival: number | null = null;
  private sequence: number | null = null;
  private frames = 0;

  constructor(
    private readonly venue: Venue,
    private readonly listener: StreamSyncListener,
  ) {
    this.guard = new TimeGuard({
      frame: (messages, time) => {
        if (venue.socket.hasUntimedBooks && this.arrival !== null) this.dater.onFrame(messages, time, this.arrival);
        else this.dispatch(messages, time);
      },
      absurd: () => listener.skip("absurd time"),
    });
  }

  /** The venue's latest time. */
  get time(): number | null {
    return this.guard.latest;
  }

  /** `arrival` is by the receiver's clock. */
  onFrame(frame: Buffer, arrival: number | null): void {
    const messages = this.read(frame);
    this.arrival = arrival;
    if (messages === null) this.listener.skip(UNREADABLE);
    else if (messages.every(isAside)) for (const message of messages) this.onMessage(message);
    else this.guard.onFrame(this.venue.socket.replaysTrades ? this.withReplay(messages) : messages, arrival);
  }

  /** Takes a frame that was sent to the venue, for what it says about the subscriptions. */
  onSent(frame: Buffer): void {
    this.dispatch(this.read(frame)?.filter(({ type }) => type === "depth") ?? [], null);
  }

  /** Called every tick of a live connection. */
  onTick(now: number): void {
    this.guard.onTick();
    this.dater.onTick(now);
  }

  /** Lets go of a frame that is held back. */
  settle(): void {
    this.guard.settle();
    this.dater.onTick(Infinity);
  }

  /** For a new connection. */
  reset(): void {
    this.sequence = null;
    this.channels.clear();
    this.dater.reset();
    for (const market of this.listener.markets()) market.reset();
  }

  private read(frame: Buffer): readonly Message[] | null {
    return readFrame(this.venue.socket, frame, this.channels);
  }

  /** A market's first trades may be weeks old, which says nothing of the venue's time and is not absurd. */
  private withReplay(messages: readonly Message[]): readonly Message[] {
    const [first] = messages;
    const market = first.type === "trade" ? this.listener.market(first.symbol) : undefined;
    if (market === undefined || market.hasHadTrades) return messages;
    market.hasHadTrades = true;
    const trades = messages.filter((message) => message.type === "trade");
    const isNew = ({ time }: TradeReport): boolean => time > (this.time ?? Infinity);
    const replayed = trades.filter((trade) => !isNew(trade));
    return [{ type: "replay", symbol: market.listing.symbol, trades: replayed }, ...trades.filter(isNew)];
  }

  private dispatch(messages: readonly Message[], time: number | null): void {
    const { listener } = this;
    const [first] = messages;
    const last = this.sequence;
    // Number 0 starts a new connection, and any other that does not rise is a repeat.
    if (first?.type === "sequence" && last !== null && first.number > 0 && first.number <= last) return;
    const hasHole = first?.type === "sequence" && last !== null && first.number !== last + 1;
    if (hasHole) for (const market of listener.markets()) market.book.handleGap(time ?? this.time, FRAMES_MISSED);
    // Tickers and liquidations may come long after their times, and would hold the clock back.
    if (time !== null && (time === this.time || !messages.some(isOfDerivative))) listener.time(time);

    this.frames++;
    for (const message of messages) this.onMessage(message);
    if (hasHole) listener.broken(FRAMES_MISSED);
  }

  private onMessage(message: Message): void {
    const { listener } = this;
    switch (message.type) {
      case "book":
      case "trade":
      case "replay":
        listener.market(message.symbol)?.onMessage(message, this.frames);
        break;
      case "ticker":
      case "liquidation":
        listener.market(message.symbol, message.isVenueWide)?.onMessage(message, this.frames);
        break;
      case "channel":
        this.channels.set(message.id, message.name);
        break;
      case "ping":
        listener.answer(message.answer);
        break;
      case "unused":
        listener.unused(message.channel);
        break;
      case "unreadable":
        listener.skip(UNREADABLE);
        break;
      case "sequence":
        this.sequence = message.number;
        break;
      case "depth":
        listener.market(message.symbol)?.book.subscribedAt(message.depth);
        break;
      case "error":
        listener.venueError(message.text);
        break;
      case "closing":
        listener.broken("the venue is restarting its server");
        break;
      case "heartbeat":
        break;
      default:
        assertNever(message);
    }
  }
}
