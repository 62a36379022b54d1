// An update must cost no more at a long period than at a short one. CCI is the exception, by its definition.
import { BUILT_IN_INDICATORS } from "../../src/engine/indicators/catalogue.ts";
import { specOf } from "../../src/engine/indicators/spec.ts";
import { randomBars } from "../../test/support/random-bars.ts";
import { cpuTime, figure } from "../measure.ts";

const BARS = randomBars(50_000);
const [SHORT, LONG] = [14, 1400];
const ROUNDS = 5;

for (const definition of BUILT_IN_INDICATORS.definitions) {
  const { type, parameter_schema } = definition.template;
  if (!("period" in parameter_schema)) continue;
  const [short, long] = [SHORT, LONG].map((period) => {
    const times = Array.from({ length: ROUNDS }, () => {
      const [indicator, start] = [specOf(definition, { period }).create(), cpuTime()];
      for (const bar of BARS) indicator.update(bar);
      return cpuTime() - start;
    });
    return (Math.min(...times) * 1e6) / BARS.length;
  });
  const what = `${type}: ${short.toFixed(0)} ns at period ${SHORT}, and at ${LONG}`;
  figure(what, long / short, "× that", type === "cci" ? {} : { under: 3 });
}
