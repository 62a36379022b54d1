import { writeFileSync } from "node:fs";
import { withIndicatorFile } from "../../src/app/user-code/describe-indicator.ts";
import { loadIndicator } from "../../src/app/user-code/load-indicator.ts";
import { BUILT_IN_INDICATORS, parseIndicator } from "../../src/engine/indicators/catalogue.ts";
import { scratchFile } from "./scratch.ts";

/** `./mine.ts:20`, with its code on this thread. */
export const indicatorFromFile = async (text) =>
  loadIndicator(parseIndicator(text, await withIndicatorFile(text, BUILT_IN_INDICATORS)));

function saved(name, text) {
  const path = scratchFile(`${name}.ts`);
  writeFileSync(path, text);
  return path;
}

/** It enters on odd bars and exits on even ones. The pieces of code run first; in `onBar`, `n` counts from 1. */
export const strategyFile = (name, { top = "", create = "", onBar = "" } = {}) =>
  saved(
    name,
    `import { defineStrategy, entry, exit } from "tapedeck"; ${top}
    export default defineStrategy({ warmUp: 1, parameters: { p: 1 }, create({ p }) { let n = 0; ${create}
      return { onBar(bar) { n++; ${onBar}; return n % 2 ? entry("odd") : exit("even"); } }; } });`,
  );

/** Its value is the close plus the number of the bar, which is `n`. */
export const indicatorFile = (name, { top = "", create = "", update = "" } = {}) =>
  saved(
    name,
    `import { defineIndicator } from "tapedeck"; ${top}
    const after = (n) => ({ update(bar) { const { close } = bar; n++; ${update}; return close + n; }, copy: () => after(n) });
    export default defineIndicator({ type: "${name}", input: "bar", create() { ${create} return after(0); } });`,
  );
