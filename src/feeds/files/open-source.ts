import { realpathSync } from "node:fs";
import { UserError } from "../../core/user-error.ts";
import type { Source } from "../source.ts";
import { FileSource, rangeOf, type SourceOptions } from "./file-source.ts";
import { findFiles, isFolder } from "./find-files.ts";

export type { SourceOptions };

/** A source that knows which files it reads, so that nothing is ever written over one of them. */
export interface OpenedSource extends Source {
  readonly files: readonly string[];
}

function withoutRepeats(paths: readonly string[]): string[] {
  const byRealPath = new Map<string, string>();
  for (const path of paths) {
    try {
      byRealPath.set(realpathSync(path), path);
    } catch {
      byRealPath.set(path, path);
    }
  }
  return [...byRealPath.values()];
}

/**
 * Opens files and folders of any kind as one timeline. A file that cannot be read is an error when it is alone, and
 * otherwise a warning. Nothing is held open until `batches` runs.
 */
export async function openSource(paths: readonly string[], options: SourceOptions = {}): Promise<OpenedSource> {
  if (paths.length === 0) throw new UserError("Name a file or a folder to read, or set DATA_PATH to a folder.");
  const wanted = { instrument: options.instrument, ...rangeOf(options, null) };
  const warn = (error: Error): void => options.onWarning?.(error.message);
  const files = paths.flatMap((path) => (isFolder(path) ? findFiles(path, wanted, warn) : path));
  return FileSource.open(withoutRepeats(files), options);
}
