import type { Size } from "../../render/draw/surface.ts";

export interface DeviceListener {
  data(text: string): void;
  resize(): void;
  /** Something outside wants the program stopped for a while. */
  suspend(): void;
  /** The program runs again after a stop. */
  resume(): void;
  /** A signal to end, or a hang-up. */
  end(): void;
  /** The process is exiting now, as after a crash: only synchronous work will happen. */
  exit(): void;
  /** A line that other code printed, which would have torn the screen. */
  print(text: string): void;
}

/** A terminal as bytes and signals. `Tty` is the real one, and tests put an emulator in its place. */
export interface Device {
  readonly size: Size;
  listen(listener: DeviceListener): void;
  setRawMode(isRaw: boolean): void;
  /** Never blocks. Returns how many of the bytes were taken. */
  write(bytes: Uint8Array): number;
  /** Hands control to the shell, as Ctrl+Z does. Returns when the program is continued. */
  stopProcess(): void;
  close(): void;
}
