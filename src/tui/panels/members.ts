// Telling markets apart: the members of a merged market, and the markets of a comparison.
import type { Cursor } from "../../history/cursor.ts";
import type { Pen } from "../../render/draw/color.ts";
import type { Span, Surface } from "../../render/draw/surface.ts";
import type { Theme } from "../../render/draw/theme.ts";
import type { Scene } from "../views/scene.ts";

/** As short as tells them apart: their symbols, or else their venues, or else their whole names. */
export function shortNames(names: readonly string[], prefers: "symbol" | "venue" = "symbol"): string[] {
  const symbols = names.map((name) => name.slice(name.indexOf(":") + 1));
  const venues = names.map((name) => name.split(":")[0]);
  const choices = prefers === "symbol" ? [symbols, venues] : [venues, symbols];
  return choices.find((parts) => new Set(parts).size === names.length) ?? [...names];
}

/** Shorter still, for a narrow column: beside `binance`, `binance-usdm` is `usdm`. */
export function tinyName(name: string, all: readonly string[]): string {
  const stem = all.find((other) => name.startsWith(`${other}-`));
  return stem ? name.slice(stem.length + 1) : name;
}

const allCursors = new WeakMap<Scene, readonly Cursor[]>();

/** Every market that has begun, at the scene's time. Finding their positions takes a search, so it is done once a frame. */
export function cursorsIn(scene: Scene): readonly Cursor[] {
  const { player, cursor } = scene;
  const cursors =
    allCursors.get(scene) ?? player.cursors.map((each) => (each.timeline === cursor.timeline ? cursor : each));
  allCursors.set(scene, cursors);
  return cursors;
}

export interface Member {
  readonly name: string;
  readonly shortName: string;
  readonly pen: Pen;
  /** What its part of a bar is drawn with. */
  readonly fill: string;
  /** Its book is not in the merged one. */
  readonly isLeftOut: boolean;
  /** At the same time. Null where it is not among the screen's markets, or has not begun. */
  readonly cursor: Cursor | null;
}

// Where colours run out or there are none, the glyph differs.
const FILLS = { blocks: "█▒▓░", ascii: "#:%." };

function fillOf(theme: Theme, index: number): string {
  const nth = theme.depth === 1 ? index : Math.floor(index / theme.series.length);
  return FILLS[theme.ascii ? "ascii" : "blocks"][nth % FILLS.blocks.length];
}

const known = new WeakMap<Scene, readonly Member[]>();

/** Empty for a market that is not merged. */
export function membersOf(scene: Scene): readonly Member[] {
  const { cursor, theme } = scene;
  const names = cursor.instrument.members?.names;
  if (!names) return [];
  let members = known.get(scene);
  if (members) return members;
  const [short, cursors, { leftOut }] = [shortNames(names, "venue"), cursorsIn(scene), cursor.market];
  members = names.map((name, index) => ({
    name,
    shortName: short[index],
    pen: theme.color(index, 0.85),
    fill: fillOf(theme, index),
    isLeftOut: leftOut.includes(name),
    cursor: cursors.find(({ instrument }) => instrument.name === name) ?? null,
  }));
  known.set(scene, members);
  return members;
}

export const memberKey = (members: readonly Member[]): Span[] =>
  members.flatMap(({ shortName, pen, fill }): Span[] => [[` ${fill === "█" ? "■" : fill} ${shortName} `, pen]]);

/** A bar of `cells` in which each member has its part. The rest of `total` is that of members who are not on screen. */
export function drawParts(
  row: Surface,
  theme: Theme,
  members: readonly Member[],
  parts: readonly number[],
  { cells, total }: { readonly cells: number; readonly total: number },
): void {
  const all = Math.max(
    total,
    parts.reduce((sum, part) => sum + part, 0),
  );
  if (!(all > 0)) return;
  // In half cells, each of which goes to the member that holds its middle.
  const halves = Math.max(1, Math.round(2 * cells));
  const memberAt = (half: number): Member | undefined => {
    let left = ((half + 0.5) / halves) * all;
    return members.find((_, index) => {
      left -= parts[index];
      return left < 0;
    });
  };
  for (let half = 0; half < halves; half += 2) {
    const [first, second] = [memberAt(half), memberAt(half + 1)];
    const [x, pen] = [half >> 1, first?.pen ?? theme.muted];
    if (half + 1 === halves && (first?.fill ?? "█") === "█") row.put(x, 0, "▌", pen);
    else if (first !== second && theme.hasTints && first?.fill === "█" && second?.fill === "█")
      row.put(x, 0, "▌", pen, second.pen);
    else row.put(x, 0, first?.fill ?? "·", pen);
  }
}
