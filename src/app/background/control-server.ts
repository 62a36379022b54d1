import { once } from "node:events";
import { chmodSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../core/timeframe.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import type { Row } from "../../export/json-shapes.ts";
import { readManifest } from "../../io/own-package.ts";
import { codeOf, writeFailure } from "../../io/write-failure.ts";
import type { BackgroundMonitor } from "./background-monitor.ts";
import { type Commands, PROTOCOL, type Request, receive, send } from "./protocol.ts";
import { ScreenStream } from "./screen-stream.ts";

const LONGEST_REQUEST = 2 ** 20;
const MOST_UNREAD_LINES = 2 ** 22;
// A screen whose terminal has taken no frame for so long is not being watched, as behind a link that has dropped.
const UNWATCHED_AFTER = 3 * SECOND;
const FAREWELL = SECOND / 2;

type Handlers = {
  [Name in keyof Commands]: (
    ...args: Parameters<Commands[Name]>
  ) => ReturnType<Commands[Name]> | Promise<ReturnType<Commands[Name]>>;
};

interface Client {
  readonly socket: Socket;
  screen: ScreenStream | null;
  seenAt: number;
  wantsLines: boolean;
}

/** Answers `status`, `stop`, `start` and any number of screens. */
export class ControlServer {
  private readonly server = createServer((socket) => this.accept(socket));
  private readonly clients = new Set<Client>();
  // Read now: by the time of a later client, an update may have replaced the files.
  private readonly release = readManifest().version;

  constructor(
    private readonly host: BackgroundMonitor,
    /** Settles when the monitor has started, or failed to. */
    private readonly started: Promise<unknown>,
    private readonly stop: () => void,
  ) {}

  async listen(): Promise<void> {
    const { folder } = this.host;
    try {
      await once(this.server.listen(folder.socketAddress), "listening");
      chmodSync(folder.file("control.sock"), 0o600);
    } catch (error) {
      throw writeFailure(folder.file("control.sock"), error);
    }
    this.server.on("error", (error) => this.host.log(`A client could not connect: ${messageOf(error)}`));
  }

  sendLine(row: Row): void {
    for (const { socket, wantsLines } of this.clients) {
      if (wantsLines && socket.writableLength > MOST_UNREAD_LINES) socket.destroy();
      else if (wantsLines) send(socket, { type: "line", row });
    }
  }

  /** Takes no more clients, and sends the screens their last news. Call it while the tapes are still open. */
  stopServing(): void {
    this.server.close();
    for (const client of this.clients) {
      client.screen?.pump();
      client.screen?.stop();
      client.screen = null;
    }
  }

  async close(reason: string | null): Promise<void> {
    this.stopServing();
    const sockets = [...this.clients].map(({ socket }) => socket);
    for (const socket of sockets) send(socket, { type: "end", reason });
    const flushed = sockets.map((socket) => new Promise<void>((resolve) => socket.end(resolve)));
    await Promise.race([Promise.all(flushed), sleep(FAREWELL)]);
    for (const socket of sockets) socket.destroy();
  }

  private accept(socket: Socket): void {
    const { host, release } = this;
    const client: Client = { socket, screen: null, seenAt: -Infinity, wantsLines: false };
    const handlers = this.handlersFor(client);
    this.clients.add(client);
    socket.on("error", (error) => {
      if (!/^(EPIPE|ECONNRESET)$/.test(codeOf(error))) host.log(`A screen was dropped: ${messageOf(error)}`);
    });
    socket.on("close", () => {
      this.clients.delete(client);
      client.screen?.stop();
      if (client.screen) host.saved.save();
    });
    send(socket, { release, protocol: PROTOCOL, pid: process.pid, tapes: host.tapesFolder });
    receive<Request>(socket, (request) => void this.answer(client, handlers, request), LONGEST_REQUEST);
  }

  private async answer(client: Client, handlers: Handlers, { id, command, args }: Request): Promise<void> {
    try {
      if (!Object.hasOwn(handlers, command)) throw new UserError(`The monitor has no command "${command}".`);
      if (command !== "status" && command !== "stop") await this.started;
      // A monitor that is ending says so next, and the client then turns to the one after it.
      if (client.socket.destroyed || !this.server.listening) return;
      const result = await (handlers[command] as (...given: unknown[]) => unknown)(...(args ?? []));
      // What a command has changed reaches its screen before the reply does.
      if (command !== "seen" && command !== "wantWholeHistory") client.screen?.pump();
      send(client.socket, { type: "reply", id, result });
    } catch (error) {
      if (this.server.listening) send(client.socket, { type: "reply", id, error: messageOf(error) });
    }
  }

  private handlersFor(client: Client): Handlers {
    const { host, release } = this;
    const screens = (): Client[] => [...this.clients].filter(({ screen }) => screen !== null);
    return {
      status: () => host.status({ release, screens: screens().length }),
      stop: this.stop,
      setUp: (options) => host.setUp(options),
      setStrategies: (texts) => host.setStrategies(texts),
      setAlerts: (texts) => host.setAlerts(texts),
      addMarket: async (market) => (await host.addMarkets([market]))[0],
      merge: (names) => host.merge(names),
      removeMarket: (name) => host.removeMarket(name),
      searchMarkets: (text) => host.markets.search(text),
      watch: () => {
        const isWatched = screens().some(({ seenAt }) => performance.now() - seenAt < UNWATCHED_AFTER);
        client.screen ??= new ScreenStream(client.socket, host);
        return {
          names: host.timelines.shown.map(({ instrument }) => instrument.name),
          market: host.timelines.settings.market,
          seenUntil: isWatched ? {} : host.seenUntil,
        };
      },
      wantWholeHistory: (name) => client.screen?.sendWholeHistory(name),
      seen: (positions) => {
        client.seenAt = performance.now();
        host.saved.change({ seenUntil: { ...host.saved.current.seenUntil, ...positions } });
      },
      wantLines: () => {
        client.wantsLines = true;
      },
    };
  }
}
