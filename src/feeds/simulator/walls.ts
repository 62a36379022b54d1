import type { Random } from "../../core/random.ts";
import { MINUTE, SECOND } from "../../core/timeframe.ts";
import { between, happens } from "./draws.ts";
import { DEPTH, type RestingSide } from "./resting-side.ts";

export interface Wall {
  readonly rank: number;
  readonly lots: number;
  readonly until: number;
  /** A spoofed wall is pulled when the touch comes this near. One that is meant to trade has −1. */
  readonly pullDistance: number;
}

const INTERVAL = 100 * SECOND;
const MOST = 12;
const NEAREST = 75;
const APART = 10;
/** In level sizes. Most are small, and the larger one is, the less likely it is meant to trade. */
const SIZES = { smallest: 10, largest: 200 };

/** The large orders of one side, which rest at round prices until they are eaten, pulled or left far behind. */
export class Walls {
  private standing: Wall[] = [];

  constructor(
    private readonly side: RestingSide,
    private readonly levelLots: number,
    private readonly random: Random,
    time: number,
  ) {
    for (let placed = 0; placed < MOST / 2; placed++) this.place(time);
  }

  /** The nearest, which the price cannot pass. */
  get front(): Wall | undefined {
    return this.standing[0];
  }

  advanceTo(time: number, elapsed: number): void {
    const { side, standing } = this;
    for (let index = standing.length - 1; index >= 0; index--) {
      const { rank, until, pullDistance } = standing[index];
      const distance = rank - side.best;
      if (side.wallAt(rank) > 0 && time < until && distance > pullDistance && distance < 2 * DEPTH) continue;
      side.setWall(rank, 0);
      standing.splice(index, 1);
    }
    if (standing.length < MOST && happens(this.random, elapsed, INTERVAL)) this.place(time);
  }

  private place(time: number): void {
    const { random, side } = this;
    const grid = random() < 0.4 ? 50 : 10;
    const rank = Math.ceil((side.best + NEAREST + 0.7 * DEPTH * random() ** 2) / grid) * grid;
    if (this.standing.some((wall) => Math.abs(wall.rank - rank) <= APART)) return;

    const greatness = random() ** 3;
    const wanted = this.levelLots * SIZES.smallest * (SIZES.largest / SIZES.smallest) ** greatness;
    const roundLots = 10 ** Math.floor(Math.log10(wanted) - 1);
    const lots = Math.round(wanted / roundLots) * roundLots;
    side.setWall(rank, lots);
    const until = time + 90 * SECOND + 45 * MINUTE * random() ** 2;
    const pullDistance = random() < 0.3 + 0.6 * greatness ? between(random, 25, 70) : -1;
    this.standing = [...this.standing, { rank, lots, until, pullDistance }].sort((a, b) => a.rank - b.rank);
  }
}
