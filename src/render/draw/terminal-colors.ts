import type { ColorDepth } from "./color.ts";

interface Output {
  readonly isTTY?: boolean;
  getColorDepth?(env?: object): number;
}

type Environment = Readonly<Record<string, string | undefined>>;

const FORCED: Readonly<Record<string, ColorDepth>> = { 0: 1, false: 1, 2: 8, 3: 24 };

function depthOf(output: Output, env: Environment): ColorDepth {
  if (env.NO_COLOR) return 1;
  if (env.FORCE_COLOR !== undefined) return FORCED[env.FORCE_COLOR] ?? 4;
  if (!output.isTTY || env.TERM === "dumb") return 1;
  // Node would say 256 inside tmux, whatever the terminal around it can do.
  if (env.COLORTERM === "truecolor" || env.COLORTERM === "24bit") return 24;
  const { NO_COLOR: _empty, ...rest } = env;
  return (output.getColorDepth?.(rest) ?? 4) as ColorDepth;
}

/** What the environment says of a terminal, as options for `createTheme`. A pipe has no colour. */
export function terminalColors(output: Output, env: Environment): { depth: ColorDepth; lightBackground: boolean } {
  const background = env.COLORFGBG?.split(";").at(-1);
  return { depth: depthOf(output, env), lightBackground: background === "7" || background === "15" };
}
