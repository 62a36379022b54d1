import { existsSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Command, CommanderError } from "commander";
import { INVALID_CONFIGURATION, InvalidConfigurationError } from "../app/config/invalid-configuration.ts";
import { endAllThreads } from "../app/user-code/sandbox/threads.ts";
import { suggestName } from "../core/nearest.ts";
import { messageOf, UserError } from "../core/user-error.ts";
import { readManifest } from "../io/own-package.ts";
import { printNotice } from "../io/print-notice.ts";

// Each is loaded only when it runs, so that no command pays for another's libraries.
const LOADERS: Readonly<Record<string, () => Promise<{ command: Command }>>> = {
  demo: () => import("./commands/demo.ts"),
  attach: () => import("./commands/attach.ts"),
  start: () => import("./commands/start.ts"),
  status: () => import("./commands/status.ts"),
  stop: () => import("./commands/stop.ts"),
  live: () => import("./commands/live.ts"),
  record: () => import("./commands/record.ts"),
  replay: () => import("./commands/replay.ts"),
  snapshot: () => import("./commands/snapshot.ts"),
  info: () => import("./commands/info.ts"),
  moments: () => import("./commands/moments.ts"),
  export: () => import("./commands/export.ts"),
  import: () => import("./commands/import.ts"),
  clip: () => import("./commands/clip.ts"),
  fetch: () => import("./commands/fetch.ts"),
  check: () => import("./commands/check.ts"),
  regress: () => import("./commands/regress.ts"),
  markets: () => import("./commands/markets.ts"),
  doctor: () => import("./commands/doctor.ts"),
  config: () => import("./commands/config.ts"),
  completion: () => import("./commands/completion.ts"),
};
const COMMANDS = Object.keys(LOADERS);

const ABOUT_THE_PROGRAM = ["help", "-h", "--help", "-V", "--version"];
const WRONG_USAGE = 2;

const EXAMPLES = `
Examples:
  tapedeck                                   the demo, on a simulated exchange
  tapedeck attach okx:BTC-USDT               watch a market, which goes on when you leave
  tapedeck okx:BTC-USDT --record day.tape    watch a market and keep it
  tapedeck day.tape --at 14:30               scrub through a recording
  tapedeck check candles.csv -s meta-trend   is this strategy sane?`;

const isDate = (text = ""): boolean => /^\d{4}-\d\d-\d\d/.test(text);

/** `BTC-USDT 2025-07-01 2025-08-01` is that instrument of the folder in DATA_PATH, between those dates. */
function fromDataPath([instrument, ...rest]: readonly string[]): string[] {
  const range = ["--from", "--to"].flatMap((flag) => (isDate(rest[0]) ? [flag, ...rest.splice(0, 1)] : []));
  return ["replay", "--instrument", instrument, ...range, ...rest];
}

/** Spells out the short forms: nothing is the demo, a market is `live`, and a file or a market's past is `replay`. */
function withCommand(args: readonly string[]): readonly string[] {
  const [first] = args;
  if (COMMANDS.includes(first) || ABOUT_THE_PROGRAM.includes(first)) return args;
  if (first === undefined || first.startsWith("-")) return ["demo", ...args];
  if (existsSync(first)) return ["replay", ...args];
  if (/^[\w-]{2,}:/.test(first)) return [args.some((arg) => /^--from(=|$)/.test(arg)) ? "replay" : "live", ...args];
  // A mistyped command is in small letters, and has no date after it.
  if (process.env.DATA_PATH && (isDate(args[1]) || /^[A-Z\d_-]+$/.test(first))) return fromDataPath(args);
  if (/[./\\]/.test(first)) return ["replay", ...args];
  throw new UserError(`"${first}" is no command, market or file. ${suggestName(first, COMMANDS)}`);
}

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().showHelpAfterError("Add --help for the options and some examples.");
  command.commands.forEach(throwInsteadOfExiting);
}

async function loadProgram(wanted: string): Promise<Command> {
  const { description, version } = readManifest();
  const program = new Command("tapedeck").description(description).version(version);
  const runsAlone = COMMANDS.includes(wanted) && wanted !== "completion";
  for (const name of runsAlone ? [wanted] : COMMANDS) program.addCommand((await LOADERS[name]()).command);
  throwInsteadOfExiting(program);
  return program.addHelpText("after", EXAMPLES);
}

/** A reader that has gone, as after `| head`, is no fault. A full disk behind `>` is. */
function surviveClosedOutput(): void {
  process.stderr.on("error", () => {});
  process.stdout.on("error", ({ code }: NodeJS.ErrnoException) => {
    if (code === "EPIPE" || process.stdout.isTTY || process.exitCode) return;
    printNotice(`Standard output could not be written (${code}).`);
    process.exitCode = WRONG_USAGE;
  });
}

export async function run(typed: readonly string[]): Promise<void> {
  surviveClosedOutput();
  try {
    const args = withCommand(typed);
    await (await loadProgram(args[0])).parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
      return;
    }
    printNotice(process.env.TAPEDECK_DEBUG && error instanceof Error ? String(error.stack) : messageOf(error));
    process.exitCode = error instanceof InvalidConfigurationError ? INVALID_CONFIGURATION : WRONG_USAGE;
  }
}

/** Ends the process whatever timers or sockets are left, but not before a slow reader has had all the output. */
export async function exitOnceWritten(): Promise<never> {
  const canExit = await endAllThreads();
  if (!canExit) printNotice("A user's code is stuck in a call to the system, so this process has to kill itself.");
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
    // A write that failed says so a moment later, and that sets the status.
    await nextTurn();
  }
  if (!canExit) {
    process.emit("exit", Number(process.exitCode ?? 0));
    process.kill(process.pid, "SIGKILL");
  }
  process.exit();
}
