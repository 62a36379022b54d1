import { defineStrategy } from "../strategy.ts";

export const none = defineStrategy({
  name: "none",
  description: "Never signals",
  warmUp: 1,
  create: () => ({ onBar: () => null }),
});
