import assert from "node:assert/strict";
import {
  chmodSync,
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { writeAtomically, writeTextAtomically } from "../../src/io/atomic-file.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { until } from "../support/until.ts";
import { AS_ORDINARY_USER, built, startScript } from "../tape/tapes.ts";

const contents = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]);

function oldFile() {
  const path = scratchFile("out.csv");
  writeFileSync(path, "old");
  return path;
}

const scriptWith = (text) =>
  `const { writeAtomically, writeTextAtomically } = await import(${built("io/atomic-file")}); ${text}`;

test("an existing file is replaced only by force, and keeps its permissions", () => {
  const path = oldFile();
  chmodSync(path, 0o600);
  assert.throws(() => writeTextAtomically(path, "new", {}), /out\.csv already exists\. Add --force/);
  assert.deepEqual(contents(dirname(path)), [["out.csv", "old"]]);
  writeTextAtomically(path, "new", { force: true });
  assert.deepEqual([contents(dirname(path)), statSync(path).mode & 0o777], [[["out.csv", "new"]], 0o600]);
});

test("a source is never replaced, by whatever name it is reached", () => {
  const source = oldFile();
  const [soft, hard, folder] = ["soft", "hard", "folder"].map(scratchFile);
  symlinkSync(source, soft);
  linkSync(source, hard);
  symlinkSync(dirname(source), folder);
  for (const path of [source, soft, hard, join(folder, "out.csv")]) {
    assert.throws(() => writeTextAtomically(path, "new", { force: true, sources: [source] }), /is a source/);
  }
  assert.deepEqual(contents(dirname(source)), [["out.csv", "old"]]);
});

test("a link stays a link, and the file that it names is replaced", () => {
  const [path, link] = [oldFile(), scratchFile("link")];
  symlinkSync(path, link);
  writeTextAtomically(link, "new", { force: true });
  assert.deepEqual([lstatSync(link).isSymbolicLink(), readFileSync(path, "utf8")], [true, "new"]);
});

test("a failure halfway leaves the old file and nothing else", async () => {
  const path = oldFile();
  const failHalfway = (draft) => {
    writeFileSync(draft, "half");
    throw new Error("bad source");
  };
  await assert.rejects(writeAtomically(path, { force: true }, failHalfway), /^Error: bad source/);
  assert.deepEqual(contents(dirname(path)), [["out.csv", "old"]]);
});

test("a file that someone makes meanwhile is not replaced", async () => {
  const path = scratchFile("out.csv");
  await assert.rejects(
    writeAtomically(path, {}, () => writeFileSync(path, "theirs")),
    /already exists/,
  );
  assert.deepEqual(contents(dirname(path)), [["out.csv", "theirs"]]);
});

test("a missing folder and a folder in the file's place are named", () => {
  const folder = scratchFolder();
  assert.throws(() => writeTextAtomically(join(folder, "no", "a"), "", {}), /no.a: its folder does not exist/);
  assert.throws(() => writeTextAtomically(folder, "", { force: true }), /is a folder/);
});

test("Ctrl+C leaves no draft", async () => {
  const folder = scratchFolder();
  const wait = "() => new Promise(() => process.stdin.resume())";
  const { child, ended } = startScript(
    scriptWith(`await writeAtomically(${JSON.stringify(`${folder}/a`)}, {}, ${wait})`),
  );
  await until(() => readdirSync(folder).length > 0);
  child.kill("SIGINT");
  assert.deepEqual([(await ended).signal, readdirSync(folder)], ["SIGINT", []]);
});

test("no room and no permission are named, and leave the old file", async () => {
  const path = oldFile();
  const write = `try { writeTextAtomically(${JSON.stringify(path)}, "x".repeat(1e6), { force: true }) } catch (e) { console.log(e.message) }`;
  const full = await startScript(scriptWith(write), { limits: "ulimit -f 8" }).ended;
  assert.match(full.stdout, /^Cannot write .*out\.csv: the file has reached the largest size/);
  chmodSync(dirname(path), 0o555);
  const forbidden = await startScript(scriptWith(AS_ORDINARY_USER + write)).ended;
  chmodSync(dirname(path), 0o700);
  assert.match(forbidden.stdout, /^Cannot write .*out\.csv: there is no permission/);
  assert.deepEqual(contents(dirname(path)), [["out.csv", "old"]]);
});
