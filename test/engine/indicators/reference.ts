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

/** By type: a column for each output. Values before the indicator is ready mean nothing. */
export const REFERENCE = {
  sma: (bars, { period }) => ({ value: smooth(field(bars, "close"), period, "sma") }),
  ema: (bars, { period }) => ({ value: smooth(field(bars, "close"), period, "ema") }),
  atr: (bars, { period, smoothing }) => ({ value: averageRanges(bars, period, smoothing) }),
  volume: (bars, { period }) => ({ volume: field(bars, "volume"), sma: smooth(field(bars, "volume"), period, "sma") }),
  supertrend,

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
