import { messageOf, UserError } from "../core/user-error.ts";

const NOT_ALLOWED = "there is no permission to write there";
const DISK_FULL = "the disk is full";

// By the code of a system or SQLite error, or the start of one.
const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: DISK_FULL,
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file has reached the largest size allowed",
  EACCES: NOT_ALLOWED,
  EPERM: NOT_ALLOWED,
  EROFS: "its file system is read-only",
  ENOENT: "its folder does not exist",
  ENOTDIR: "a part of its path is not a folder",
  EEXIST: "a file of that name is in the way",
  EISDIR: "it is a folder",
  SQLITE_FULL: DISK_FULL,
  SQLITE_IOERR: "the disk is full or failing",
  SQLITE_BUSY: "another program keeps it locked",
  SQLITE_READONLY: NOT_ALLOWED,
  SQLITE_CANTOPEN: NOT_ALLOWED,
  SQLITE_CORRUPT: "it is damaged",
};

export function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

/** A failure to write `path`, with its cause in plain words. */
export function writeFailure(path: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const code = codeOf(error);
  const cause = Object.entries(CAUSES).find(([start]) => code.startsWith(start))?.[1] ?? messageOf(error);
  return new UserError(`Cannot write ${path}: ${cause}.`, { cause: error });
}
