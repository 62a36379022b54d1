import { headers, type MsgHdrs } from "@nats-io/transport-node";
import { UserError } from "../../core/user-error.ts";
import { TAPE_VERSION } from "../../tape/tape-format.ts";

const HEADER = "Tapedeck";
const LABEL = /^(\d+) (events|keyframe) (\S+) (\d+) (\d+) (\S+) (\d+)\/(\d+)$/;
const ROOM_FOR_HEADERS = 512;
const LARGEST_ENVELOPE = 32 * 2 ** 20;

/** What a chunk on its way through the broker is, and where on the recorder's tape it belongs. */
export interface Label {
  readonly kind: "events" | "keyframe";
  /** The run of indexes that `first` counts in. */
  readonly origin: string;
  readonly first: number;
  /** 0 for a keyframe, which stands between events. */
  readonly count: number;
  /** The market's time at its end. */
  readonly time: number;
}

/** A chunk in the tape's encoding. That of a keyframe with no book is empty. */
export interface Envelope extends Label {
  readonly data: Uint8Array;
}

export interface PartLabel extends Label {
  /** From 1. */
  readonly part: number;
  readonly parts: number;
}

export interface Part {
  /** The same for every attempt to send it. */
  readonly id: string;
  readonly headers: MsgHdrs;
  readonly data: Uint8Array;
}

const idOf = ({ kind, origin, first, count }: Label): string => `${kind} ${origin} ${first} ${count}`;

/** The messages that carry an envelope, none larger than the server takes. */
export function partsOf(envelope: Envelope, largestMessage: number): Part[] {
  const size = largestMessage - ROOM_FOR_HEADERS;
  const parts = Math.max(1, Math.ceil(envelope.data.length / size));
  return Array.from({ length: parts }, (_, i) => {
    const labelled = headers();
    labelled.set(HEADER, `${TAPE_VERSION} ${idOf(envelope)} ${envelope.time} ${i + 1}/${parts}`);
    return {
      id: `${idOf(envelope)} ${i + 1}`,
      headers: labelled,
      data: envelope.data.subarray(i * size, (i + 1) * size),
    };
  });
}

/** Null for a message that someone else put there. */
export function labelOf(messageHeaders: MsgHdrs | undefined): PartLabel | null {
  const text = messageHeaders?.get(HEADER) ?? "";
  if (Number.parseInt(text, 10) > TAPE_VERSION) {
    throw new UserError("This market is published by a newer tapedeck, in a format that this one does not know.");
  }
  const match = LABEL.exec(text);
  if (match === null) return null;
  const [first, count, time, part, parts] = match.slice(4).map(Number);
  return { kind: match[2] === "events" ? "events" : "keyframe", origin: match[3], first, count, time, part, parts };
}

/** Puts parts together again. An envelope whose sender died halfway is dropped when the next begins. */
export class EnvelopeJoiner {
  private id = "";
  private pieces: Uint8Array[] = [];

  /** Returns the envelope that this part completes. */
  add(label: PartLabel, data: Uint8Array): Envelope | null {
    if (label.parts === 1) return { ...label, data };
    if (label.part === 1) [this.id, this.pieces] = [idOf(label), []];
    const isNext = idOf(label) === this.id && label.part === this.pieces.length + 1;
    if (!isNext || this.pieces.length * data.length > LARGEST_ENVELOPE) return null;
    this.pieces.push(data);
    return label.part === label.parts ? { ...label, data: Buffer.concat(this.pieces.splice(0)) } : null;
  }
}
