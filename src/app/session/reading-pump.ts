import type { Timeline } from "../../history/timeline.ts";

const MICROSECONDS_A_TURN = 4000;

/** Keeps timelines reading their logs, in turns short enough that keys and sockets are served in between. */
export class ReadingPump {
  private readonly behind = new Set<Timeline>();
  private next: NodeJS.Immediate | null = null;
  private isStopped = false;

  constructor(
    private readonly afterTurn: () => void,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  /** The timeline has something new to read. */
  wake(timeline: Timeline): void {
    if (this.isStopped) return;
    this.behind.add(timeline);
    this.next ??= setImmediate(() => this.turn());
  }

  stop(): void {
    this.isStopped = true;
    if (this.next) clearImmediate(this.next);
  }

  private turn(): void {
    const share = MICROSECONDS_A_TURN / this.behind.size;
    try {
      for (const timeline of this.behind) {
        timeline.read(share);
        if (timeline.isCaughtUp) this.behind.delete(timeline);
      }
    } catch (error) {
      this.stop();
      this.onFailure(error);
      return;
    }
    this.next = this.behind.size > 0 ? setImmediate(() => this.turn()) : null;
    this.afterTurn();
  }
}
