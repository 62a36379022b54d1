// The flags of the commands about a background monitor.
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_NAME } from "../app/background/monitor-folder.ts";
import { type MonitorOptions, withAbsolutePath } from "../app/background/protocol.ts";
import type { LiveOptions } from "../app/live/monitor.ts";
import { parseDuration } from "../core/timeframe.ts";
import { addFeedOptions, addLiveOptions } from "./live-options.ts";

export interface MonitorFlags extends Omit<LiveOptions, "keep">, Pick<MonitorOptions, "keep" | "maxSize"> {
  readonly name: string;
}

function parseByteSize(text: string): number {
  const [, count, prefix = "", binary] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?b?|b)$/i.exec(text.trim()) ?? [];
  const bytes = Math.round(
    Number(count) * (binary ? 1024 : 1000) ** (prefix ? " kmgt".indexOf(prefix.toLowerCase()) : 0),
  );
  if (bytes > 0) return bytes;
  throw new InvalidArgumentError("Write it like 500MB or 10GB.");
}

function parseKeep(text: string): number {
  const length = parseDuration(text);
  if (length > 0) return length;
  throw new InvalidArgumentError("It must be longer than nothing.");
}

function parseTapeFolder(text: string): string {
  const isFolder = existsSync(text) ? statSync(text).isDirectory() : !text.endsWith(".tape");
  if (isFolder) return resolve(text);
  throw new InvalidArgumentError("A monitor records a tape a day, so name a folder.");
}

export const nameOption = (): Option => new Option("--name <name>", "which monitor").default(DEFAULT_NAME);

export function addMonitorOptions(command: Command): Command {
  command
    .argument("[market...]", "venue:symbol, like okx:BTC-USDT, or demo (default: those it had, or the configuration's)")
    .addOption(nameOption())
    .option("--max-size <size>", "the most that its tapes may take (default: as before, or 10GB)", parseByteSize)
    .option("--record <folder>", "keep the tapes there, and not in the user's data folder", parseTapeFolder);
  const keep = new Option("--keep <length>", "how far back its tapes reach (default: as before, or 7d)");
  return addFeedOptions(addLiveOptions(command, keep.argParser(parseKeep)));
}

/** Also takes the flags out of what `ps` shows, since these commands last and an address can be a secret. */
export function monitorOptions(verb: string, markets: readonly string[], flags: MonitorFlags): MonitorOptions {
  process.title = `tapedeck ${verb} ${flags.name}`;
  return { ...flags, markets, webhook: flags.webhook?.href, strategy: flags.strategy?.map(withAbsolutePath) };
}
