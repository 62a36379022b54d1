import { VENUES } from "./venues.ts";

/** One line of a raw capture. */
export interface CaptureLine {
  /** Arrival, by the recorder's clock. */
  readonly t: number | null;
  readonly kind: "ws" | "rest" | "sent";
  readonly url?: string;
  readonly data: string;
  /** Of a binary frame. */
  readonly encoding?: "base64";
  /** Our own captures add these, because one file may hold several venues and connections. */
  readonly venue?: string;
  readonly connection?: number;
  /** On the first line of a connection that has just been opened. */
  readonly opens?: true;
  /** On a reply whose server said that it is simulated. */
  readonly simulated?: true;
}

const KINDS: readonly unknown[] = ["ws", "rest", "sent"];
const WRAPPED = /"kind":\s*"(ws|rest|sent)"/;

export const capturedFrame = (bytes: Buffer, isBinary: boolean): Pick<CaptureLine, "data" | "encoding"> =>
  isBinary ? { data: bytes.toString("base64"), encoding: "base64" } : { data: bytes.toString() };

export const frameOf = ({ data, encoding }: CaptureLine): Buffer =>
  Buffer.from(data, encoding === "base64" ? "base64" : "utf8");

/** Whether the start of a file is that of a raw capture, or of bare frames of some venue. */
export function looksLikeCapture(head: string): boolean {
  if (!head.trimStart().startsWith("{")) return false;
  return WRAPPED.test(head) || Object.values(VENUES).some(({ frame }) => frame.test(head));
}

/** Anything but a capture's line is taken as a bare frame, and left to the adapter. */
export function parseCaptureLine(text: string): CaptureLine {
  const bare: CaptureLine = { t: null, kind: "ws", data: text };
  if (!text.includes('"kind"') && !text.startsWith('{"t":')) return bare;
  try {
    const line = JSON.parse(text);
    if (!KINDS.includes(line.kind)) {
      if (!("t" in line && "data" in line)) return bare;
      // A line whose kind is damaged or missing still has its payload, which an adapter takes or ignores.
      line.kind = "ws";
    }
    if (typeof line.t !== "number" || !Number.isSafeInteger(Math.floor(line.t))) line.t = null;
    if (typeof line.data !== "string") line.data = JSON.stringify(line.data ?? null);
    return line;
  } catch {
    return bare;
  }
}
