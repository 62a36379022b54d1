/**
 * A limit on the history that one frame may work out, so that a long catch-up spreads over frames and keys stay
 * alive. The engine has no clock, so it is counted in rough microseconds.
 */
export class WorkBudget {
  /** Something was refused since the last `allow`, and is missing from what the cursor gave. */
  isUnfinished = false;
  /** How often something has been refused, ever. It tells which of a frame's parts went short. */
  refusals = 0;
  private left = Infinity;

  allow(microseconds: number): void {
    this.left = microseconds;
    this.isUnfinished = false;
  }

  /** Whether work of this cost may go ahead. */
  spend(microseconds: number): boolean {
    if (this.left <= 0) {
      this.isUnfinished = true;
      this.refusals++;
      return false;
    }
    this.left -= microseconds;
    return true;
  }
}
