import { parseTimeframe } from "../../core/timeframe.ts";
import type { ChartIndicator } from "../chart.ts";
import type { JsonPath } from "../json-text.ts";
import { type Library, lookUp, withEntries } from "../library.ts";
import type { Configuration } from "../schema.ts";
import { type Finding, formatPath } from "./finding.ts";

/** An indicator that a chart names, and where. */
export interface Mention {
  readonly text: string;
  readonly path: JsonPath;
  readonly isOverlay: boolean;
}

/** What the rules look at. */
export interface Subject {
  /** The file without the values that the schema refused. */
  readonly draft: Partial<Configuration>;
  /** With the draft's own presets that are sound. */
  readonly library: Library;
  readonly drawn: readonly (Mention & ChartIndicator)[];
  readonly unreadable: readonly (Mention & { readonly error: unknown })[];
  readonly timeframes: readonly { readonly text: string; readonly length: number; readonly path: JsonPath }[];
  /** Whether the schema refused something at a path like this. */
  hasFaultAt(pattern: RegExp): boolean;
}

function mentionsIn({ overlay_indicators: overlays, subplot_configs: subplots }: Partial<Configuration>): Mention[] {
  const listed = (texts: readonly string[] | null | undefined, path: JsonPath, isOverlay: boolean): Mention[] =>
    (texts ?? []).flatMap((text, index) => [{ text, path: [...path, index], isOverlay }]);
  return [
    ...listed(overlays, ["overlay_indicators"], true),
    ...(subplots ?? []).flatMap(({ indicators }, index) =>
      listed(indicators, ["subplot_configs", index, "indicators"], false),
    ),
  ];
}

/** The library with those of the draft's own presets that have no fault. */
export function withSoundEntries(library: Library, draft: Partial<Configuration>): Library {
  return (draft.indicators ?? []).reduce((grown, entry) => {
    try {
      return withEntries(grown, [entry]);
    } catch {
      // `indicator_existence` says what is wrong with it.
      return grown;
    }
  }, library);
}

export function subjectOf(draft: Partial<Configuration>, library: Library, faults: readonly Finding[]): Subject {
  const drawn: Subject["drawn"][number][] = [];
  const unreadable: Subject["unreadable"][number][] = [];
  for (const mention of mentionsIn(draft)) {
    try {
      drawn.push({ ...mention, ...lookUp(mention.text, library) });
    } catch (error) {
      unreadable.push({ ...mention, error });
    }
  }
  const timeframes = (draft.timeframes ?? []).flatMap((text, index) => [
    { text, length: parseTimeframe(text), path: ["timeframes", index] },
  ]);
  const hasFaultAt = (pattern: RegExp): boolean => faults.some(({ path }) => pattern.test(formatPath(path)));
  return { draft, library, drawn, unreadable, timeframes, hasFaultAt };
}
