import { Command } from "commander";
import { type DoctorOptions, hasFailed, runDoctor, subjectsOf } from "../../app/doctor/doctor.ts";
import { conclusionText, type TerminalReport, terminalText, venueText } from "../../app/doctor/doctor-page.ts";
import { parseDuration } from "../../core/timeframe.ts";
import { printNotice } from "../../io/print-notice.ts";
import { terminalColors } from "../../render/draw/terminal-colors.ts";
import { createTheme } from "../../render/draw/theme.ts";
import { addVenueOptions } from "../live-options.ts";

const A_CHECK_FAILED = 1;
const NARROWEST = 50;

async function doctor(venues: string[], flags: DoctorOptions & { json?: boolean }): Promise<void> {
  const subjects = await subjectsOf(venues);
  const { stdout, env } = process;
  const colors = terminalColors(stdout, env);
  const terminal: TerminalReport = {
    color_depth: colors.depth,
    is_terminal: stdout.isTTY === true,
    term: env.TERM ?? null,
    locale: env.LC_ALL || env.LC_CTYPE || env.LANG || null,
  };
  // In a pipe, each check stays on one line.
  const [theme, width] = [createTheme(colors), stdout.isTTY ? Math.max(NARROWEST, stdout.columns) : Infinity];
  const print = (text: string): unknown => flags.json || stdout.write(text);
  print(`${terminalText(terminal, theme, width)}\n`);
  printNotice("Listening for a whole minute. Ctrl+C reports sooner.");
  const reports = await runDoctor(subjects, flags, (report) => print(venueText(report, theme, width)));
  stdout.write(flags.json ? `${JSON.stringify({ terminal, venues: reports }, null, 2)}\n` : conclusionText(reports));
  if (reports.some(hasFailed)) process.exitCode = A_CHECK_FAILED;
}

export const command = new Command("doctor")
  .description("prove that a venue's feed works from here, and that its numbers are right")
  .argument("[venue...]", "like okx, or okx:ETH-USDT for a market of your choice (default: every venue)")
  .option("--duration <length>", "stop after this long; 20s is enough for all but the bar", parseDuration)
  .option("--out <folder>", "where a failure's raw capture goes (default: this folder)")
  .option("--json", "print the findings as JSON")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck doctor okx binance-usdm
  tapedeck doctor kraken:SOL/USD --duration 20s`,
  )
  .action(doctor);

addVenueOptions(command);
