import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { parse } from "csv-parse/sync";
import { textEncoder } from "../../src/export/table-formats.ts";
import { TableWriter, writeTable } from "../../src/export/table-writer.ts";
import { scratchFile } from "../support/scratch.ts";
import { until } from "../support/until.ts";
import { built, startScript } from "../tape/tapes.ts";

async function written(format, columns, rows) {
  const path = scratchFile("table");
  const count = await writeTable({ path, format }, async (table) => {
    table.begin(columns);
    for (const row of rows) {
      table.add(row);
      await table.flush();
    }
  });
  assert.equal(count, rows.length);
  return readFileSync(path, "utf8");
}

const ROWS = [
  [0.1 + 0.2, 'a "b",\nc', true],
  [-1e-7, null, false],
  [Number.NaN, undefined],
];
const OBJECTS = [
  { n: 0.30000000000000004, text: 'a "b",\nc', flag: true },
  { n: -1e-7, text: null, flag: false },
  { n: null, text: null, flag: null },
];

test("CSV has numbers in full, empty cells for what is missing, and quotes where needed", async () => {
  const expected = 'n,text,flag\n0.30000000000000004,"a ""b"",\nc",true\n-1e-7,,false\n,,\n';
  assert.equal(await written("csv", ["n", "text", "flag"], ROWS), expected);
});

test("JSON is an array of objects, and NDJSON an object a line", async () => {
  assert.deepEqual(JSON.parse(await written("json", ["n", "text", "flag"], ROWS)), OBJECTS);
  const lines = (await written("ndjson", ["n", "text", "flag"], ROWS)).trimEnd().split("\n");
  assert.deepEqual(
    lines.map((line) => JSON.parse(line)),
    OBJECTS,
  );
});

test("a table with no rows is still valid", async () => {
  assert.equal(await written("csv", ["a", "b"], []), "a,b\n");
  assert.deepEqual(JSON.parse(await written("json", ["a"], [])), []);
  assert.equal(await written("ndjson", ["a"], []), "");
});

test("text that a spreadsheet would run gets an apostrophe, in the header too", async () => {
  const formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "'=1"];
  const harmless = ["-12.5", "a=b", "'quoted'", "x;=1"];
  const csv = await written(
    "csv",
    ["=name"],
    [...formulas, ...harmless].map((text) => [text]),
  );
  assert.deepEqual(parse(csv).flat(), ["'=name", ...formulas.map((text) => `'${text}`), ...harmless]);
});

test("a terminal is sent no escape sequence", async () => {
  let sent = "";
  const sink = async (text) => {
    sent += text;
    return true;
  };
  const table = new TableWriter((columns) => textEncoder("csv", columns), sink, true);
  table.begin(["id"]);
  table.add(["\x1b[2Jx"]);
  await table.end();
  assert.equal(sent, "id\n[2Jx\n");
});

test("a named pipe is written to, not replaced", async () => {
  const path = scratchFile("pipe");
  execFileSync("mkfifo", [path]);
  const [text] = await Promise.all([
    readFile(path, "utf8"),
    writeTable({ path, format: "csv" }, (table) => table.begin(["a"])),
  ]);
  assert.deepEqual([text, statSync(path).isFIFO()], ["a\n", true]);
});

test("a reader that pauses holds the writer back, and one that leaves is no error", async () => {
  const { child, output, ended } = startScript(`
    const { writeTable } = await import(${built("export/table-writer")});
    const rows = await writeTable({ format: "csv" }, async (table) => {
      table.begin(["text"]);
      console.error("started");
      do table.add(["x".repeat(10_000)]); while (table.rows < 10_000 && (await table.flush()));
    });
    console.error(rows);`);
  child.stdout.pause();
  await until(() => output.stderr !== "" && child.stdout.readableLength > 0);
  child.stdout.destroy();
  const { status, stderr } = await ended;
  assert.equal(status, 0, stderr);
  assert.ok(Number(stderr.split("\n")[1]) < 200, stderr);
});
