import type { Agent } from "node:http";
import type { Timings } from "../timings.ts";
import type { Channel, Venue } from "../venue.ts";
import { Backoff } from "./backoff.ts";
import { Fault, httpFault } from "./fault.ts";
import { Socket } from "./socket.ts";

export interface Endpoint {
  readonly url: URL;
  readonly agent: Agent | undefined;
  readonly channels: readonly Channel[];
}

export interface ConnectionListener {
  opened(): void;
  frame(bytes: Buffer): void;
  sent(text: string): void;
  /** An attempt has failed, or an open connection is lost. Unless `stop` is called, another attempt follows. */
  closed(fault: Fault): void;
}

/** The sockets that a venue's markets need, opened and lost together, and opened again for ever. */
export class Connection {
  isOpen = false;
  private sockets: Socket[] = [];
  private retry: NodeJS.Timeout | undefined;
  private hasOpened = false;
  private readonly backoff: Backoff;

  constructor(
    private readonly venue: Venue,
    private readonly endpoints: readonly Endpoint[],
    private readonly timings: Timings,
    private readonly listener: ConnectionListener,
  ) {
    this.backoff = new Backoff(timings);
    this.connect();
  }

  /** By the `elapsed` clock: all that the venue sent before this has arrived. */
  get heardAt(): number {
    return Math.min(...this.sockets.map(({ heardAt }) => heardAt));
  }

  request(action: "subscribe" | "unsubscribe", symbols: readonly string[], channels: readonly Channel[]): void {
    if (!this.isOpen || symbols.length === 0) return;
    this.endpoints.forEach((endpoint, index) => {
      const served = channels.filter((channel) => endpoint.channels.includes(channel));
      if (served.length === 0) return;
      for (const text of this.venue.socket.requests(action, symbols, served)) this.sockets[index].send(text);
    });
  }

  onTick(): void {
    for (const socket of this.sockets) if (this.isOpen) socket.onTick();
  }

  replace(cause: string): void {
    if (this.isOpen) this.fail(new Fault("unreachable", cause));
  }

  stop(): void {
    clearTimeout(this.retry);
    this.isOpen = false;
    for (const socket of this.sockets.splice(0)) socket.close();
  }

  private connect(): void {
    const { venue, listener } = this;
    let unopened = this.endpoints.length;
    const early: Buffer[] = [];
    const opened = (): void => {
      if (--unopened > 0) return;
      this.isOpen = this.hasOpened = true;
      this.backoff.worked();
      listener.opened();
      for (const bytes of early.splice(0)) if (this.isOpen) listener.frame(bytes);
    };
    this.sockets = this.endpoints.map(
      ({ url, agent }) =>
        new Socket(url, agent, venue.socket, this.timings, {
          opened,
          frame: (bytes) => (this.isOpen ? listener.frame(bytes) : early.push(bytes)),
          sent: (text) => listener.sent(text),
          refused: (response, body) => this.fail(httpFault(venue, response, body, this.hasOpened)),
          failed: (fault) => this.fail(fault),
        }),
    );
  }

  private fail(fault: Fault): void {
    this.stop();
    this.retry = setTimeout(() => this.connect(), Math.max(fault.wait, this.backoff.next()));
    this.listener.closed(fault);
  }
}
