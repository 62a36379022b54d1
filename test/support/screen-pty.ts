import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { BIN, isolatedEnv } from "./cli.ts";
import { bytesOf, Emulator } from "./screen-emulator.ts";

const RELAY = fileURLToPath(new URL("screen-pty.py", import.meta.url));

// Its real path, because a version manager's stand-in does not work in the tests' bare environment.
const python = spawnSync("python3", ["-c", "import pty, sys; print(sys.executable)"], { encoding: "utf8" });

/** Test options that skip where there is no way to make a pseudo-terminal. */
export const needsPty = { skip: python.status === 0 ? false : "a pseudo-terminal needs python3, which is absent" };

/** A command on a real pseudo-terminal, with an emulator at the other end. */
export class Pty extends Emulator {
  /** Whether it answers the command's questions, as most terminals do. */
  answers = true;

  constructor(command, { width = 80, height = 24, env = {} } = {}) {
    super({ width, height }, (answer) => this.answers && this.type(answer));
    this.relay = spawn(python.stdout.trim(), ["-IS", RELAY, `${width}`, `${height}`, ...command], {
      env: isolatedEnv({ TERM: "xterm-256color", ...env }),
      stdio: ["pipe", "pipe", "inherit", "pipe"],
    });
    for (const stream of [this.relay.stdin, this.relay.stdio[3]]) stream.on("error", () => {});
    this.relay.stdout.on("data", (bytes) => this.write(bytes));
    /** The command's process id. */
    this.pid = once(this.relay.stdio[3], "data").then(([line]) => Number(line));
    /** Its exit status, once all that it wrote is on the screen. */
    this.ended = once(this.relay, "close").then(([status]) => this.flush().then(() => status));
  }

  /** Keys by name, or text. */
  type(...keys) {
    this.relay.stdin.write(keys.map(bytesOf).join(""));
  }

  resize(width, height) {
    this.xterm.resize(width, height);
    this.relay.stdio[3].write(`size ${width} ${height}\n`);
  }

  /** At 0 it stops reading. */
  readAt(bytesPerSecond) {
    this.relay.stdio[3].write(`rate ${bytesPerSecond}\n`);
  }

  hangUp() {
    this.relay.stdio[3].write("hang-up\n");
    return this.ended;
  }
}

/** The built command on a pseudo-terminal, which hangs up when the test ends. */
export function tapedeckOnPty(t, args, options = {}) {
  const pty = new Pty([process.execPath, BIN, ...args], options);
  t.after(() => pty.hangUp());
  return pty;
}
