// A named workspace is a configuration file in the `workspaces` folder.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { BUILT_IN_CHARTS } from "../../config/built-in-charts.ts";
import { UserError } from "../../core/user-error.ts";
import { configFolder } from "./config-folder.ts";

/** The name for the chart that needs no configuration. */
export const DEFAULT_NAME = "default";

const NAME = /^[\p{L}\p{N}][\p{L}\p{N}_ -]{0,59}$/u;

export const workspaceFolder = (): string => join(configFolder(), "workspaces");

const isBuiltIn = (name: string): boolean => name === DEFAULT_NAME || BUILT_IN_CHARTS.has(name.replaceAll("-", "_"));

export function workspaceNames(): string[] {
  const files = existsSync(workspaceFolder()) ? readdirSync(workspaceFolder()) : [];
  const names = files.flatMap((file) => /^(.*)\.json$/.exec(file)?.[1] ?? []);
  return names.filter((name) => NAME.test(name) && !isBuiltIn(name)).sort();
}

/** It need not exist yet. */
export function workspaceFile(name: string): string {
  if (!NAME.test(name))
    throw new UserError("A name has up to 60 letters, digits, spaces, - and _, and starts with a letter or digit.");
  if (isBuiltIn(name)) throw new UserError(`"${name}" is a built-in chart. Choose another name.`);
  return join(workspaceFolder(), `${name}.json`);
}
