import { setImmediate as nextTurn } from "node:timers/promises";
import { DEFAULT_CHART } from "../../src/config/built-in-charts.ts";
import { parseMoment } from "../../src/core/time.ts";
import { TimeZone } from "../../src/render/draw/time-zone.ts";
import { runScreen } from "../../src/tui/app/run-screen.ts";
import { bytesOf, Emulator } from "./screen-emulator.ts";
import { until } from "./until.ts";

// As in the command. React has not been imported yet: the screen loads it when it starts.
process.env.NODE_ENV = "production";

export const screenOptions = ({ at = null, zone = "UTC", ...rest } = {}) => ({
  view: "dashboard",
  timeframe: null,
  grouping: null,
  chart: DEFAULT_CHART,
  theme: null,
  depth: 24,
  lightBackground: false,
  ascii: false,
  fps: 120,
  mouse: false,
  speed: null,
  paused: true,
  at: at === null ? null : parseMoment(String(at)),
  zone: new TimeZone(zone),
  ...rest,
});

/** The device that the screen runs on in tests: an emulator, and hands to press its keys. */
class TestScreen extends Emulator {
  isRaw = false;
  /** The bytes that it will still take. At 0 it has stopped reading. */
  room = Infinity;
  /** What the terminal was like at each Ctrl+Z. */
  stops = [];

  constructor(size, session) {
    super(size, (answer) => this.listener?.data(answer));
    this.size = size;
    this.session = session;
  }

  listen(listener) {
    this.listener = listener;
  }

  setRawMode(isRaw) {
    this.isRaw = isRaw;
  }

  write(bytes) {
    const taken = Math.min(this.room, bytes.length);
    this.room -= taken;
    super.write(bytes.slice(0, taken));
    return taken;
  }

  stopProcess() {
    this.stops.push({ isRaw: this.isRaw, output: this.output });
  }

  close() {
    this.listener = null;
  }

  /** Waits until a still screen has drawn all that it has to, or a moving one its next frame. */
  async settle() {
    const isCatchingUp = () => this.session.timelines.some(({ budget }) => budget.isUnfinished);
    await nextTurn();
    while (isCatchingUp()) await nextTurn();
    // The frame that follows a catch-up, or the terminal's answer, takes a turn more.
    do {
      await nextTurn();
      await this.flush();
    } while (isCatchingUp());
    await nextTurn();
    await this.flush();
  }

  /** Each argument is one read: a key's name, or text. */
  async press(...keys) {
    for (const key of keys) {
      this.listener.data(bytesOf(key));
      await this.settle();
    }
  }

  async resize(width, height) {
    this.size = { width, height };
    this.xterm.resize(Math.max(2, width), Math.max(1, height));
    this.listener.resize();
    await this.settle();
  }

  /** The inside of the open dialog, by its title. */
  dialog(title) {
    const top = this.lines.findIndex((line) => line.includes(` ${title} -`) || line.includes(`╭ ${title} ─`));
    if (top < 0) throw new Error(`No dialog "${title}" in\n${this.text}`);
    const left = this.lines[top].indexOf(` ${title} `) - 1;
    const rows = this.lines.slice(top).map((line) => line.slice(left, this.size.width - left));
    return rows.slice(0, rows.findIndex((row) => /^[╰']/.test(row)) + 1).join("\n");
  }
}

/** Runs the screen on an emulator until the test ends. It starts paused at 80×24, unless the options say otherwise. */
export async function openScreen(t, session, { width = 80, height = 24, before = "", ...options } = {}) {
  const screen = new TestScreen({ width, height }, session);
  const stop = new AbortController();
  screen.write(Buffer.from(before));
  screen.ended = runScreen(session, screenOptions(options), {
    device: screen,
    signal: stop.signal,
    onStart: (shown) => {
      screen.scene = shown;
    },
  });
  screen.stop = () => {
    stop.abort();
    return screen.ended.finally(() => screen.flush());
  };
  t.after(() => screen.stop().catch(() => {}));
  await Promise.race([screen.ended, until(() => screen.output.includes("\x1b[2J"))]);
  await screen.settle();
  return screen;
}
