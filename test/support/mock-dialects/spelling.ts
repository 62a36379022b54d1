export const iso = (time) => new Date(time).toISOString().replace("Z", "000Z");
export const texts = (levels) => levels.map(([price, size]) => [String(price), String(size)]);
export const between = (candles, from, to) => candles.filter(({ start }) => start >= from && start <= to);
export const ohlc = ({ open, high, low, close }) => [open, high, low, close].map(String);
const UNITS = { m: 60_000, h: 3_600_000, H: 3_600_000, d: 86_400_000, D: 86_400_000 };
export const lengthOf = (name) => Number.parseInt(name, 10) * UNITS[name.match(/[a-z]/i)[0]];

export const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
export const inRange = (rows, from, to) => rows.filter(({ time }) => time >= Number(from) && time <= Number(to));
export const strings = (object) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, String(value)]));
/** Levels in an inverse contract's dollars. */
export const inDollars = (levels, each = 1) => levels.map(([price, size]) => [price, (size * price) / each]);
