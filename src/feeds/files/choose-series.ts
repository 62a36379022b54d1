// How the tables of a source fit together. A folder often holds one market several times over, and its funding apart.
import { formatDuration, SECOND } from "../../core/timeframe.ts";
import type { Series } from "./file-reader.ts";
import { isKindAlone, meansFiled } from "./instrument-name.ts";

/** The finest prices are used, unless others cover far more time. */
const NEARLY_AS_LONG = 0.9;
const TICKS = 0;

const hasPrices = ({ contents }: Series): boolean => contents.trades || contents.candles !== null;
const isDerivative = (series: Series): boolean => !hasPrices(series) && !series.contents.book;
const resolutionOf = ({ contents }: Series): number => contents.candles ?? TICKS;
const endOf = (series: Series): number => series.last + resolutionOf(series);
const overlap = (a: Series, b: Series): boolean => a.first < endOf(b) && b.first < endOf(a);
const inWords = (resolution: number): string =>
  resolution === TICKS ? "trades" : `${formatDuration(resolution)} candles`;

function groupBy<Key>(all: readonly Series[], keyOf: (series: Series) => Key): Map<Key, Series[]> {
  const groups = new Map<Key, Series[]>();
  for (const series of all) groups.get(keyOf(series))?.push(series) ?? groups.set(keyOf(series), [series]);
  return groups;
}

/** Of one instrument's prices, leaves out those that would count a time twice. Returns a sentence if it did. */
function chooseResolution(all: readonly Series[], timeframe: number | undefined): string | null {
  const groups = [...groupBy(all, resolutionOf)].map(([resolution, series]) => ({
    resolution,
    series,
    span: Math.max(...series.map(endOf)) - Math.min(...series.map(({ first }) => first)),
    isFit: timeframe === undefined || timeframe % (resolution || SECOND) === 0,
  }));
  const longest = Math.max(0, ...groups.filter(({ isFit }) => isFit).map(({ span }) => span));
  const rank = ({ isFit, span }: (typeof groups)[number]): number =>
    !isFit ? 2 : span < NEARLY_AS_LONG * longest ? 1 : 0;
  groups.sort((a, b) => rank(a) - rank(b) || a.resolution - b.resolution);

  const kept: Series[] = [];
  const leftOut: string[] = [];
  for (const { resolution, series } of groups) {
    if (series.some((one) => kept.some((other) => overlap(one, other)))) {
      for (const one of series) one.playAs(null);
      leftOut.push(inWords(resolution));
    } else kept.push(...series);
  }
  if (leftOut.length === 0) return null;
  const used = `${all[0].instrument} is read from its ${inWords(groups[0].resolution)}`;
  return `${used}, and not from its ${leftOut.join(" or ")} of the same time. Choose with -t, or name one file.`;
}

/** Funding and liquidations join the one market whose name means the same, or the only one if they name none. */
function joinMarket(series: Series, markets: readonly string[]): string | null {
  const { instrument } = series;
  if (markets.includes(instrument)) return null;
  const found = isKindAlone(instrument) ? markets : markets.filter((name) => meansFiled(instrument, name));
  if (found.length !== 1) return null;
  series.playAs(found[0]);
  return `${instrument} joins ${found[0]}.`;
}

/** `declared` are the instruments of tapes and captures. Returns what it chose, as sentences. */
export function chooseSeries(all: readonly Series[], declared: readonly string[], timeframe?: number): string[] {
  const markets = [
    ...new Set([...declared, ...all.flatMap((series) => (isDerivative(series) ? [] : series.instrument))]),
  ];
  const joined = all.filter(isDerivative).map((series) => joinMarket(series, markets));
  const prices = groupBy(all.filter(hasPrices), ({ instrument }) => instrument);
  const chosen = [...prices.values()].map((series) => (series.length > 1 ? chooseResolution(series, timeframe) : null));
  return [...new Set([...joined, ...chosen])].filter((sentence) => sentence !== null);
}

/** `--instrument BTC` asks for all markets of that coin only where none is called just that. Returns those that stay. */
export function preferNamed(all: readonly Series[], typed: string | undefined): readonly Series[] {
  const named = new Set(all.filter(({ instrument }) => typed !== undefined && meansFiled(typed, instrument)));
  if (named.size === 0) return all;
  for (const series of all) if (!named.has(series)) series.playAs(null);
  return [...named];
}
