import { multiplier, period } from "../../../core/parameters.ts";
import { formatDuration } from "../../../core/timeframe.ts";
import { inWords } from "../../../core/wording.ts";
import { type Bands, BollingerBands } from "../../indicators/bollinger-bands.ts";
import { Rsi } from "../../indicators/rsi.ts";
import { Sma } from "../../indicators/sma.ts";
import { defineStrategy, entry, exit } from "../strategy.ts";
import { rsiLevel, sampleOf, volumeRatio } from "./settings.ts";

export const multiTimeframe = defineStrategy({
  name: "multi-timeframe",
  description: "A close beyond the bands of two timeframes, on high volume",
  timeframe: "15m",
  parameters: {
    bbPeriod: sampleOf(20, "Bars in its own bands"),
    bbStd: multiplier(2, "Their deviations"),
    higherTimeframe: { type: "timeframe", default: "1h", description: "The timeframe that must agree" },
    higherPeriod: sampleOf(50, "Bars in that timeframe's bands"),
    higherStd: multiplier(1.8, "Their deviations"),
    rsiPeriod: period(14, "Changes in the RSI"),
    oversold: rsiLevel(35, "Enter under this RSI"),
    overbought: rsiLevel(65, "Exit over this RSI"),
    volumePeriod: period(20, "Bars in the average volume"),
    volumeFactor: volumeRatio(1.5, "Volume must be over this, in averages"),
    riskPeriod: sampleOf(4, "Closes in the deviation that sets stop and target"),
    stopStd: multiplier(2, "The stop, in those deviations from the close"),
    targetStd: multiplier(4, "The target, likewise"),
  },
  warmUp: (chosen) => Math.max(chosen.bbPeriod, chosen.rsiPeriod + 1, chosen.volumePeriod, chosen.riskPeriod),
  otherTimeframes: ({ higherTimeframe, higherPeriod }) => [{ timeframe: higherTimeframe, warmUp: higherPeriod }],
  create(chosen) {
    const [ownName, higherName] = [chosen.timeframe, chosen.higherTimeframe].map(formatDuration);
    if (chosen.higherTimeframe < chosen.timeframe) {
      throw new RangeError(`higherTimeframe (${higherName}) must not be shorter than timeframe (${ownName}).`);
    }
    const ownBands = new BollingerBands(chosen.bbPeriod, chosen.bbStd);
    const higherBands = new BollingerBands(chosen.higherPeriod, chosen.higherStd);
    const riskBands = new BollingerBands(chosen.riskPeriod);
    const strength = new Rsi(chosen.rsiPeriod, "ema");
    const usualVolume = new Sma(chosen.volumePeriod);
    let own: Bands | null = null;
    let higher: Bands | null = null;
    return {
      onOtherBar({ close }) {
        higher = higherBands.update(close);
      },
      onBar({ close, volume }) {
        own = ownBands.update(close);
        const risk = riskBands.update(close);
        const rsi = strength.update(close);
        const usual = usualVolume.update(volume);
        if (!own || !higher || !risk || rsi === null || usual === null) return null;
        if (volume <= chosen.volumeFactor * usual) return null;
        const isLow = close <= own.lower && close <= higher.lower && rsi < chosen.oversold;
        const isHigh = close >= own.upper && close >= higher.upper && rsi > chosen.overbought;
        if (!isLow && !isHigh) return null;
        const favour = isLow ? risk.deviation : -risk.deviation;
        const levels = { stop: close - chosen.stopStd * favour, target: close + chosen.targetStd * favour };
        const band = isLow ? "lower" : "upper";
        const bands = `${ownName} band ${inWords(own[band])} and ${higherName} band ${inWords(higher[band])}`;
        const why = `${bands}, RSI ${rsi.toFixed(0)}, volume ${(volume / usual).toFixed(1)}x`;
        return isLow ? entry(`close below the ${why}`, levels) : exit(`close above the ${why}`, levels);
      },
      values: () => ({
        upper: own?.upper ?? null,
        lower: own?.lower ?? null,
        higher_upper: higher?.upper ?? null,
        higher_lower: higher?.lower ?? null,
        rsi: strength.value,
        volume_average: usualVolume.value,
      }),
    };
  },
});
