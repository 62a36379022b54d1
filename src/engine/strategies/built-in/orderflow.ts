import { inWords } from "../../../core/wording.ts";
import { defineStrategy, entry, exit } from "../strategy.ts";
import { between } from "./settings.ts";

export const orderflow = defineStrategy({
  name: "orderflow",
  description: "The book and the takers start to lean the same way",
  parameters: {
    obiThreshold: between(0, 1, 0.2, "How far the closing OBI must lean"),
    deltaThreshold: { type: "number", min: 0, default: 0, description: "How far the delta must lean" },
  },
  warmUp: 1,
  needsBook: true,
  create({ obiThreshold, deltaThreshold }) {
    let obi: number | null = null;
    let delta: number | null = null;
    let pressure: "buying" | "selling" | "none" = "none";
    return {
      onBar(bar) {
        const before = pressure;
        obi = bar.obi?.close ?? null;
        delta = bar.delta;
        pressure = "none";
        if (obi === null || delta === null) return null;
        if (obi > obiThreshold && delta > deltaThreshold) pressure = "buying";
        if (obi < -obiThreshold && delta < -deltaThreshold) pressure = "selling";
        if (pressure === before || pressure === "none") return null;
        const [lean, size] = [obi.toFixed(2), inWords(Math.abs(delta), 4)];
        return pressure === "buying"
          ? entry(`bids lead, OBI +${lean}, and takers bought ${size} net`)
          : exit(`asks lead, OBI ${lean}, and takers sold ${size} net`);
      },
      values: () => ({ pressure, obi, delta }),
    };
  },
});
