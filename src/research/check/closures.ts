// Tells the hours and days on which a market is shut from holes in its data.
import { DAY, MINUTE, WEEK } from "../../core/timeframe.ts";
import { YEAR } from "./figures.ts";

export interface Hole {
  readonly from: number;
  readonly to: number;
}

export const SHORTEST_CLOSURE = 15 * MINUTE;
const FEWEST_REPEATS = 3;
/** Of the days or weeks. Summer time moves a closure, and winter time is about a third of the year. */
const LEAST_SHARE = 0.25;
const HOLIDAYS_A_YEAR = 15;
/** Easter, with its weekend and the night before. */
const LONGEST_HOLIDAY = 5 * DAY;

/** The holes that begin and end at the same times in many of the days, or of the weeks. */
function recurring(holes: readonly Hole[], period: number, span: number): Hole[] {
  const slotOf = (time: number): number => Math.round(time / SHORTEST_CLOSURE) % (period / SHORTEST_CLOSURE);
  const alike = new Map<string, Hole[]>();
  for (const hole of holes) {
    if (hole.to - hole.from >= period) continue;
    const key = `${slotOf(hole.from)} ${slotOf(hole.to)}`;
    alike
      .set(key, alike.get(key) ?? [])
      .get(key)
      ?.push(hole);
  }
  // A market that shuts at night has four such nights in a week.
  const chances = period === DAY ? (4 * span) / WEEK : span / WEEK;
  return [...alike.values()].filter(({ length }) => length >= Math.max(FEWEST_REPEATS, LEAST_SHARE * chances)).flat();
}

/** Those that recur, and in a market that has any, a few more that open and shut at its usual hours: its holidays. */
export function closuresAmong(holes: readonly Hole[], span: number): Hole[] {
  const regular = new Set([...recurring(holes, DAY, span), ...recurring(holes, WEEK, span)]);
  const hourOf = (time: number): number => Math.round(time / SHORTEST_CLOSURE) % (DAY / SHORTEST_CLOSURE);
  const [shuts, opens] = (["from", "to"] as const).map((end) => new Set([...regular].map((hole) => hourOf(hole[end]))));
  const holidays = holes.filter(
    (hole) =>
      !regular.has(hole) &&
      hole.to - hole.from <= LONGEST_HOLIDAY &&
      shuts.has(hourOf(hole.from)) &&
      opens.has(hourOf(hole.to)),
  );
  const areFew = holidays.length <= FEWEST_REPEATS + (HOLIDAYS_A_YEAR * span) / YEAR;
  return [...regular, ...(areFew ? holidays : [])];
}
