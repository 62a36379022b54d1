import { plainText } from "../../core/plain-text.ts";
import { counted } from "../../core/wording.ts";
import { BOLD, type ColorDepth } from "../../render/draw/color.ts";
import { printSpans } from "../../render/draw/print.ts";
import type { Span } from "../../render/draw/surface.ts";
import type { Theme } from "../../render/draw/theme.ts";
import { hanging } from "../../render/reports/table.ts";
import { hasFailed, type VenueReport } from "./doctor.ts";
import type { Finding } from "./finding.ts";

const STATUS_WIDTH = 12;
const NAME_WIDTH = 14;
const DEPTH_NAMES = { 1: "none", 4: "16", 8: "256", 24: "true colour" };
const GLYPHS = "╭─┬╮ ▁▂▃▄▅▆▇█ ▏▍▌▊ ▲▼●◆→";
const BRAILLE = "⠁⠊⡠⣀⣿";

/** What `--json` prints of the terminal. */
export interface TerminalReport {
  /** Bits a colour: 1 for none, 4, 8 or 24. */
  readonly color_depth: ColorDepth;
  readonly is_terminal: boolean;
  readonly term: string | null;
  readonly locale: string | null;
}

const printed = (lines: readonly (readonly Span[])[], theme: Theme): string =>
  lines.map((line) => `${printSpans(theme, line)}\n`).join("");

function findingLines(name: string, { status, detail, cause }: Finding, theme: Theme, width: number): Span[][] {
  const pen = { ok: theme.up, failed: theme.down | BOLD, untested: theme.muted }[status];
  const word = { ok: "ok", failed: "FAILED", untested: "untested" }[status];
  const lead = `  ${word}`.padEnd(STATUS_WIDTH) + name.padEnd(NAME_WIDTH);
  const likely =
    cause === null ? [] : hanging([" ".repeat(lead.length)], `Likely cause: ${cause}`, width, theme.warning);
  return [...hanging([lead, pen], plainText(detail), width, status === "untested" ? pen : undefined), ...likely];
}

export function terminalText(terminal: TerminalReport, theme: Theme, width: number): string {
  const { color_depth: depth, is_terminal: isTerminal, term, locale } = terminal;
  const row = (name: string, text: string): Span[][] =>
    hanging([`  ${name}`.padEnd(STATUS_WIDTH)], plainText(text), width);
  const advice =
    depth === 24 ? "" : isTerminal ? ". If it can do more, add --color true." : ", since this is no terminal";
  const isUtf8 = locale === null || /utf-?8/i.test(locale);
  const ramp = theme.heat.map((color): Span => ["█", color]);
  const sample: Span[] = [
    [" ".repeat(STATUS_WIDTH)],
    ["up ", theme.up],
    ["down ", theme.down],
    ["accent ", theme.accent],
    ...ramp,
  ];
  const lines: Span[][] = [
    [
      ["Terminal", BOLD],
      [term ? `  ${plainText(term)}` : "", theme.muted],
    ],
    ...row("colours", DEPTH_NAMES[depth] + advice),
    ...(depth > 1 ? [sample] : []),
    ...row("glyphs", GLYPHS),
    ...row(
      "",
      `${isUtf8 ? "" : `The locale is ${locale}, not UTF-8. `}If you see empty boxes or question marks there, add --ascii.`,
    ),
    ...row("braille", `${BRAILLE} If these are dots, a chart's lines can be drawn in them too.`),
  ];
  return printed(lines, theme);
}

export function venueText(report: VenueReport, theme: Theme, width: number): string {
  const { venue, instrument, simulated, checks, capture } = report;
  const lines: Span[][] = [
    [],
    [
      [plainText(instrument ?? venue), BOLD],
      [simulated ? "  SIMULATED" : "", theme.warning],
    ],
    ...checks.flatMap((finding) => findingLines(finding.check, finding, theme, width)),
  ];
  if (capture !== null)
    lines.push([["  For a bug report, send these lines and"]], [[`  ${plainText(capture)}`, theme.accent]]);
  return printed(lines, theme);
}

export function conclusionText(reports: readonly VenueReport[]): string {
  const failures = reports.filter(hasFailed).map(({ venue, instrument }) => plainText(instrument ?? venue));
  if (failures.length > 0) return `\nFailed: ${failures.join(", ")}.\n`;
  const open = reports.flatMap(({ checks }) => checks).filter(({ status }) => status === "untested").length;
  return `\n${open === 0 ? "Every check passed" : `No check failed, and ${counted(open, "check")} could not be made`}.\n`;
}
