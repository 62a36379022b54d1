import { Text, type TextProps } from "ink";
import type { ReactElement } from "react";
import { plainText } from "../../../core/plain-text.ts";

/**
 * Components say what text means, and the theme colours it when it becomes cells. A tone travels through Ink as one
 * of the eight basic colour codes, so nothing depends on what Ink thinks of the terminal.
 */
export const TONES = ["plain", "strong", "muted", "accent", "error", "good", "caret", "chosen"] as const;
export type ToneName = (typeof TONES)[number];
export const FIRST_TONE_CODE = 30;

export type Toned = readonly [text: string, tone?: ToneName];

interface LineProps {
  readonly parts: readonly Toned[];
  /** By default it is cut to one row. */
  readonly wrap?: TextProps["wrap"];
}

/** Text in several tones. It may come from a user or a venue, so it is made plain. */
export function Line({ parts, wrap = "truncate" }: LineProps): ReactElement {
  const coded = parts.map(
    ([text, tone = "plain"]) => `\x1b[${FIRST_TONE_CODE + TONES.indexOf(tone)}m${plainText(text)}`,
  );
  return <Text wrap={wrap}>{`${coded.join("")}\x1b[39m`}</Text>;
}
