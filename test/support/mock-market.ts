import { barStart, HOUR } from "../../src/core/timeframe.ts";

/** One market of a mock exchange: the true book and trades, which it publishes as they change. */
export class MockMarket {
  id = 100;
  trades = [];
  /** A perpetual's history, oldest first: `{ time, rate }` and `{ time, size }`. */
  pastFunding = [];
  pastOpenInterest = [];
  #bids = new Map([
    [100, 2],
    [99.9, 3],
  ]);
  #asks = new Map([
    [100.1, 1.5],
    [100.2, 4],
  ]);
  #exchange;

  constructor(exchange, { symbol, base, contract }) {
    this.#exchange = exchange;
    Object.assign(this, { symbol, base, contract });
    this.changedAt = exchange.now();
    const { hours = 8 } = exchange.dialect.funding ?? {};
    const next = barStart(exchange.now(), hours * HOUR) + hours * HOUR;
    /** What it says as a perpetual. */
    this.perp = { mark: 100.05, index: 100.25, rate: -0.0002, hours, next, openInterest: 5000 };
  }

  /** Best first. */
  get book() {
    return {
      bids: [...this.#bids].sort(([a], [b]) => b - a),
      asks: [...this.#asks].sort(([a], [b]) => a - b),
    };
  }

  snapshotFrame() {
    return this.#bookFrame({ isSnapshot: true, ...this.book });
  }

  /** Changes the book, and returns the frame that would tell of it. */
  change(bids, asks = []) {
    for (const [side, levels] of [
      [this.#bids, bids],
      [this.#asks, asks],
    ]) {
      for (const [price, size] of levels) size === 0 ? side.delete(price) : side.set(price, size);
    }
    this.id++;
    this.changedAt = this.#exchange.now();
    return this.#bookFrame({ isSnapshot: false, bids, asks });
  }

  update(bids, asks = []) {
    const apart = [...bids.map((level) => [[level], []]), ...asks.map((level) => [[], [level]])];
    for (const sides of this.#exchange.dialect.isLevelByLevel ? apart : [[bids, asks]]) {
      this.publish("book", this.change(...sides));
    }
  }

  /** A trade that only the candles will tell of. */
  pastTrade(time, price, size, side = "buy") {
    this.trades.push({ symbol: this.symbol, time, id: this.trades.length + 1, price, size, side });
    return this.trades.at(-1);
  }

  trade(price, size, side = "buy", time = this.#exchange.now()) {
    const trade = this.pastTrade(time, price, size, side);
    this.repeat(trade);
    return trade;
  }

  repeat(trade) {
    this.publish("trades", this.#exchange.dialect.trade(trade));
  }

  /** Changes what it says as a perpetual, and sends it all. */
  tick(changes = {}) {
    Object.assign(this.perp, changes);
    for (const [channel, frame, name] of this.tickerFrames()) this.publish(channel, frame, name);
  }

  tickerFrames() {
    return this.#exchange.dialect.tickers({ symbol: this.symbol, time: this.#exchange.now(), ...this.perp });
  }

  /** `side` is the forced order's. Returns a function that sends the same frame again. */
  liquidate(price, size, side) {
    const { dialect, now } = this.#exchange;
    const isTrade = dialect.hasLiquidationsInTrades;
    const frame = dialect.liquidation(
      isTrade ? this.pastTrade(now(), price, size, side) : { symbol: this.symbol, time: now(), price, size, side },
    );
    const send = () => this.publish(isTrade ? "trades" : "liquidations", frame);
    send();
    return send;
  }

  publish(channel, frame, name = this.symbol) {
    for (const client of this.subscribers(channel, name)) client.send(frame);
  }

  subscribers(channel, name = this.symbol) {
    const wants = ({ subscriptions }) => subscriptions.has(`${channel} ${name}`) || subscriptions.has(`${channel} *`);
    return this.#exchange.clients.filter(wants);
  }

  get isSubscribed() {
    return this.subscribers("book").length > 0 && this.subscribers("trades").length > 0;
  }

  get isTickerSubscribed() {
    const { liquidation, hasLiquidationsInTrades } = this.#exchange.dialect;
    const topics = [...this.tickerFrames(), ...(liquidation && !hasLiquidationsInTrades ? [["liquidations"]] : [])];
    return topics.every(([channel, , name]) => this.subscribers(channel, name).length > 0);
  }

  candles(length) {
    const candles = new Map();
    for (const { time, price, size, side } of this.trades.toSorted((a, b) => a.time - b.time)) {
      const start = barStart(time, length);
      const soFar = candles.get(start) ?? { start, open: price, high: price, low: price, volume: 0, buyVolume: 0 };
      candles.set(start, {
        ...soFar,
        high: Math.max(soFar.high, price),
        low: Math.min(soFar.low, price),
        close: price,
        volume: soFar.volume + size,
        buyVolume: soFar.buyVolume + (side === "buy" ? size : 0),
      });
    }
    return [...candles.values()];
  }

  #bookFrame(update) {
    const { symbol, id, book } = this;
    return this.#exchange.dialect.book({
      symbol,
      id,
      time: this.#exchange.now(),
      whole: book,
      trades: this.trades,
      ...update,
    });
  }
}
