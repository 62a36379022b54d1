import type { ReactElement } from "react";
import { BOLD, INVERSE, type Pen } from "../../../render/draw/color.ts";
import { type Size, type Span, type Surface, spansWidth } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import { Canvas } from "../../ink/canvas.tsx";
import { Box } from "../../ink/ink.ts";
import { FILL } from "../../ink/panel.tsx";
import { paintPanel } from "../../panels/panel.ts";
import type { Scene } from "../../views/scene.ts";
import { useDialog } from "../dialog-stack.tsx";
import type { Line, Tone } from "./lines.ts";

export type Hint = readonly [key: string, does: string];

/** The room for text in a dialog that would like `columns`, border and padding included. */
export function useTextRoom(columns: number): Size {
  const { room } = useDialog();
  return { width: Math.min(columns, room.width) - 4, height: room.height - 2 };
}

function spansOf(theme: Theme, line: Line): Span[] {
  const pens: Record<Tone, Pen> = {
    plain: 0,
    strong: BOLD,
    muted: theme.muted,
    accent: theme.accent | BOLD,
    error: theme.down | BOLD,
    good: theme.up,
    bad: theme.down,
    caret: INVERSE,
  };
  return line.map(([text, tone = "plain"]) => [text, pens[tone]]);
}

// The signs that stand for arrows in ASCII are keys too.
const ARROWS_IN_WORDS: Readonly<Record<string, string>> = { "←→": "Left/Right", "↑↓": "Up/Down" };

function hintSpans(theme: Theme, hints: readonly Hint[], width: number): Span[] {
  const spans = hints.flatMap(([key, does]): Span[] => [
    [` ${theme.ascii ? (ARROWS_IN_WORDS[key] ?? key) : key}`, BOLD],
    [` ${does} `, theme.muted],
  ]);
  return spansWidth(spans) <= width ? spans : hintSpans(theme, hints.slice(0, -1), width);
}

function Lines({ lines }: { readonly lines: readonly Line[] }): ReactElement {
  const paint = (surface: Surface, { theme }: Scene): void => {
    for (const [y, line] of lines.entries()) surface.spans(0, y, spansOf(theme, line));
  };
  return <Canvas {...FILL} height={lines.length} paint={paint} />;
}

interface FrameProps {
  readonly title: string;
  /** From `useTextRoom`. */
  readonly room: Size;
  /** On the bottom border. Those that do not fit are left out, from the end. */
  readonly hints: readonly Hint[];
  /** On the top border at the right: where in a long list the selection is. */
  readonly position?: string;
  readonly lines: readonly Line[];
  /** A second column. */
  readonly beside?: readonly Line[];
  /** Under both columns. */
  readonly foot?: readonly Line[];
}

export function DialogFrame({ title, room, hints, position, lines, beside, foot = [] }: FrameProps): ReactElement {
  const width = room.width + 4;
  const spareRows = room.height - Math.max(lines.length, beside?.length ?? 0) - foot.length;
  // A blank column on each side sets it off from what is behind.
  const margin = useDialog().room.width >= width + 2 ? 1 : 0;
  const paintBorder = (surface: Surface, { theme }: Scene): void => {
    const note: Span[] = position ? [[position, theme.muted]] : [];
    const paintFoot = (row: Surface): number => row.spans(0, 0, hintSpans(theme, hints, row.width));
    paintPanel(surface, { title: [[title, theme.accent | BOLD]], note, paintFoot }, theme.accent);
  };
  return (
    <Canvas paddingX={margin} paint={(surface) => surface.clear()}>
      <Canvas width={width} paddingX={2} paddingY={spareRows >= 2 ? 2 : 1} flexDirection="column" paint={paintBorder}>
        <Box>
          <Lines lines={lines} />
          {beside && <Lines lines={beside} />}
        </Box>
        <Box>
          <Lines lines={foot} />
        </Box>
      </Canvas>
    </Canvas>
  );
}
