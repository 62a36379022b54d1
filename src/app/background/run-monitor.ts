import { messageOf, UserError } from "../../core/user-error.ts";
import type { Row } from "../../export/json-shapes.ts";
import { surviveHangUp } from "../../io/hang-up.ts";
import { RunEnd } from "../live/run-end.ts";
import { resolveSettings } from "../settings.ts";
import { BackgroundMonitor } from "./background-monitor.ts";
import { ControlServer } from "./control-server.ts";
import type { MonitorFolder } from "./monitor-folder.ts";
import type { MonitorOptions, SetUpResult } from "./protocol.ts";
import { SavedSetup } from "./saved-setup.ts";

export interface RunListener {
  log(text: string): void;
  line?(row: Row): void;
  /** The markets are being recorded. The notices have been logged too. */
  started(result: SetUpResult): void;
}

/** Is the monitor of a folder that this process has taken, until `stop`, a signal, its `duration` or a failure. */
export async function runMonitor(folder: MonitorFolder, options: MonitorOptions, listener: RunListener): Promise<void> {
  const { log } = listener;
  const end = new RunEnd(options.duration);
  surviveHangUp();
  let notices: string[] | null = [];
  let host: BackgroundMonitor | undefined;
  let server: ControlServer | undefined;
  const tell = (text: string): void => {
    notices?.push(text);
    log(text);
  };
  try {
    const { badEnd } = folder;
    if (badEnd) tell(`${badEnd} This run goes on from there.`);
    folder.noteStart();
    const saved = new SavedSetup(folder.file("setup.json"), (text) => (host ? host.timelines.say(text) : tell(text)));
    const line = (row: Row): void => {
      listener.line?.(row);
      server?.sendLine(row);
    };
    host = new BackgroundMonitor(folder, saved, options, await resolveSettings(options), { log, line });
    const { timelines } = host;
    timelines.subscribe({ change() {}, alert() {}, message: tell });
    timelines.failed.addEventListener("abort", () => end.fail(timelines.failed.reason));
    const starting = host.start().then((names) => {
      if (end.signal.aborted) return;
      listener.started({ names, notices: notices ?? [] });
      notices = null;
    }, end.fail);
    server = new ControlServer(host, Promise.race([starting, end.wait()]), end.stop);
    await server.listen();
    await end.wait();
  } catch (error) {
    end.fail(error);
  }

  let { error } = end;
  if (notices !== null) {
    server?.stopServing();
    error ??= new UserError(`${folder.title} was stopped before its markets had started.`);
  }
  await host
    ?.stop(() => server?.stopServing())
    .catch((thrown) => {
      error = thrown;
    });
  // One that never started has told whoever started it.
  if (error && notices === null) folder.noteFailure(messageOf(error));
  else folder.noteStop();
  await server?.close(error ? messageOf(error) : null);
  end.release();
  if (error) throw error;
}
