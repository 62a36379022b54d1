import { InvalidArgumentError, Option } from "commander";

function parseLevels(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of 1 or more.");
}

export function levelsOption(where: string): Option {
  return new Option("--levels <count>", `the book's levels a side in ${where}`).default(50).argParser(parseLevels);
}
