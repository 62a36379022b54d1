// What tapedeck keeps on a NATS server. docs/relay.md describes it.

import type { Instrument } from "../../core/instrument.ts";
import { DAY } from "../../core/timeframe.ts";

export const STREAM = "TAPEDECK";
export const RETENTION = DAY;
/** In bytes. A day of about 200 busy markets. */
export const LARGEST_STREAM = 64 * 2 ** 30;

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

/** A `KeyframeMarker` for each of its keyframes. */
export const markersSubject = (market: string): string => `${subjectOf(market)}.marks`;

export const markersOfVenue = (venue: string): string => `${ROOT}.${tokenOf(venue)}.*.marks`;

/** Says where in the stream a viewer can start, and what it will be watching. */
export interface KeyframeMarker {
  readonly instrument: Instrument;
  /** The market's time at the keyframe. */
  readonly time: number;
  /** The stream's sequence number of the keyframe's first message. */
  readonly sequence: number;
}

/** Null for a message that someone else put there. */
export function parseMarker(data: Uint8Array): KeyframeMarker | null {
  try {
    const marker = JSON.parse(Buffer.from(data).toString());
    return typeof marker.instrument.name === "string" && Number.isFinite(marker.time) && marker.sequence > 0
      ? marker
      : null;
  } catch {
    return null;
  }
}
