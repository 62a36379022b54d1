import { counted, inWords, momentInWords } from "../../core/wording.ts";
import { type Bar, hasCandle } from "../../engine/flow/bar.ts";
import type { VenueCandle } from "../../feeds/venues/venue.ts";
import { type Finding, failed, isWithin, OTHER_UNITS, passed, untested } from "./finding.ts";
import type { Witness } from "./witness.ts";

// A venue may put a trade of the minute's last moment in the next candle, or open a candle at the last one's close.
const VOLUME_TOLERANCE = 0.02;
const PRICE_TOLERANCE = 0.001;
const ATTEMPTS = 5;

export interface CandleProbe {
  fetch(): Promise<VenueCandle | undefined>;
  pause(): Promise<void>;
}

function compare(bar: Bar | undefined, candle: VenueCandle | undefined, minute: string): Finding {
  if (bar === undefined) {
    if (candle === undefined) return untested(`nothing traded at ${minute}`);
    const detail = `no trade of ${minute} came, but the venue's candle has a volume of ${inWords(candle.volume)}`;
    return failed(detail, "The subscription to trades was taken, and stays silent.");
  }
  if (candle === undefined) {
    return failed(
      `the venue has no candle for ${minute}`,
      "Its candles come late, or are dated in another way than the adapter reads.",
    );
  }
  const part = (["close", "high", "low"] as const).find((name) => !isWithin(bar[name], candle[name], PRICE_TOLERANCE));
  if (part) {
    const detail = `the ${part} of ${minute} is ${inWords(bar[part], 10)} by its trades, and ${inWords(candle[part], 10)} by the venue`;
    return failed(detail, "The candle is of another minute or market, or its columns are in another order.");
  }
  const volumes = `${counted(bar.trades ?? 0, "trade")} of ${minute} sum to ${inWords(bar.volume)}, and the venue's candle to ${inWords(candle.volume)}`;
  if (isWithin(bar.volume, candle.volume, VOLUME_TOLERANCE)) return passed(volumes);
  const isFarOff = Math.abs(Math.log10(bar.volume / candle.volume)) > 0.9;
  return failed(
    volumes,
    isFarOff ? OTHER_UNITS : "Trades are lost or counted twice, or the candle has block trades. Try again.",
  );
}

/** The bar of the minute from `start`, which has closed, against the venue's own. */
export async function checkBar({ bars }: Witness, start: number, probe: CandleProbe): Promise<Finding> {
  const bar = bars.filter(hasCandle).find((each) => each.start === start);
  for (let attempt = 1; ; attempt++) {
    // A venue takes some seconds to finish a candle.
    await probe.pause();
    const finding = compare(bar, await probe.fetch(), `${momentInWords(start).slice(11)} UTC`);
    if (finding.status === "ok" || attempt === ATTEMPTS) return finding;
  }
}
