import { readdirSync } from "node:fs";
import { join } from "node:path";

const DAY_FILE = /^(\d{4}-\d\d-\d\d)\.tape$/;

/** `day` is its start, in UTC. */
export const dayFile = (folder: string, day: number): string =>
  join(folder, `${new Date(day).toJSON().slice(0, 10)}.tape`);

/** The days that a folder has a tape of, oldest first. */
export function daysIn(folder: string): number[] {
  const days = readdirSync(folder).map((name) => Date.parse(DAY_FILE.exec(name)?.[1] ?? ""));
  return days.filter(Number.isFinite).sort((a, b) => a - b);
}
