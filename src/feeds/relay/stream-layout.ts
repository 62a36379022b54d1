// What tapedeck keeps on a NATS server. docs/desk.md describes it.

import type { Instrument } from "../../core/instrument.ts";
import { DAY } from "../../core/timeframe.ts";

export const STREAM = "TAPEDECK";
export const RETENTION = DAY;

const ROOT = "tapedeck";
export const ALL_SUBJECTS = `${ROOT}.>`;

/** Dots, spaces and wildcards have a meaning in a subject, so they are escaped as in a URL. */
const tokenOf = (text: string): string =>
  text.replace(/[^\w-]/gu, (character) => Buffer.from(character).toString("hex").replace(/../g, "%$&")) || "%";

function subjectOf(market: string): string {
  const colon = market.indexOf(":");
  return `${ROOT}.${tokenOf(market.slice(0, Math.max(0, colon)))}.${tokenOf(market.slice(colon + 1))}`;
}

/** A market's events and keyframes, in order. */
export const dataSubject = (market: string): string => `${subjectOf(market)}.data`;

/** A `Mark` for each of its keyframes. */
export const marksSubject = (market: string): string => `${subjectOf(market)}.marks`;

export const marksOfVenue = (venue: string): string => `${ROOT}.${tokenOf(venue)}.*.marks`;

/** Says where in the stream a viewer can start, and what it will be watching. */
export interface Mark {
  readonly instrument: Instrument;
  /** The market's time at the keyframe. */
  readonly time: number;
  /** The stream's sequence number of the keyframe's first message. */
  readonly sequence: number;
}

/** Null for a message that someone else put there. */
export function readMark(data: Uint8Array): Mark | null {
  try {
    const mark = JSON.parse(Buffer.from(data).toString());
    return typeof mark.instrument.name === "string" && Number.isFinite(mark.time) && mark.sequence > 0 ? mark : null;
  } catch {
    return null;
  }
}
