import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { scratchFile, scratchFolder } from "./scratch.ts";
import { until } from "./until.ts";

// Debian puts it in /usr/sbin, which is not on an ordinary user's PATH.
const env = { PATH: `${process.env.PATH}:/usr/sbin` };

export const hasNatsServer = spawnSync("nats-server", ["-v"], { env }).status === 0;

/** Test options that skip where there is no server to start. */
export const needsNats = { skip: hasNatsServer ? false : "there is no nats-server on the PATH" };

const running = new Set();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** A real server on a free loopback port. `stop` and `start` keep its port and what it has stored. */
export async function startNatsServer({ jetstream = true, flags = [], config = "" } = {}) {
  const configFile = scratchFile("nats.conf");
  writeFileSync(configFile, config);
  let store = scratchFolder();
  let child = null;
  const server = {
    port: -1,
    get url() {
      return `nats://127.0.0.1:${server.port}`;
    },
    get pid() {
      return child.pid;
    },
    get isRunning() {
      return running.has(child);
    },
    async start({ empty = false, tries = 200 } = {}) {
      if (empty) store = scratchFolder();
      const storage = jetstream ? ["-js", "-sd", store] : [];
      child = spawn(
        "nats-server",
        ["-a", "127.0.0.1", "-p", String(server.port), "-c", configFile, ...storage, ...flags],
        { env },
      );
      running.add(child);
      child.on("exit", function forget() {
        running.delete(this);
      });
      let log = "";
      child.stderr.on("data", (text) => {
        log += text;
      });
      await until(
        () => log.includes("Server is ready") || !server.isRunning,
        () => log,
      );
      // While the server was down, some connection may have been given its port for a moment.
      if (!server.isRunning && log.includes("address already in use") && tries > 1)
        return server.start({ tries: tries - 1 });
      if (!server.isRunning) throw new Error(log);
      server.port = Number(/client connections on 127\.0\.0\.1:(\d+)/.exec(log)[1]);
    },
    async stop(signal = "SIGKILL") {
      if (!server.isRunning) return;
      child.kill(signal);
      await once(child, "exit");
    },
  };
  await server.start();
  return server;
}
