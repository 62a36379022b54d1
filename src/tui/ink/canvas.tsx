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
  /** They are painted over it. */
  readonly children?: ReactNode;
}

type Painter = Pick<CanvasProps, "id" | "paint">;

const painters = new WeakMap<DOMElement, Painter>();

/** A flexbox item whose cells come from a painter, without a React render. */
export function Canvas({ id, paint, ...box }: CanvasProps): ReactElement {
  return <Box ref={(node) => void (node && painters.set(node, { id, paint }))} flexShrink={0} {...box} />;
}

/** The visible canvases in and under a node, from back to front. */
function placeCanvases(node: DOMElement, left: number, top: number): (Painter & { readonly rect: Rect })[] {
  if (!node.yogaNode || node.style.display === "none") return [];
  const box = node.yogaNode.getComputedLayout();
  const rect = { x: left + box.left, y: top + box.top, width: box.width, height: box.height };
  const painter = painters.get(node);
  const inside = node.childNodes.flatMap((child) =>
    child.nodeName === "#text" ? [] : placeCanvases(child, rect.x, rect.y),
  );
  return painter ? [{ ...painter, rect }, ...inside] : inside;
}

type IsStale = (scene: Scene) => boolean;

const SceneContext = createContext<{ readonly scene: Scene; readonly checks: Set<IsStale> } | null>(null);

/**
 * The facts of the scene that a layout depends on, as plain data. `select` runs on every frame, and React renders only
 * when its result changes, so a price does not belong in it.
 */
export function useScene<T>(select: (scene: Scene) => T): T {
  const context = use(SceneContext);
  if (!context) throw new Error("useScene needs an InkRoot above it.");
  const selected = select(context.scene);
  useLayoutEffect(() => {
    const isStale: IsStale = (scene) => !isDeepStrictEqual(select(scene), selected);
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
  render(scene: Scene, { width, height }: Size): void {
    this.renderedSize = { width, height };
    this.isRendering = true;
    // Out of the flow, which leaves Ink no rows to turn into text: that would cost as much as dozens of frames.
    this.ink.rerender(
      <Box ref={this.box} position="absolute" width={width} height={height}>
        <FaultBoundary onFault={(error) => (this.fault = error)}>
          <SceneContext value={{ scene, checks: this.checks }}>{this.content({ width, height })}</SceneContext>
        </FaultBoundary>
      </Box>,
    );
    this.isRendering = false;
  }

  /** One frame. It renders first only if the layout would differ. */
  paint(screen: Surface, scene: Scene): ScreenLayout {
    const isSameSize = screen.width === this.renderedSize?.width && screen.height === this.renderedSize.height;
    if (!isSameSize || [...this.checks].some((isStale) => isStale(scene))) this.render(scene, screen);
    if (this.fault) throw this.fault;
    this.canvases ??= this.box.current ? placeCanvases(this.box.current, 0, 0) : [];
    const targets: KeyTargets = {};
    for (const { paint, rect } of this.canvases) {
      Object.assign(targets, paint(screen.area(rect.x, rect.y, rect.width, rect.height), scene));
    }
    return { ...targets, canvases: this.canvases };
  }

  unmount(): void {
    this.isRendering = true;
    this.ink.unmount();
  }
}
