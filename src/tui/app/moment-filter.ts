// Which moments the list shows and `n` stops at.
import { parseAmount } from "../../engine/alerts/amount.ts";
import { describeMoment, MOMENT_KINDS, type Moment, type MomentKind } from "../../history/moments.ts";

export interface MomentGroup {
  /** Its tab in the list. */
  readonly name: string;
  /** For the footer, and for a sentence. */
  readonly short: string;
  readonly long?: string;
  readonly kinds: readonly MomentKind[];
}

export const ALL_MOMENTS: MomentGroup = { name: "all", short: "moment", kinds: MOMENT_KINDS };
export const SIGNALS: MomentGroup = {
  name: "signals",
  short: "signal",
  long: "signal or alert",
  kinds: ["signal", "alert"],
};

const only = (kind: MomentKind): MomentGroup => ({ name: `${kind}s`, short: kind, kinds: [kind] });

export const MOMENT_GROUPS: readonly MomentGroup[] = [
  ALL_MOMENTS,
  ...(["sweep", "wall", "move", "liquidation"] as const).map(only),
  SIGNALS,
  ...(["gap", "bookmark"] as const).map(only),
];

export interface MomentFilter {
  readonly group: MomentGroup;
  /** Words that a moment's line must all have, and `>1M` for a least worth. */
  readonly text: string;
}

export const momentLine = (moment: Moment): string => `${moment.kind}: ${describeMoment(moment)}`;

const LEAST = />=?\s*(\S*)/;

function leastIn(text: string): number | null {
  try {
    return parseAmount(LEAST.exec(text)?.[1] ?? "")?.value ?? null;
  } catch {
    // It is being typed.
    return null;
  }
}

export function matcherOf({ group, text }: MomentFilter): (moment: Moment) => boolean {
  const least = leastIn(text);
  const plain = (words: string): string => words.toLowerCase().replaceAll(",", "");
  const words = plain(text.replace(LEAST, " ")).split(/\s+/).filter(Boolean);
  return (moment) => {
    if (!group.kinds.includes(moment.kind) || (least !== null && (moment.notional ?? 0) < least)) return false;
    const line = words.length > 0 ? plain(momentLine(moment)) : "";
    return words.every((word) => line.includes(word));
  };
}
