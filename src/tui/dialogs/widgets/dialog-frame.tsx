import { Box } from "ink";
import type { ReactElement } from "react";
import type { Size } from "../../../render/draw/surface.ts";
import { textWidth } from "../../../render/draw/text-width.ts";
import { Line, type Toned } from "../../app/ink/tone.tsx";

type Column = readonly (readonly Toned[])[];

export type Hint = readonly [key: string, does: string];

/** What the border and the padding take. */
export const FRAME_COLUMNS = 4;
export const FRAME_ROWS = 2;

interface FrameProps {
  readonly title: string;
  readonly room: Size;
  /** On the bottom border. Those that do not fit are left out, from the end. */
  readonly hints: readonly Hint[];
  /** On the top border at the right: where in a long list the selection is. */
  readonly position?: string;
  /** Side by side, in equal parts of the width. */
  readonly columns: readonly Column[];
  /** Under the columns. */
  readonly foot?: Column;
}

function hintParts(hints: readonly Hint[], width: number): Toned[] {
  const parts = hints.flatMap(([key, does]): Toned[] => [
    [` ${key}`, "strong"],
    [` ${does} `, "muted"],
  ]);
  const fits = textWidth(parts.map(([text]) => text).join("")) <= width;
  return fits ? parts : hintParts(hints.slice(0, -1), width);
}

export function DialogFrame({ title, room, hints, position, columns, foot = [] }: FrameProps): ReactElement {
  const { width, height } = room;
  const spareRows = height - FRAME_ROWS - Math.max(...columns.map(({ length }) => length)) - foot.length;
  return (
    <Box borderStyle="round" width={width} flexDirection="column">
      <Box marginTop={-1} justifyContent="space-between">
        <Line parts={[[` ${title} `, "accent"]]} />
        {position ? <Line parts={[[` ${position} `, "muted"]]} /> : null}
      </Box>
      <Box paddingX={1} paddingY={spareRows >= 2 ? 1 : 0} flexDirection="column">
        <Box>
          {columns.map((lines, index) => (
            <Lines key={index} lines={lines} width={(width - FRAME_COLUMNS) / columns.length} />
          ))}
        </Box>
        <Lines lines={foot} width={width - FRAME_COLUMNS} />
      </Box>
      <Box marginBottom={-1} height={1}>
        <Line parts={hintParts(hints, width - 2)} />
      </Box>
    </Box>
  );
}

function Lines({ lines, width }: { readonly lines: Column; readonly width: number }): ReactElement {
  return (
    <Box flexDirection="column" width={width}>
      {lines.map((parts, row) => (
        <Box key={row} height={1}>
          <Line parts={parts} />
        </Box>
      ))}
    </Box>
  );
}
