import { setMaxListeners } from "node:events";
import type { Timings } from "../timings.ts";
import type { Action, Channel, ConnectionState, Venue } from "../venue.ts";
import { Backoff } from "./backoff.ts";
import type { Dialer } from "./dialer.ts";
import { Fault, httpFault, networkFault } from "./fault.ts";
import { IN_ORDER, type RequestQueue } from "./request-queue.ts";
import { Socket } from "./socket.ts";

export interface ConnectionListener {
  opened(): void;
  frame(bytes: Buffer, isBinary: boolean): void;
  sent(text: string): void;
  /** An attempt has failed, or an open connection is lost. Unless `stop` is called, another attempt follows. */
  closed(fault: Fault): void;
  state(): ConnectionState;
}

/** The sockets that a venue's markets need, opened and lost together, and opened again for ever. */
export class Connection {
  isOpen = false;
  /** One for each of the venue's endpoints. */
  private lines: { readonly socket: Socket; readonly messages: RequestQueue }[] = [];
  private attempt = new AbortController();
  private lastHeard: Socket | undefined;
  private retry: NodeJS.Timeout | undefined;
  private hasOpened = false;
  private readonly backoff: Backoff;

  constructor(
    private readonly venue: Venue,
    private readonly dialer: Dialer,
    private readonly timings: Timings,
    private readonly listener: ConnectionListener,
  ) {
    this.backoff = new Backoff(timings);
    this.connect();
  }

  /** By the `elapsed` clock: all that the venue sent before this has arrived. */
  get heardAt(): number {
    return Math.min(...this.lines.map(({ socket }) => socket.heardAt));
  }

  /** Its messages take their turns inside the venue's limits. Resolves once all are sent, or the connection is lost. */
  async request(action: Action, symbols: readonly string[], channels: readonly Channel[]): Promise<void> {
    if (!this.isOpen) return;
    const { socket } = this.venue;
    const sending = socket.endpoints.flatMap(({ channels: offered, requests = socket.requests }, index) => {
      const served = channels.filter((channel) => offered.includes(channel));
      const texts = served.length * symbols.length > 0 ? requests(action, symbols, served, this.listener.state()) : [];
      return texts.map((text) => this.send(index, text));
    });
    await Promise.allSettled(sending);
  }

  /** Answers the frame in hand at once. */
  answer(text: string): void {
    this.lastHeard?.send(text);
  }

  onTick(): void {
    for (const { socket } of this.lines) if (this.isOpen) socket.onTick();
  }

  replace(cause: string): void {
    if (this.isOpen) this.fail(new Fault("unreachable", cause));
  }

  stop(): void {
    clearTimeout(this.retry);
    this.attempt.abort();
    this.isOpen = false;
    for (const { socket } of this.lines.splice(0)) socket.close();
  }

  private async send(line: number, text: string): Promise<void> {
    const { socket, messages } = this.lines[line];
    await messages.turn(1, IN_ORDER, this.attempt.signal);
    socket.send(text);
  }

  private connect(): void {
    this.attempt = new AbortController();
    const { signal } = this.attempt;
    setMaxListeners(0, signal);
    this.openSockets(signal).catch((error) => signal.aborted || this.fail(networkFault(error)));
  }

  private async openSockets(signal: AbortSignal): Promise<void> {
    const { venue, dialer, listener } = this;
    const { endpoints, greeting } = venue.socket;
    let unopened = endpoints.length;
    const early: [Socket, Buffer, boolean][] = [];
    const hear = (socket: Socket, bytes: Buffer, isBinary: boolean): void => {
      this.lastHeard = socket;
      listener.frame(bytes, isBinary);
    };
    const opened = (): void => {
      if (--unopened > 0) return;
      this.isOpen = this.hasOpened = true;
      this.backoff.worked();
      if (greeting) for (const line of this.lines.keys()) this.send(line, greeting).catch(() => {});
      listener.opened();
      for (const frame of early.splice(0)) if (this.isOpen) hear(...frame);
    };
    for (const endpoint of endpoints) {
      const { url, agent } = await dialer.turnFor(endpoint.url, signal);
      if (signal.aborted) return;
      const socket: Socket = new Socket(url, agent, venue, this.timings, {
        opened,
        frame: (bytes, isBinary) =>
          this.isOpen ? hear(socket, bytes, isBinary) : early.push([socket, bytes, isBinary]),
        sent: (text) => listener.sent(text),
        refused: (response, body) => this.fail(httpFault(venue, response, body, this.hasOpened)),
        failed: (fault) => this.fail(fault),
      });
      this.lines.push({ socket, messages: dialer.messageQueue() });
    }
  }

  private fail(fault: Fault): void {
    this.stop();
    this.retry = setTimeout(() => this.connect(), Math.max(fault.wait, this.backoff.next()));
    this.listener.closed(fault);
  }
}
