const PAGE = 8;

/** The chosen row of a list, and the part of the list that is in sight. */
export class Selection {
  index = 0;
  private first = 0;

  /** Returns whether the key was one that moves. The arrows wrap round. */
  move(key: string, count: number): boolean {
    if (key === "up" || key === "shift+tab") this.index = (this.index + count - 1) % count || 0;
    else if (key === "down" || key === "tab") this.index = (this.index + 1) % count || 0;
    else if (key === "pageup") this.index = Math.max(0, this.index - PAGE);
    else if (key === "pagedown") this.index = Math.max(0, Math.min(count - 1, this.index + PAGE));
    else return false;
    return true;
  }

  /** For a list that may have shrunk. */
  keepWithin(count: number): void {
    this.index = Math.max(0, Math.min(this.index, count - 1));
  }

  /** The indexes to show in `rows`, scrolled no further than it takes to see the chosen one. */
  visible(count: number, rows: number): number[] {
    const length = Math.min(count, Math.max(1, rows));
    this.keepWithin(count);
    this.first = Math.max(this.index - length + 1, Math.min(this.first, this.index, count - length));
    return Array.from({ length }, (_, row) => this.first + row);
  }

  /** "3 of 40", where some rows are out of sight. */
  position(count: number, shown: number): string {
    return shown < count ? `${this.index + 1} of ${count}` : "";
  }
}
