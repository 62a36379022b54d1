import type { Random } from "../../core/random.ts";
import { MINUTE, SECOND } from "../../core/timeframe.ts";
import { between, happens } from "./draws.ts";
import { DEPTH, type RestingSide } from "./resting-side.ts";

interface Wall {
  readonly rank: number;
  readonly until: number;
  /** A spoofed wall is pulled when the touch comes this near. One that is meant to trade has −1. */
  readonly pullDistance: number;
  readonly isLarge: boolean;
}

const INTERVAL = 70 * SECOND;
const MOST = 12;
const NEAREST = 30;
const APART = 10;
/** In level sizes. Most are small, and only the fall of a large one starts a rush. */
const SIZES = { smallest: 10, large: 40, largest: 110 };
const SPOOFED_SHARE = 0.4;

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

  /** The rank of the nearest, which the price cannot pass. Infinity if there is none. */
  get front(): number {
    return this.standing.length > 0 ? this.standing[0].rank : Infinity;
  }

  /** Returns whether a large one has just been eaten. */
  advanceTo(time: number, elapsed: number): boolean {
    const { side, standing } = this;
    let wasEaten = false;
    for (let index = standing.length - 1; index >= 0; index--) {
      const { rank, until, pullDistance, isLarge } = standing[index];
      const distance = rank - side.best;
      if (side.wallAt(rank) === 0) wasEaten ||= isLarge;
      else if (time < until && distance > pullDistance && distance < 2 * DEPTH) continue;
      side.setWall(rank, 0);
      standing.splice(index, 1);
    }
    if (standing.length < MOST && happens(this.random, elapsed, INTERVAL)) this.place(time);
    return wasEaten;
  }

  private place(time: number): void {
    const { random, side } = this;
    const grid = random() < 0.4 ? 50 : 10;
    const rank = Math.ceil((side.best + between(random, NEAREST, DEPTH - 60)) / grid) * grid;
    if (this.standing.some((wall) => Math.abs(wall.rank - rank) <= APART)) return;

    const size = SIZES.smallest + (SIZES.largest - SIZES.smallest) * random() ** 4;
    const lots = size * this.levelLots;
    const roundLots = 10 ** Math.floor(Math.log10(lots) - 1);
    side.setWall(rank, Math.round(lots / roundLots) * roundLots);
    const until = time + 90 * SECOND + 40 * MINUTE * random() ** 2;
    const pullDistance = random() < SPOOFED_SHARE ? between(random, 4, 20) : -1;
    this.standing = [...this.standing, { rank, until, pullDistance, isLarge: size > SIZES.large }].sort(
      (a, b) => a.rank - b.rank,
    );
  }
}
