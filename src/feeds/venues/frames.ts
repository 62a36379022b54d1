// From the bytes of a frame to its messages, for every venue alike.
import { gunzipSync } from "node:zlib";
import { LONGEST_RECORD } from "../limits.ts";
import type { Message } from "./messages.ts";
import type { ChannelNames, SocketProtocol } from "./venue.ts";

/** Thrown for an id that JSON.parse may have rounded. It is made once, since on some venues every trade has one. */
export const ROUNDED_ID = new RangeError("the id does not fit a double");

const LONG_INTEGER = /(?<=(?:":|[,[])\s*)\d{16,}(?=\s*[,\]}])/g;

export const unzipped = (frame: Buffer): Buffer =>
  frame[0] === 0x1f && frame[1] === 0x8b ? gunzipSync(frame, { maxOutputLength: LONGEST_RECORD }) : frame;

/** Null for a malformed frame. */
export function readFrame(protocol: SocketProtocol, frame: Buffer, channels: ChannelNames): readonly Message[] | null {
  try {
    return readExactly(protocol, unzipped(frame), channels);
  } catch {
    return null;
  }
}

function readExactly(protocol: SocketProtocol, frame: Buffer, channels: ChannelNames): readonly Message[] {
  try {
    return protocol.read(frame, channels);
  } catch (error) {
    if (error !== ROUNDED_ID) throw error;
    return protocol.read(Buffer.from(frame.toString().replace(LONG_INTEGER, '"$&"')), channels);
  }
}

/** For a frame that has a number: whatever is wrong with the rest of it must not look like a missed frame. */
export function readOrMark(read: () => readonly Message[]): readonly Message[] {
  try {
    return read();
  } catch (error) {
    if (error === ROUNDED_ID) throw error;
    return [{ type: "unreadable" }];
  }
}
