import type { Fault } from "./protocol.ts";
import { Sandbox, type SandboxOptions, Stopped } from "./sandbox.ts";

// A job keeps its own results on the same heap, and they grow with the source.
export const ROOM_FOR_A_JOB = 3;

/** Does some work with a sandbox of its own. */
export async function runJob<Host, Result, News = never>(
  host: string,
  work: (sandbox: Sandbox<Host, News>) => Promise<Result>,
  options: SandboxOptions<News> = {},
): Promise<Result> {
  const sandbox = new Sandbox<Host, News>(host, { room: ROOM_FOR_A_JOB, ...options });
  try {
    return await work(sandbox);
  } catch (error) {
    // It may have been stopped with its progress bar on the line.
    if (error instanceof Stopped && process.stderr.isTTY) process.stderr.write("\r\x1b[K");
    throw error;
  } finally {
    sandbox.close();
  }
}

/** Tries again after each fault, which it adds to `faults` for `attempt` to leave out. */
export async function despiteFaults<Result>(faults: Fault[], attempt: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      const { file, name } = error.fault;
      if (faults.some((known) => known.file === file && known.name === name)) throw error;
      faults.push(error.fault);
    }
  }
}
