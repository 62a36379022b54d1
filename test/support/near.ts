import assert from "node:assert/strict";

/** Equal within a relative tolerance, or that tolerance itself near zero. */
export function assertNear(actual, expected, tolerance = 1e-9) {
  const isNear =
    typeof actual === "number" && Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected));
  assert.ok(isNear, `${actual} is not within ${tolerance} of ${expected}`);
}
