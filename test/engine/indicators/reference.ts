// Every indicator over whole arrays, straight from its definition, sharing no code with the engine. NaN is "none".

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const field = (bars, name) => bars.map((bar) => bar[name]);

export const windows = (values, period, reduce) =>
  values.map((_, at) => (at + 1 < period ? Number.NaN : reduce(values.slice(at + 1 - period, at + 1))));

export function variance(values, divisor = values.length - 1) {
  const middle = mean(values);
  return values.length === 1 ? 0 : sum(values.map((value) => (value - middle) ** 2)) / divisor;
}

function smooth(values, period, smoothing) {
  if (smoothing === "sma") return windows(values, period, mean);
  const [first, weight] = smoothing === "ema" ? [0, 2 / (period + 1)] : [period - 1, 1 / period];
  let last = Number.NaN;
  return values.map((value, at) => {
    if (at === first) last = mean(values.slice(0, first + 1));
    else last = weight * value + (1 - weight) * last;
    return last;
  });
}

function averageRanges(bars, period, smoothing) {
  const ranges = bars.map(({ high, low }, at) =>
    at === 0
      ? high - low
      : Math.max(high - low, Math.abs(high - bars[at - 1].close), Math.abs(low - bars[at - 1].close)),
  );
  return smooth(ranges, period, smoothing);
}

function supertrend(bars, { period, multiplier, smoothing }) {
  const atr = averageRanges(bars, period, smoothing);
  const [upper, lower, trend] = [[], [], []];
  for (const [at, { high, low, close }] of bars.entries()) {
    upper[at] = (high + low) / 2 + multiplier * atr[at];
    lower[at] = (high + low) / 2 - multiplier * atr[at];
    if (at === 0 || Number.isNaN(atr[at - 1])) {
      trend[at] = close > lower[at] ? 1 : -1;
      continue;
    }
    if (!(upper[at] < upper[at - 1] || bars[at - 1].close > upper[at - 1])) upper[at] = upper[at - 1];
    if (!(lower[at] > lower[at - 1] || bars[at - 1].close < lower[at - 1])) lower[at] = lower[at - 1];
    const turns = trend[at - 1] === 1 ? close <= lower[at] : close >= upper[at];
    trend[at] = turns ? -trend[at - 1] : trend[at - 1];
  }
  return { value: trend.map((sign, at) => (sign === 1 ? lower[at] : upper[at])), trend, upper, lower, atr };
}

const typicalPrices = (bars) => bars.map(({ high, low, close }) => (high + low + close) / 3);
const highest = (values, period) => windows(values, period, (some) => Math.max(...some));
const lowest = (values, period) => windows(values, period, (some) => Math.min(...some));

/** From the mean of the first `period` values that are numbers. */
function seeded(values, period, weight) {
  const first = values.findIndex(Number.isFinite) + period - 1;
  let last = Number.NaN;
  return values.map((value, at) => {
    last = at === first ? mean(values.slice(first + 1 - period, first + 1)) : weight * value + (1 - weight) * last;
    return last;
  });
}

function adx(bars, { period }) {
  const moves = bars.map(({ high, low }, at) => (at ? [high - bars[at - 1].high, bars[at - 1].low - low] : [0, 0]));
  const ups = moves.map(([rise, fall]) => (rise > Math.max(0, fall) ? rise : 0));
  const downs = moves.map(([rise, fall]) => (fall > Math.max(0, rise) ? fall : 0));
  // The first bar counts as no movement in the average that each starts from.
  const [up, down, range] = [ups, downs, averageRanges(bars, 1, "sma").with(0, 0)].map((values) =>
    smooth(values, period, "wilder").with(period - 1, Number.NaN),
  );
  const [plus_di, minus_di] = [up, down].map((values) => values.map((value, at) => (100 * value) / range[at]));
  const dx = plus_di.map((plus, at) => (100 * Math.abs(plus - minus_di[at])) / (plus + minus_di[at]));
  return { adx: seeded(dx, period, 1 / period), plus_di, minus_di };
}

function sar(bars, { acceleration, maximum }) {
  const step = Math.min(acceleration, maximum);
  const fall = bars[0].low - bars[1].low;
  let isLong = !(fall > 0 && fall > bars[1].high - bars[0].high);
  let [stop, extreme, speed] = isLong ? [bars[0].low, bars[1].high, step] : [bars[0].high, bars[1].low, step];
  const value = bars.map(({ high, low }, at) => {
    if (at === 0) return Number.NaN;
    const recent = bars.slice(Math.max(1, at - 1), at + 1);
    const outside = (price) =>
      isLong ? Math.min(price, ...field(recent, "low")) : Math.max(price, ...field(recent, "high"));
    if (isLong ? low <= stop : high >= stop) {
      isLong = !isLong;
      [stop, extreme, speed] = [outside(extreme), isLong ? high : low, step];
    } else if (isLong ? high > extreme : low < extreme) {
      [extreme, speed] = [isLong ? high : low, Math.min(maximum, speed + step)];
    }
    const today = stop;
    stop = outside(stop + speed * (extreme - stop));
    return today;
  });
  return { value };
}

function falseBreakout(bars, { period, min_bars, max_bars, aggressive }) {
  const tops = highest(field(bars, aggressive ? "low" : "high"), period);
  const bottoms = lowest(field(bars, aggressive ? "high" : "low"), period);
  const columns = { signal: [], count: [], trigger: [], age: [], highest: tops, lowest: bottoms };
  const extremes = [];
  let [count, trigger] = [0, null];
  for (const [at, { high, low, close }] of bars.entries()) {
    if (tops[at] > tops[at - 1] && tops[at - 1] <= tops[at - 2]) {
      [count, trigger] = [Math.min(0, count) - 1, low];
      extremes.push(at);
    }
    if (bottoms[at] < bottoms[at - 1] && bottoms[at - 1] >= bottoms[at - 2]) {
      [count, trigger] = [Math.max(0, count) + 1, high];
      extremes.push(at);
    }
    const isTimely = extremes.at(-1) - extremes.at(-2) > min_bars && at - extremes.at(-1) <= max_bars;
    const isUp = isTimely && count >= 2 && close > trigger && bars[at - 1].close <= trigger;
    const isDown = isTimely && count <= -2 && close < trigger && bars[at - 1].close >= trigger;
    const row = { signal: isUp - isDown, count, trigger, age: trigger && at - extremes.at(-1) };
    for (const [name, value] of Object.entries(row)) columns[name].push(value);
    if (isUp || isDown) count = 0;
  }
  return columns;
}

/** By type: a column for each output. Values before the indicator is ready mean nothing. */
export const REFERENCE = {
  sma: (bars, { period }) => ({ value: smooth(field(bars, "close"), period, "sma") }),
  ema: (bars, { period }) => ({ value: smooth(field(bars, "close"), period, "ema") }),
  atr: (bars, { period, smoothing }) => ({ value: averageRanges(bars, period, smoothing) }),
  volume: (bars, { period }) => ({ volume: field(bars, "volume"), sma: smooth(field(bars, "volume"), period, "sma") }),
  supertrend,
  adx,
  sar,
  false_breakout: falseBreakout,

  cci: (bars, { period }) => ({
    value: windows(typicalPrices(bars), period, (some) => {
      const deviation = mean(some.map((price) => Math.abs(price - mean(some))));
      return deviation === 0 ? 0 : (some.at(-1) - mean(some)) / (0.015 * deviation);
    }),
  }),

  wma: (bars, { period }) => ({
    value: windows(
      field(bars, "close"),
      period,
      (some) => sum(some.map((close, at) => close * (at + 1))) / sum(some.map((_, at) => at + 1)),
    ),
  }),

  roc: (bars, { period }) => ({
    value: windows(field(bars, "close"), period + 1, (some) => 100 * (some.at(-1) / some[0] - 1)),
  }),

  mfi(bars, { period }) {
    const prices = typicalPrices(bars);
    const moneyWhere = (goes) =>
      windows(
        prices.map((price, at) => (goes(price, prices[at - 1]) ? price * bars[at].volume : 0)),
        period,
        sum,
      );
    const [inflow, outflow] = [moneyWhere((now, before) => now > before), moneyWhere((now, before) => now < before)];
    return { value: inflow.map((money, at) => 100 - 100 / (1 + money / outflow[at])) };
  },

  tema(bars, { period }) {
    const ema = (values) => seeded(values, period, 2 / (period + 1));
    const once = ema(field(bars, "close"));
    const [twice, thrice] = [ema(once), ema(ema(once))];
    return { value: once.map((value, at) => 3 * value - 3 * twice[at] + thrice[at]) };
  },

  obv(bars) {
    let total = 0;
    const value = bars.map(({ close, volume }, at) => {
      if (at === 0 || close > bars[at - 1].close) total += volume;
      else if (close < bars[at - 1].close) total -= volume;
      return total;
    });
    return { value };
  },

  donchian(bars, { period }) {
    const [upper, lower] = [highest(field(bars, "high"), period), lowest(field(bars, "low"), period)];
    return { upper, lower, middle: upper.map((top, at) => mean([top, lower[at]])) };
  },

  williams_r(bars, { period }) {
    return { value: REFERENCE.stochastic(bars, { k_period: period, d_period: 1, smooth_k: 1 }).k.map((k) => k - 100) };
  },

  keltner(bars, { period, multiplier, atr_period }) {
    const [middle, atr] = [smooth(field(bars, "close"), period, "ema"), averageRanges(bars, atr_period, "wilder")];
    const [upper, lower] = [1, -1].map((sign) => middle.map((value, at) => value + sign * multiplier * atr[at]));
    return { upper, lower, middle };
  },

  heikin_ashi(bars) {
    const close = bars.map((bar) => mean([bar.open, bar.high, bar.low, bar.close]));
    const open = [mean([bars[0].open, bars[0].close])];
    for (let at = 1; at < bars.length; at++) open.push(mean([open[at - 1], close[at - 1]]));
    return {
      open,
      close,
      high: bars.map(({ high }, at) => Math.max(high, open[at], close[at])),
      low: bars.map(({ low }, at) => Math.min(low, open[at], close[at])),
      trend: close.map((value, at) => Math.sign(value - open[at])),
    };
  },

  rsi(bars, { period, smoothing }) {
    const changes = bars.slice(1).map(({ close }, at) => close - bars[at].close);
    const [gains, losses] = [1, -1].map((sign) =>
      smooth(
        changes.map((change) => Math.max(0, sign * change)),
        period,
        smoothing,
      ),
    );
    const index = gains.map((gain, at) =>
      losses[at] === 0 ? (gain === 0 ? 50 : 100) : 100 - 100 / (1 + gain / losses[at]),
    );
    return { value: [Number.NaN, ...index] };
  },

  bollinger_bands(bars, { period, std_dev: width, deviation: kind, squeeze_threshold: threshold }) {
    const closes = field(bars, "close");
    const middle = windows(closes, period, mean);
    const deviation = windows(closes, period, (some) =>
      Math.sqrt(variance(some, kind === "sample" ? period - 1 : period)),
    );
    const [upper, lower] = [1, -1].map((sign) => middle.map((value, at) => value + sign * width * deviation[at]));
    const bandwidth = middle.map((value, at) => (upper[at] - lower[at]) / value);
    const position = closes.map((close, at) =>
      deviation[at] === 0 ? 0.5 : (close - lower[at]) / (upper[at] - lower[at]),
    );
    return {
      middle,
      upper,
      lower,
      bandwidth,
      deviation,
      position,
      squeeze: bandwidth.map((value) => Number(value < threshold)),
    };
  },

  macd(bars, { fast, slow, signal: period }) {
    const [quick, steady] = [fast, slow].map((length) => smooth(field(bars, "close"), length, "ema"));
    const macd = quick.map((value, at) => value - steady[at]);
    const signal = smooth(macd, period, "ema");
    return { macd, signal, histogram: macd.map((value, at) => value - signal[at]) };
  },

  stochastic(bars, { k_period, d_period, smooth_k }) {
    const raw = windows(bars, k_period, (some) => {
      const [lowest, highest] = [Math.min(...field(some, "low")), Math.max(...field(some, "high"))];
      return highest === lowest ? 50 : (100 * (some.at(-1).close - lowest)) / (highest - lowest);
    });
    const k = windows(raw, smooth_k, mean);
    return { k, d: windows(k, d_period, mean) };
  },

  meta_trend(bars) {
    const [a, b, c] = [10, 11, 12].map(
      (period) => supertrend(bars, { period, multiplier: 13 - period, smoothing: "ema" }).trend,
    );
    return { value: a.map((trend, at) => (trend === b[at] && trend === c[at] ? trend : 0)) };
  },

  vwap(bars) {
    const dayOf = ({ start }) => Math.floor(start / 86_400_000);
    const value = bars.map((bar, at) => {
      const today = bars.slice(0, at + 1).filter((other) => dayOf(other) === dayOf(bar));
      return (
        sum(today.map(({ high, low, close, volume }) => ((high + low + close) / 3) * volume)) /
        sum(field(today, "volume"))
      );
    });
    return { value };
  },
};
