import { messageOf } from "../../engine/basics/user-error.ts";
export function describeUserError(error: unknown, path: string, _o = {}): string {
  return `${path}: ${messageOf(error)}`;
}
