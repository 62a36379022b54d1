/** In the order in which they are reported. */
export const CHECKS = [
  "address",
  "list",
  "subscription",
  "sequence",
  "book",
  "bar",
  "sides",
  "clock",
  "derivatives",
] as const;

export type Check = (typeof CHECKS)[number];

/** What one check saw. `untested` is never a pass: there was too little to judge by, or no way to. */
export interface Finding {
  readonly status: "ok" | "failed" | "untested";
  readonly detail: string;
  /** The likely cause of a failure. */
  readonly cause: string | null;
}

export const passed = (detail: string): Finding => ({ status: "ok", detail, cause: null });
export const untested = (detail: string): Finding => ({ status: "untested", detail, cause: null });
export const failed = (detail: string, cause: string): Finding => ({ status: "failed", detail, cause });

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export const isWithin = (value: number, expected: number, share: number): boolean =>
  Math.abs(value - expected) <= share * Math.abs(expected);

export const OTHER_UNITS = "Sizes are in other units than the adapter takes them for, such as contracts for coins.";
export const NEW_FORMAT = "The venue has changed its API, and the adapter needs mending.";
