import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { tapedeck } from "../support/cli.ts";

test("wrong usage ends with status 2 and a hint, never a stack trace", async () => {
  const mistakes = [
    [["repaly"], /Did you mean "replay"/],
    [["export", "--wat", "candles"], /--what/],
    [["no-such.tape"], /no-such\.tape/],
    [["snapshot", "x.tape", "--at", "noon"], /"noon" is not a time/],
  ];
  for (const [args, hint] of mistakes) {
    const { status, stdout, stderr } = await tapedeck(args);
    assert.match(stderr, hint);
    assert.doesNotMatch(stderr, /\n\s+at /);
    assert.deepEqual([status, stdout], [2, ""]);
  }
});

const needsBash = { skip: spawnSync("bash", ["-c", ":"]).status === 0 ? false : "bash is absent" };

test("bash completes commands, flags and their values", needsBash, async () => {
  const script = (await tapedeck(["completion", "bash"])).stdout;
  const complete = (...words) => {
    const call = `COMP_WORDS=(tapedeck "$@"); COMP_CWORD=$#; _tapedeck; echo "\${COMPREPLY[*]}"`;
    return spawnSync("bash", ["-c", `${script}\n${call}`, "bash", ...words], { encoding: "utf8" }).stdout.trim();
  };
  assert.equal(complete("rep"), "replay");
  assert.equal(complete("replay", "day.tape", "--pa"), "--paused");
  assert.equal(complete("export", "--what", "s"), "signals strategy sweeps sqlite");
  assert.equal(complete("check", "-s", "me"), "meta-trend");
  assert.equal(complete("live", "kr"), "kraken: kraken-futures:");
  assert.equal(complete("replay", "--at", ""), "");
});
