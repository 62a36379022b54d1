import { Box } from "ink";
import type { ReactElement, ReactNode } from "react";
import { Line, type Toned } from "../../app/ink/tone.tsx";
import { textWidth } from "../../draw/text-width.ts";

export type Hint = readonly [key: string, does: string];

/** What the border and the padding take. */
export const FRAME_COLUMNS = 4;
export const FRAME_ROWS = 2;

interface FrameProps {
  readonly title: string;
  readonly width: number;
  /** On the bottom border. Those that do not fit are left out, from the end. */
  readonly hints: readonly Hint[];
  /** On the top border at the right: where in a long list the selection is. */
  readonly position?: string;
  readonly children: ReactNode;
}

function hintParts(hints: readonly Hint[], width: number): Toned[] {
  const parts = hints.flatMap(([key, does]): Toned[] => [
    [` ${key}`, "strong"],
    [` ${does} `, "muted"],
  ]);
  const fits = textWidth(parts.map(([text]) => text).join("")) <= width;
  return fits ? parts : hintParts(hints.slice(0, -1), width);
}

export function DialogFrame({ title, width, hints, position, children }: FrameProps): ReactElement {
  return (
    <Box borderStyle="round" width={width} flexDirection="column">
      <Box marginTop={-1} justifyContent="space-between">
        <Line parts={[[` ${title} `, "accent"]]} />
        {position ? <Line parts={[[` ${position} `, "muted"]]} /> : null}
      </Box>
      <Box paddingX={1} flexDirection="column">
        {children}
      </Box>
      <Box marginBottom={-1} height={1}>
        <Line parts={hintParts(hints, width - 2)} />
      </Box>
    </Box>
  );
}

export function Lines({ lines }: { readonly lines: readonly (readonly Toned[])[] }): ReactElement {
  return (
    <>
      {lines.map((parts, row) => (
        <Box key={row} height={1}>
          <Line parts={parts} />
        </Box>
      ))}
    </>
  );
}
