import { period } from "../../../core/parameters.ts";
import { seededRandom } from "../../../core/random.ts";
import { defineStrategy, entry, exit } from "../strategy.ts";
import { between } from "./settings.ts";

const EXIT_REASONS = ["sell signal", "take profit", "stop loss"];

export const random = defineStrategy({
  name: "random",
  description: "Seeded coin tosses: a yardstick for the others",
  parameters: {
    seed: { type: "integer", default: 1, description: "The same seed gives the same signals" },
    entryProbability: between(0, 1, 0.05, "The chance of an entry on each bar"),
    exitProbability: between(0, 1, 0.1, "The chance of an exit on a bar with no entry"),
    frequency: period(1, "The fewest bars from one entry to the next"),
    minConfidence: between(0, 1, 0.6, "The lowest confidence drawn"),
    maxConfidence: between(0, 1, 0.9, "The highest confidence drawn"),
  },
  warmUp: 1,
  create({ seed, entryProbability, exitProbability, frequency, minConfidence, maxConfidence }) {
    if (minConfidence > maxConfidence) throw new RangeError("minConfidence must not be above maxConfidence.");
    const next = seededRandom(seed);
    const confidence = (): number => minConfidence + next() * (maxConfidence - minConfidence);
    let draw: number | null = null;
    let sinceEntry: number | null = null;
    return {
      onBar() {
        if (sinceEntry !== null) sinceEntry++;
        draw = next();
        if (draw < entryProbability && (sinceEntry === null || sinceEntry >= frequency)) {
          sinceEntry = 0;
          return entry(`drew ${draw.toFixed(3)}, under ${entryProbability}`, { confidence: confidence() });
        }
        if (next() >= exitProbability) return null;
        return exit(EXIT_REASONS[Math.floor(next() * EXIT_REASONS.length)], { confidence: confidence() });
      },
      values: () => ({ draw, bars_since_entry: sinceEntry }),
    };
  },
});
