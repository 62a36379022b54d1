import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { templateSchema } from "../../src/config/schema.ts";
import { applyTemplate } from "../../src/config/user-template.ts";
import { BUILT_IN_INDICATORS } from "../../src/engine/indicators/catalogue.ts";
import { scratchFile } from "../support/scratch.ts";
import { indicatorFromFile } from "../support/user-files.ts";
import { MINIMAL, validate } from "./support.ts";

const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");
const examplesIn = (name) => [...page(name).matchAll(/^```(?!jsonc)\w+\n(.*?)^```/gms)].map(([, code]) => code);

test("the documented configuration and template are valid", async () => {
  const [configuration, template] = examplesIn("configuration");
  assert.deepEqual(
    (await validate(configuration)).findings.map(({ level }) => level),
    ["info"],
  );
  const adjusted = applyTemplate(templateSchema.parse(JSON.parse(template)), BUILT_IN_INDICATORS).template;
  assert.deepEqual([adjusted.default_parameters.period, adjusted.guides], [9, [20, 80]]);
});

test("the documented panes and keys are valid", async () => {
  const parts = [...page("configuration").matchAll(/^```jsonc\n(.*?)^```/gms)].map(([, code]) =>
    JSON.parse(`{${code}}`),
  );
  const { findings } = await validate(Object.assign({ main_chart_height: 1 }, MINIMAL, ...parts));
  assert.deepEqual([parts.length, findings.filter(({ level }) => level !== "info")], [2, []]);
});

test("the documented indicator runs", async () => {
  const file = scratchFile("momentum.ts");
  writeFileSync(file, examplesIn("indicators")[1]);
  const columns = (await indicatorFromFile(`${file}:2`)).create();
  assert.deepEqual(
    [10, 11, 15, 12].map((close) => columns.update({ close })[0]),
    [null, null, 5, 1],
  );
  assert.deepEqual(columns.peek({ close: 20 }), [5]);
});

test("every built-in indicator is documented with its parameters and outputs", () => {
  const rows = page("indicators").split("\n");
  for (const { template } of BUILT_IN_INDICATORS.definitions) {
    const row = rows.findLast(
      (line) => line.split("|")[1]?.includes(`\`${template.type}\``) && line.split("|").length === 6,
    );
    const names = [...Object.keys(template.parameter_schema), ...(template.outputs.length > 1 ? template.outputs : [])];
    for (const name of [template.type, ...names]) assert.ok(row?.includes(`\`${name}\``), `${template.type}: ${name}`);
  }
});
