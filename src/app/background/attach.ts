// The two ways to follow a monitor: on a screen, or as JSON lines.
import { UserError } from "../../core/user-error.ts";
import { surviveHangUp } from "../../io/hang-up.ts";
import { printNotice } from "../../io/print-notice.ts";
import type { ScreenOptions } from "../../tui/app/options.ts";
import { loadApp } from "../../tui/app/run-screen.ts";
import { RunEnd } from "../live/run-end.ts";
import { showScreen } from "../screen.ts";
import type { Settings } from "../settings.ts";
import { Attachment } from "./attachment.ts";
import { type Joined, joinMonitor } from "./launch.ts";
import type { MonitorFolder } from "./monitor-folder.ts";
import type { MonitorOptions } from "./protocol.ts";

/** `duration` is the visit's, and not the monitor's. */
const join = (folder: MonitorFolder, options: MonitorOptions): Promise<Joined> =>
  joinMonitor(folder, { ...options, duration: undefined }, () => printNotice("Starting a monitor in the background…"));

const staying = (folder: MonitorFolder): string =>
  `${folder.title} keeps running. ${folder.command("attach")} returns to it, and ${folder.command("stop")} ends it.`;

export async function showAttachedScreen(
  folder: MonitorFolder,
  options: MonitorOptions,
  settings: Settings,
  screen: ScreenOptions,
): Promise<void> {
  const [{ client, names, notices }] = await Promise.all([join(folder, options), loadApp()]);
  const attachment = new Attachment(folder, client, settings);
  const end = new RunEnd(options.duration);
  try {
    const source = await attachment.open(names[0]);
    if (notices.length > 0) attachment.timelines.say(notices.join(" "));
    await showScreen(attachment.timelines, source, screen, null, end.signal);
  } catch (error) {
    // A frame may have tripped over what the failure explains.
    attachment.timelines.failed.throwIfAborted();
    throw error;
  } finally {
    attachment.close();
    end.release();
  }
  printNotice(attachment.ending ?? staying(folder));
}

/** Prints what `live --json` would, from now until a signal or the monitor's end. */
export async function printLines(folder: MonitorFolder, options: MonitorOptions): Promise<void> {
  const { client, notices } = await join(folder, options);
  const end = new RunEnd(options.duration);
  surviveHangUp();
  notices.forEach(printNotice);
  if (!options.json) printNotice("The screen needs a terminal (over SSH: ssh -t), so this prints JSON lines.");
  process.stdout.on("error", end.stop);
  client.listen((news) => news.type === "line" && process.stdout.write(`${JSON.stringify(news.row)}\n`));
  client.tell("wantLines");
  await end.wait(client.closed);
  client.close();
  end.release();
  if (!end.signal.aborted && client.farewell?.reason !== null) throw new UserError(client.ending);
  printNotice(end.signal.aborted ? staying(folder) : client.ending);
}
