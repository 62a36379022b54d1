import { once } from "node:events";
import { createConnection, type Socket } from "node:net";
import { SECOND } from "../../core/timeframe.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { readManifest } from "../../io/own-package.ts";
import { codeOf } from "../../io/write-failure.ts";
import type { MonitorFolder } from "./monitor-folder.ts";
import {
  type Commands,
  type Greeting,
  type News,
  PROTOCOL,
  type Reply,
  type Request,
  receive,
  send,
} from "./protocol.ts";

const WAIT_FOR_GREETING = 8 * SECOND;
const NO_ONE_LISTENS = /^(ENOENT|ENOTDIR|ENOTSOCK|ECONNREFUSED|ECONNRESET)$/;

/** The connection ended before the reply came. */
export class MonitorGoneError extends UserError {}

/** A connection to a running monitor. */
export class ControlClient {
  /** Resolves when the connection has ended. */
  readonly closed: Promise<void>;
  /** What the monitor said as it ended. Absent if it said nothing, as after a kill. */
  farewell: { readonly reason: string | null } | undefined;
  private readonly pending = new Map<number, (reply: Reply | null) => void>();
  private lastId = 0;
  private readonly unheard: News[] = [];
  private onNews = (news: News): void => void this.unheard.push(news);

  private constructor(
    private readonly folder: MonitorFolder,
    private readonly socket: Socket,
    readonly greeting: Greeting,
  ) {
    this.closed = new Promise((resolve) => socket.once("close", () => resolve()));
    socket.once("close", () => {
      for (const settle of this.pending.values()) settle(null);
    });
  }

  /** Null if no monitor listens. It may be of another release: see `mismatch`. */
  static async connect(folder: MonitorFolder): Promise<ControlClient | null> {
    let socket: Socket;
    try {
      socket = createConnection(folder.socketAddress).on("error", () => {});
      await once(socket, "connect");
    } catch (error) {
      if (NO_ONE_LISTENS.test(codeOf(error))) return null;
      const cause = codeOf(error) === "EACCES" ? "it is another user's" : messageOf(error);
      throw new UserError(`${folder.title} in ${folder.path} cannot be reached: ${cause}.`);
    }
    return new Promise((resolve, reject) => {
      let client: ControlClient | undefined;
      const timer = setTimeout(() => {
        reject(new UserError(`${folder.title} does not answer. ${folder.command("stop")} ends it.`));
        socket.destroy();
      }, WAIT_FOR_GREETING);
      const settle = (): void => {
        clearTimeout(timer);
        resolve(client ?? null);
      };
      socket.once("close", settle);
      receive<Greeting | Reply | News>(socket, (message) => {
        if (client) return client.onMessage(message as Reply | News);
        client = new ControlClient(folder, socket, message as Greeting);
        settle();
      });
    });
  }

  /** Why this program cannot work with it, or null. */
  get mismatch(): string | null {
    const { folder, greeting } = this;
    const { version } = readManifest();
    if (greeting.release === version && greeting.protocol === PROTOCOL) return null;
    return (
      `${folder.title} is of another release of tapedeck (${greeting.release}; this is ${version}). ` +
      `It goes on recording. To change over, run ${folder.command("stop")} and start it again.`
    );
  }

  ask<Name extends keyof Commands>(
    command: Name,
    ...args: Parameters<Commands[Name]>
  ): Promise<ReturnType<Commands[Name]>> {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      const settle = (reply: Reply | null): void => {
        this.pending.delete(id);
        if (reply === null) reject(new MonitorGoneError(this.ending));
        else if (reply.error === undefined) resolve(reply.result as ReturnType<Commands[Name]>);
        else reject(new UserError(reply.error));
      };
      if (this.socket.destroyed) return settle(null);
      this.pending.set(id, settle);
      send(this.socket, { id, command, args } as Request);
    });
  }

  /** For a command whose outcome does not matter. */
  tell<Name extends keyof Commands>(command: Name, ...args: Parameters<Commands[Name]>): void {
    this.ask(command, ...args).catch(() => {});
  }

  /** Gets what has come already too. */
  listen(onNews: (news: News) => void): void {
    this.onNews = onNews;
    for (const news of this.unheard.splice(0)) onNews(news);
  }

  /** Why the connection has ended, as a sentence or two. */
  get ending(): string {
    const { farewell, folder } = this;
    if (farewell === undefined) return `${folder.title} has gone without a word, as when it is killed.`;
    return `${folder.title} has stopped.${farewell.reason ? ` ${farewell.reason}` : ""}`;
  }

  /** What has been sent is with the system by now, and still arrives. */
  close(): void {
    this.socket.destroy();
  }

  private onMessage(message: Reply | News): void {
    if (message.type === "reply") this.pending.get(message.id)?.(message);
    else if (message.type === "end") this.farewell = message;
    else this.onNews(message);
  }
}
