import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "./scratch.ts";

export const BIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

const home = scratchFolder();

/** Keeps the command away from the real user's configuration, cache and proxy. */
export const isolatedEnv = (env = {}) => ({ PATH: process.env.PATH, HOME: home, TMPDIR: home, ...env });

/** Starts the built command. `output` fills as it runs, and `ended` resolves to it with the exit status. */
export function startTapedeck(args, { env = {}, ...options } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { env: isolatedEnv(env), ...options });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  return { child, output, ended: once(child, "close").then(([status]) => ({ ...output, status })) };
}

export const tapedeck = (args, options = {}) => startTapedeck(args, options).ended;

/** Runs a command that must succeed, and parses what it prints. */
export async function tapedeckJson(args, options = {}) {
  const { status, stdout, stderr } = await tapedeck(args, options);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}
