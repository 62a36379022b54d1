import { type Command, Option } from "commander";
import { parseMoment } from "../../core/time.ts";
import type { ReadOptions } from "../../feeds/files/file-reader.ts";
import type { OpenedSource } from "../../feeds/files/open-source.ts";
import { printNotice } from "../../io/print-notice.ts";

export interface SourceFlags extends Omit<ReadOptions, "columns" | "extras" | "follow"> {
  readonly from?: string;
  readonly to?: string;
  readonly columns?: string;
}

const READING = "For a file that does not say it itself:";

/** The flags that choose from a source and say how to read it. The command declares `[source...]` itself. */
export function addSourceOptions(command: Command): Command {
  const reading = [
    new Option("--columns <names>", "the columns in order, like time,open,high,low,close,volume; - skips one"),
    new Option("--source-tz <zone>", "the zone of dates with no offset, like Europe/Berlin or +02:00 (default: UTC)"),
    new Option("--date-order <order>", "day, month or year first, as in 01/02/2024").choices(["dmy", "mdy", "ymd"]),
    new Option("--decimal <mark>", "the decimal mark, as in 1,234").choices(["point", "comma"]),
    new Option("--encoding <name>", "a legacy code page, like windows-1251"),
    new Option("--book <rows>", "what rows of bids and asks are").choices(["snapshots", "deltas"]),
    new Option("--venue <name>", "the venue that a raw capture came from"),
  ];
  command
    .option("--instrument <name>", "only this instrument")
    .option("--from <time>", "start here; the book is built from what came before")
    .option("--to <time>", "stop before this; a bare date includes that day");
  for (const option of reading) command.addOption(option.helpGroup(READING));
  return command;
}

/** All that decides which events a source gives. The reader and the import cache's key share this one list. */
export function sourceFlagsOf(flags: SourceFlags): SourceFlags {
  const { instrument, from, to, columns, sourceTz, dateOrder, decimal, encoding, book, venue } = flags;
  return { instrument, from, to, columns, sourceTz, dateOrder, decimal, encoding, book, venue };
}

/** With no path, the source is the folder in DATA_PATH. */
export async function openSourceFromFlags(
  paths: readonly string[],
  flags: SourceFlags,
  more: Pick<ReadOptions, "extras" | "follow"> = {},
): Promise<OpenedSource> {
  const { from, to, columns, ...asTyped } = sourceFlagsOf(flags);
  const { DATA_PATH } = process.env;
  const { openSource } = await import("../../feeds/files/open-source.ts");
  return openSource(paths.length === 0 && DATA_PATH ? [DATA_PATH] : paths, {
    ...asTyped,
    from: from === undefined ? undefined : parseMoment(from),
    to: to === undefined ? undefined : parseMoment(to),
    columns: columns?.split(","),
    onWarning: printNotice,
    ...more,
  });
}
