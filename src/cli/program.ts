import { existsSync, readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { suggestName } from "../engine/basics/nearest.ts";
import { messageOf, UserError } from "../engine/basics/user-error.ts";
import { INVALID_CONFIGURATION, InvalidConfigurationError } from "./config/invalid-configuration.ts";
import { tell } from "./tell.ts";

// Each is `commands/NAME.ts`, loaded only when it runs so that no command pays for another's libraries.
const COMMANDS = [
  "demo",
  "live",
  "record",
  "replay",
  "snapshot",
  "info",
  "export",
  "import",
  "check",
  "regress",
  "markets",
  "config",
  "completion",
];

const ABOUT_THE_PROGRAM = ["help", "-h", "--help", "-V", "--version"];
const WRONG_USAGE = 2;

const EXAMPLES = `
Examples:
  tapedeck                                   the demo, on a simulated exchange
  tapedeck okx:BTC-USDT --record day.tape    watch a market and keep it
  tapedeck day.tape --at 14:30               scrub through a recording
  tapedeck check candles.csv -s meta-trend   is this strategy sane?`;

/** Spells out the short forms: nothing is the demo, a market is `live` and a file is `replay`. */
function withCommand(args: readonly string[]): readonly string[] {
  const [first] = args;
  if (COMMANDS.includes(first) || ABOUT_THE_PROGRAM.includes(first)) return args;
  if (first === undefined || first.startsWith("-")) return ["demo", ...args];
  if (existsSync(first)) return ["replay", ...args];
  if (/^[\w-]{2,}:/.test(first)) return ["live", ...args];
  if (/[./\\]/.test(first)) return ["replay", ...args];
  throw new UserError(`"${first}" is no command, market or file. ${suggestName(first, COMMANDS)}`);
}

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().showHelpAfterError("Add --help for the options and some examples.");
  command.commands.forEach(throwInsteadOfExiting);
}

async function loadProgram(wanted: string): Promise<Command> {
  const manifest = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  const program = new Command("tapedeck").description(manifest.description).version(manifest.version);
  const runsAlone = COMMANDS.includes(wanted) && wanted !== "completion";
  for (const name of runsAlone ? [wanted] : COMMANDS) {
    const { command }: { command: Command } = await import(`./commands/${name}.js`);
    program.addCommand(command);
  }
  throwInsteadOfExiting(program);
  return program.addHelpText("after", EXAMPLES);
}

/** A reader that has gone, as after `| head`, is no fault. A full disk behind `>` is. */
function surviveClosedOutput(): void {
  process.stderr.on("error", () => {});
  process.stdout.on("error", ({ code }: NodeJS.ErrnoException) => {
    if (code === "EPIPE" || process.stdout.isTTY || process.exitCode) return;
    tell(`Standard output could not be written (${code}).`);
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
    tell(process.env.TAPEDECK_DEBUG && error instanceof Error ? String(error.stack) : messageOf(error));
    process.exitCode = error instanceof InvalidConfigurationError ? INVALID_CONFIGURATION : WRONG_USAGE;
  }
}
