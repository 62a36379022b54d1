// Sweeps, walls, a perpetual's state and moments, under the keys that exports and JSON share.

import { HOUR } from "../core/timeframe.ts";
import { changeOf } from "../engine/flow/moves.ts";
import type { Perp, PerpField } from "../engine/flow/perp.ts";
import type { Sweep } from "../engine/flow/sweeps.ts";
import type { Wall } from "../engine/flow/walls.ts";
import type { Moment } from "../history/moments.ts";
import type { Liquidation } from "../history/step-findings.ts";
import { alertJson, type Row, signalJson, timeJson } from "./json-shapes.ts";

export const SWEEP_KEYS = ["end_timestamp", "side", "size", "notional", "fills", "first_price", "last_price"];
export const WALL_KEYS = ["end_timestamp", "side", "price", "peak_size", "traded", "outcome"];
export const LIQUIDATION_KEYS = ["side", "price", "size", "notional"];
export const PERP_KEYS: Readonly<Record<string, PerpField>> = {
  mark: "markPrice",
  index: "indexPrice",
  funding_rate: "fundingRate",
  funding_hours: "fundingInterval",
  next_funding_timestamp: "nextFundingTime",
  open_interest: "openInterest",
};

export function sweepJson({ time, end, side, size, notional, fills, firstPrice, lastPrice, member }: Sweep): Row {
  const prices = { first_price: firstPrice, last_price: lastPrice };
  return { ...timeJson(time), end_timestamp: end, side, size, notional, fills, ...prices, member };
}

export function wallJson({ time, end, side, price, peakSize, traded, outcome }: Wall): Row {
  return { ...timeJson(time), end_timestamp: end, side, price, peak_size: peakSize, traded, outcome };
}

export function liquidationJson({ time, side, price, size, member }: Liquidation): Row {
  return { ...timeJson(time), side, price, size, notional: price * size, member };
}

export function perpJson(perp: Perp | null): Row {
  const cells = Object.entries(PERP_KEYS).map(([key, field]) => {
    const value = perp?.value(field) ?? null;
    return [key, field === "fundingInterval" && value !== null ? value / HOUR : value];
  });
  return Object.fromEntries(cells);
}

/** With the columns of its export, where it has one. So a wall's `timestamp` is its start. */
export function momentJson(moment: Moment): Row {
  switch (moment.kind) {
    case "sweep":
      return sweepJson(moment.record);
    case "wall":
      return { ...wallJson(moment.record), notional: moment.notional };
    case "move": {
      const { time, end, from, to } = moment.record;
      const change = changeOf(moment.record);
      return { ...timeJson(time), end_timestamp: end, first_price: from, last_price: to, change };
    }
    case "liquidation":
      return liquidationJson(moment.record);
    case "gap":
      return { ...timeJson(moment.time), cause: moment.record.cause };
    case "signal":
      return signalJson(moment.record);
    case "alert":
      return alertJson(moment.record);
    case "bookmark":
      return { ...timeJson(moment.time), note: moment.record.text };
  }
}
