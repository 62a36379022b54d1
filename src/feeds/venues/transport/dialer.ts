import type { Agent } from "node:http";
import type { Timings } from "../timings.ts";
import type { Venue } from "../venue.ts";
import { IN_ORDER, RequestQueue } from "./request-queue.ts";
import { type RestClient, readReply } from "./rest-client.ts";
import { proxyAgentFor, type RouteOptions, routed } from "./route.ts";

/** What all of one venue's sockets share: the way there, and its limits on handshakes and messages. */
export class Dialer {
  /** For messages to the user. */
  readonly host: string;
  private readonly handshakes: RequestQueue;
  private sharedMessages: RequestQueue | undefined;

  constructor(
    private readonly venue: Venue,
    private readonly rest: RestClient,
    private readonly route: RouteOptions,
    private readonly timings: Timings,
  ) {
    this.host = routed("ws", venue.socket.endpoints[0].url, route).host;
    this.handshakes = new RequestQueue(venue.limits.handshakes ?? {}, timings);
  }

  /** Waits until a socket to this address may be opened, with a fresh token where one is needed. */
  async turnFor(address: string, signal: AbortSignal): Promise<{ url: URL; agent: Agent | undefined }> {
    const { token } = this.venue.socket;
    const reply = token && (await this.rest.request(token.request, signal));
    const url = readReply(() => routed("ws", token?.addressIn(reply?.json) ?? address, this.route));
    const agent = await proxyAgentFor(url, this.route);
    await this.handshakes.turn(1, IN_ORDER, signal);
    return { url, agent };
  }

  /** For a new socket. */
  messageQueue(): RequestQueue {
    const { messages = {} } = this.venue.limits;
    const queue = this.sharedMessages ?? new RequestQueue(messages, this.timings);
    if (messages.isShared) this.sharedMessages = queue;
    return queue;
  }
}
