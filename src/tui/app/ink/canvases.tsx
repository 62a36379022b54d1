import { Box } from "ink";
import type { ReactElement } from "react";
import type { Rect, Size } from "../../../render/draw/surface.ts";
import type { Panel } from "../../views/layout.ts";

/** A bordered rectangle that Ink leaves blank. A painter fills it and its title on every frame, without React. */
function Canvas({ x, y, width, height }: Rect): ReactElement {
  return <Box position="absolute" marginLeft={x} marginTop={y} width={width} height={height} borderStyle="round" />;
}

export function Canvases({ panels, width, height }: Size & { readonly panels: readonly Panel[] }): ReactElement {
  return (
    <Box width={width} height={height}>
      {panels.map(({ id, rect }) => (
        <Canvas key={id} {...rect} />
      ))}
    </Box>
  );
}
