/** The last `capacity` items, at a constant amortised cost for each one added. */
export class Recent<Item> {
  private items: Item[] = [];

  constructor(private readonly capacity: number) {}

  get length(): number {
    return Math.min(this.items.length, this.capacity);
  }

  add(item: Item): void {
    if (this.items.length >= 2 * this.capacity) this.items = this.items.slice(this.capacity);
    this.items.push(item);
  }

  /** A new array, oldest first. */
  list(): Item[] {
    return this.items.slice(-this.capacity);
  }

  clear(): void {
    this.items = [];
  }
}
