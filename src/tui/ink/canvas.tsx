// Where Ink meets the cell grid. React and flexbox decide where each <Canvas> is, and its painter fills it every frame.
import { Writable } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import { Component, createContext, createRef, type ReactElement, type ReactNode, use, useLayoutEffect } from "react";
import type { Rect, Size, Surface } from "../../render/draw/surface.ts";
import type { KeyTargets, Scene, ScreenLayout } from "../views/scene.ts";
import { Box, type BoxProps, type DOMElement, type Instance, render } from "./ink.ts";

export interface CanvasProps extends BoxProps {
  /** Names its place in the layout, for the mouse and for tests. */
  readonly id?: string;
  // biome-ignore lint/suspicious/noConfusingVoidType: most painters draw nothing that keys act on.
  paint(surface: Surface, scene: Scene): KeyTargets | void;
  /** It is the room of a view. */
  readonly isPane?: boolean;
  /** It takes all of its pane, wherever flexbox has put it. */
  readonly fillsPane?: boolean;
  /** They are painted over it. */
  readonly children?: ReactNode;
}

/** A scene for each pane. What is in no pane shows that of the one in focus. */
export interface Scenes {
  readonly panes: readonly Scene[];
  readonly focus: number;
}

type Painter = Pick<CanvasProps, "id" | "paint" | "isPane" | "fillsPane"> & { readonly pane: number | null };

const painters = new WeakMap<DOMElement, Painter>();

const PaneContext = createContext<number | null>(null);

/** What is in it shows the scene of one pane. */
export function PaneScope({ index, children }: { readonly index: number; readonly children: ReactNode }): ReactElement {
  return <PaneContext value={index}>{children}</PaneContext>;
}

/** A flexbox item whose cells come from a painter, without a React render. */
export function Canvas({ id, paint, isPane, fillsPane, ...box }: CanvasProps): ReactElement {
  const painter = { id, paint, isPane, fillsPane, pane: use(PaneContext) };
  return <Box ref={(node) => void (node && painters.set(node, painter))} flexShrink={0} {...box} />;
}

/** The visible canvases in and under a node, from back to front. */
function placeCanvases(node: DOMElement, parent: Rect, pane = parent): (Painter & { readonly rect: Rect })[] {
  if (!node.yogaNode || node.style.display === "none") return [];
  const { left, top, width, height } = node.yogaNode.getComputedLayout();
  const painter = painters.get(node);
  const rect = painter?.fillsPane ? pane : { x: parent.x + left, y: parent.y + top, width, height };
  const inside = node.childNodes.flatMap((child) =>
    child.nodeName === "#text" ? [] : placeCanvases(child, rect, painter?.isPane ? rect : pane),
  );
  return painter ? [{ ...painter, rect }, ...inside] : inside;
}

type IsStale = (scenes: Scenes) => boolean;

const SceneContext = createContext<{ readonly scenes: Scenes; readonly checks: Set<IsStale> } | null>(null);

/** A pane that has just been closed is asked once more. */
const sceneOf = ({ panes, focus }: Scenes, pane: number | null): Scene => panes[pane ?? focus] ?? panes[focus];

/**
 * The facts of the scene that a layout depends on, as plain data. `select` runs on every frame, and React renders only
 * when its result changes, so a price does not belong in it.
 */
export function useScene<T>(select: (scene: Scene) => T): T {
  const context = use(SceneContext);
  const pane = use(PaneContext);
  if (!context) throw new Error("useScene needs an InkRoot above it.");
  const selected = select(sceneOf(context.scenes, pane));
  useLayoutEffect(() => {
    const isStale: IsStale = (scenes) => !isDeepStrictEqual(select(sceneOf(scenes, pane)), selected);
    context.checks.add(isStale);
    return () => void context.checks.delete(isStale);
  });
  return selected;
}

/** Ink's own boundary would draw a fault, and ours must end the screen with it. */
class FaultBoundary extends Component<{ onFault(error: Error): void; readonly children: ReactNode }> {
  override state = { hasFailed: false };
  static getDerivedStateFromError = (): object => ({ hasFailed: true });

  override componentDidCatch(error: Error): void {
    this.props.onFault(error);
  }

  override render(): ReactNode {
    return this.state.hasFailed ? null : this.props.children;
  }
}

/** A mounted Ink application that is painted onto a surface. */
export class InkRoot {
  private readonly ink: Instance;
  private readonly checks = new Set<IsStale>();
  private readonly box = createRef<DOMElement>();
  private canvases: ReturnType<typeof placeCanvases> | null = null;
  /** Null when a render is due. */
  private renderedSize: Size | null = null;
  private isRendering = true;
  private fault: Error | null = null;

  /** `onChange` asks for a frame, when a component has changed its own state. */
  constructor(
    private readonly content: (size: Size) => ReactNode,
    onChange: () => void,
  ) {
    // The compositor writes to the terminal, so Ink gets a stream that leads nowhere. `debug` turns its throttle off.
    const stdout = Object.assign(new Writable({ write: (_text, _encoding, done) => done() }), { columns: 1 });
    const onRender = (): void => {
      this.canvases = null;
      if (!this.isRendering) onChange();
    };
    this.ink = render(null, { stdout: stdout as NodeJS.WriteStream, debug: true, patchConsole: false, onRender });
  }

  /** Has the next frame render, after a change that no `useScene` sees. */
  invalidate(): void {
    this.renderedSize = null;
  }

  /** Renders at once, with every change of state that is pending. */
  render(scenes: Scenes, { width, height }: Size): void {
    this.renderedSize = { width, height };
    this.isRendering = true;
    // Out of the flow, which leaves Ink no rows to turn into text: that would cost as much as dozens of frames.
    this.ink.rerender(
      <Box ref={this.box} position="absolute" width={width} height={height}>
        <FaultBoundary onFault={(error) => (this.fault = error)}>
          <SceneContext value={{ scenes, checks: this.checks }}>{this.content({ width, height })}</SceneContext>
        </FaultBoundary>
      </Box>,
    );
    this.isRendering = false;
  }

  /** One frame. It renders first only if the layout would differ. */
  paint(screen: Surface, scenes: Scenes): ScreenLayout {
    const isSameSize = screen.width === this.renderedSize?.width && screen.height === this.renderedSize.height;
    if (!isSameSize || [...this.checks].some((isStale) => isStale(scenes))) this.render(scenes, screen);
    if (this.fault) throw this.fault;
    const whole = { x: 0, y: 0, width: screen.width, height: screen.height };
    this.canvases ??= this.box.current ? placeCanvases(this.box.current, whole) : [];
    const targets: KeyTargets = {};
    for (const { paint, rect, pane } of this.canvases) {
      const drawn = paint(screen.area(rect.x, rect.y, rect.width, rect.height), sceneOf(scenes, pane));
      if (pane === scenes.focus) Object.assign(targets, drawn);
    }
    return { ...targets, canvases: this.canvases };
  }

  unmount(): void {
    this.isRendering = true;
    this.ink.unmount();
  }
}
