import type { Agent, IncomingMessage } from "node:http";
import WebSocket from "ws";
import { LONGEST_RECORD } from "../../limits.ts";
import type { Timings } from "../timings.ts";
import type { Venue } from "../venue.ts";
import { Fault, networkFault } from "./fault.ts";
import { CONNECT_OPTIONS } from "./route.ts";

const REFUSAL_BYTES = 4096;
// Node reads up to 2 MB from a socket before anything else has a turn, which is half a second of keys and alerts unserved.
const FRAMES_A_TURN = 256;

export interface SocketListener {
  opened(): void;
  frame(bytes: Buffer, isBinary: boolean): void;
  sent(text: string): void;
  /** The handshake got an HTTP reply instead. */
  refused(response: IncomingMessage, body: string): void;
  failed(fault: Fault): void;
}

/** One WebSocket, from its handshake to its end. It keeps itself alive, and notices a stall. */
export class Socket {
  /** When anything last came, a pong included: all that the venue sent before then has arrived. */
  heardAt = 0;
  private readonly ws: WebSocket;
  private readonly handshake: NodeJS.Timeout;
  private frameAt = 0;
  private pingedAt = 0;
  private frames = 0;
  private listener: SocketListener | null;

  constructor(
    url: URL,
    agent: Agent | undefined,
    private readonly venue: Venue,
    private readonly timings: Timings,
    listener: SocketListener,
  ) {
    this.listener = listener;
    this.handshake = setTimeout(() => this.fail("there was no answer"), timings.request);
    const options = { ...CONNECT_OPTIONS, agent, headers: venue.headers, maxPayload: LONGEST_RECORD };
    // Bytes that are not UTF-8 make one unreadable frame, which is no reason to lose the socket.
    this.ws = new WebSocket(url, { ...options, skipUTF8Validation: true })
      .on("open", () => {
        clearTimeout(this.handshake);
        this.heardAt = this.frameAt = this.pingedAt = timings.elapsed();
        this.listener?.opened();
      })
      .on("message", (bytes: Buffer, isBinary) => {
        this.heardAt = this.frameAt = timings.elapsed();
        if (++this.frames % FRAMES_A_TURN === 0) this.giveWay();
        this.listener?.frame(bytes, isBinary);
      })
      .on("pong", () => {
        this.heardAt = timings.elapsed();
      })
      .on("unexpected-response", (_request, response) => this.readRefusal(response))
      .on("error", (error: NodeJS.ErrnoException) => {
        const isTooLong = error.code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH";
        if (isTooLong) this.fail(`a frame is over the limit of ${LONGEST_RECORD / 2 ** 20} MB`);
        else this.listener?.failed(networkFault(error));
      })
      .on("close", (_code, reason) => this.fail(`the socket closed${reason.length > 0 ? `: ${reason}` : ""}`));
  }

  send(text: string): void {
    if (this.listener === null) return;
    this.ws.send(text);
    this.listener.sent(text);
  }

  /** Called every tick while it is open. */
  onTick(): void {
    const { tick, ping, stall, elapsed } = this.timings;
    const keepAlive = this.venue.socket.ping;
    const now = elapsed();
    // Where the venue has a ping of its own, only a frame shows that more than its gateway is alive.
    if (now - (keepAlive === undefined ? this.heardAt : this.frameAt) > stall) {
      this.fail("the socket went silent");
      return;
    }
    const isDue = now - this.pingedAt >= ping;
    if (isDue) this.pingedAt = now;
    if (isDue && keepAlive !== undefined) this.send(keepAlive);
    // The pong tells a quiet market, whose bars may close, from an outage, whose bars may not.
    if (now - this.heardAt > tick / 4 || (isDue && keepAlive === undefined)) this.ws.ping();
  }

  /** Its listener hears nothing more. */
  close(): void {
    this.listener = null;
    clearTimeout(this.handshake);
    this.ws.terminate();
  }

  private giveWay(): void {
    this.ws.pause();
    setImmediate(() => this.ws.resume());
  }

  private readRefusal(response: IncomingMessage): void {
    let body = "";
    const finish = (): void => this.listener?.refused(response, body);
    response.on("end", finish).on("error", finish);
    response.on("data", (chunk: Buffer) => {
      body += chunk;
      if (body.length > REFUSAL_BYTES) finish();
    });
    // Without a length, the body ends only when the server hangs up, and the status says enough.
    if (!response.headers["content-length"] && !response.headers["transfer-encoding"]) setImmediate(finish);
  }

  private fail(cause: string): void {
    this.listener?.failed(new Fault("unreachable", cause));
  }
}
