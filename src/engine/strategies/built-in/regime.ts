import { multiplier, period, type ValuesOf } from "../../../core/parameters.ts";
import { inWords } from "../../../core/wording.ts";
import type { Bar } from "../../flow/bar.ts";
import type { Smoothing } from "../../indicators/blocks/smoothing.ts";
import { BollingerBands } from "../../indicators/bollinger-bands.ts";
import { Rsi } from "../../indicators/rsi.ts";
import { Sma } from "../../indicators/sma.ts";
import type { WorkingValues } from "../../records.ts";
import { type Answer, defineStrategy, entry, exit, type Strategy, type StrategyDefinition } from "../strategy.ts";
import { rsiLevel, sampleOf, volumeRatio } from "./settings.ts";

const PARAMETERS = {
  bbPeriod: sampleOf(20, "Bars in the bands"),
  rsiPeriod: period(14, "Changes in the RSI"),
  bbWidth: multiplier(0.05, "A bandwidth under this is a sideways market"),
  bbStd: multiplier(2, "Deviations of the bands whose width decides that"),
  trendingStd: multiplier(2.5, "Deviations of the bands in a trending market"),
  sidewaysStd: multiplier(1.8, "Deviations of the bands in a sideways market"),
  trendingRsi: rsiLevel(50, "Trending: enter under this RSI, and exit over it"),
  oversold: rsiLevel(40, "Sideways: enter at or under this RSI"),
  overbought: rsiLevel(60, "Sideways: exit at or over this RSI"),
  volumePeriod: period(20, "Bars in the average volume"),
  volumeFactor: volumeRatio(1.5, "Trending: the least volume, in averages"),
  squeeze: { type: "boolean", default: false, description: "The RSI must also leave its own bands" },
  rsiBandPeriod: sampleOf(14, "Squeeze: values in the RSI's bands"),
  rsiBandStd: multiplier(1.5, "Squeeze: their deviations"),
  quietPeriod: period(30, "Squeeze: bars in the average volume"),
  quietFactor: volumeRatio(0.7, "Squeeze, sideways: volume must be under this, in averages"),
  settleBars: { type: "integer", min: 0, default: 10, description: "Bars of warm-up beyond the longer period" },
} as const;

type Reading = {
  readonly regime: "sideways" | "trending";
  readonly bandwidth: number;
  readonly upper: number;
  readonly middle: number;
  readonly lower: number;
  readonly rsi: number;
  readonly volume_average: number | null;
};

const NO_READING: Record<keyof Reading, null> = {
  regime: null,
  bandwidth: null,
  upper: null,
  middle: null,
  lower: null,
  rsi: null,
  volume_average: null,
};

/** Buys a close at the lower band and sells one at the upper, by stricter rules when the market trends. */
class RegimeRules implements Strategy {
  private readonly bands: BollingerBands;
  private readonly rsi: Rsi;
  private readonly volume: Sma;
  private readonly squeeze: { readonly rsiBands: BollingerBands; readonly volume: Sma } | null;
  private reading: Reading | null = null;

  constructor(
    private readonly chosen: ValuesOf<typeof PARAMETERS>,
    smoothing: Smoothing,
  ) {
    this.bands = new BollingerBands(chosen.bbPeriod, chosen.bbStd);
    this.rsi = new Rsi(chosen.rsiPeriod, smoothing);
    this.volume = new Sma(chosen.volumePeriod);
    this.squeeze = chosen.squeeze
      ? { rsiBands: new BollingerBands(chosen.rsiBandPeriod, chosen.rsiBandStd), volume: new Sma(chosen.quietPeriod) }
      : null;
  }

  onBar(bar: Bar): Answer {
    const reading = this.read(bar);
    this.reading = reading;
    if (reading === null) return null;
    const side = reading.regime === "sideways" ? this.sideInRange(bar, reading) : this.sideInTrend(bar, reading);
    if (side === null || !this.squeezeAllows(side, bar, reading)) return null;
    const surge = reading.regime === "trending" && reading.volume_average;
    const why = `RSI ${Math.round(reading.rsi)}${surge ? `, volume ${(bar.volume / surge).toFixed(1)}x` : ""}`;
    return side === "low"
      ? entry(`close below the lower band ${inWords(reading.lower)}, ${why}, ${reading.regime}`)
      : exit(`close above the upper band ${inWords(reading.upper)}, ${why}, ${reading.regime}`);
  }

  values(): WorkingValues {
    const values = this.reading ?? NO_READING;
    if (this.squeeze === null) return values;
    const rsiBands = this.squeeze.rsiBands.value;
    return { ...values, rsi_upper: rsiBands?.upper ?? null, rsi_lower: rsiBands?.lower ?? null };
  }

  private read({ close, volume }: Bar): Reading | null {
    const { chosen, squeeze } = this;
    const bands = this.bands.update(close);
    const rsi = this.rsi.update(close);
    const volume_average = this.volume.update(volume);
    squeeze?.volume.update(volume);
    if (rsi !== null) squeeze?.rsiBands.update(rsi);
    if (bands === null || rsi === null) return null;
    const { middle, bandwidth, deviation } = bands;
    const regime = bandwidth < chosen.bbWidth ? "sideways" : "trending";
    const reach = deviation * (regime === "sideways" ? chosen.sidewaysStd : chosen.trendingStd);
    return { regime, bandwidth, upper: middle + reach, middle, lower: middle - reach, rsi, volume_average };
  }

  private sideInRange({ close }: Bar, { lower, upper, rsi }: Reading): "low" | "high" | null {
    if (close <= lower && rsi <= this.chosen.oversold) return "low";
    return close >= upper && rsi >= this.chosen.overbought ? "high" : null;
  }

  private sideInTrend({ close, volume }: Bar, { lower, upper, rsi, volume_average }: Reading): "low" | "high" | null {
    const { volumeFactor, trendingRsi } = this.chosen;
    if (volume_average === null || volume < volumeFactor * volume_average) return null;
    if (close < lower && rsi < trendingRsi) return "low";
    return close > upper && rsi > trendingRsi ? "high" : null;
  }

  private squeezeAllows(side: "low" | "high", { volume }: Bar, { regime, rsi }: Reading): boolean {
    if (this.squeeze === null) return true;
    const bands = this.squeeze.rsiBands.value;
    const usual = this.squeeze.volume.value;
    if (bands === null || (side === "low" ? rsi >= bands.lower : rsi <= bands.upper)) return false;
    return regime === "trending" || (usual !== null && volume < this.chosen.quietFactor * usual);
  }
}

function regimeStrategy(
  name: string,
  timeframe: string,
  smoothing: Smoothing,
  description: string,
): StrategyDefinition {
  return defineStrategy({
    name,
    description,
    timeframe,
    parameters: PARAMETERS,
    warmUp: ({ bbPeriod, rsiPeriod, settleBars }) => Math.max(bbPeriod, rsiPeriod) + settleBars,
    create: (chosen) => new RegimeRules(chosen, smoothing),
  });
}

export const marketRegime = regimeStrategy("market-regime", "1d", "sma", "Daily bands and RSI, by the market's regime");
export const bbrs = regimeStrategy("bbrs", "1m", "ema", "Bands and a quick RSI, by the market's regime");
