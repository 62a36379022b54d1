/** Where a timeline keeps what is too bulky for memory. Values are plain data and typed arrays, and never change. */
export interface Spill {
  /** Returns the key to fetch it by. */
  put(value: unknown): number;
  get<Value>(key: number): Value;
  delete(key: number): void;
}
