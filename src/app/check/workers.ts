import { availableParallelism } from "node:os";
import { sum } from "../../core/sum.ts";
import { ProgressBar } from "../../io/progress-bar.ts";
import type { Fault } from "../user-code/sandbox/protocol.ts";
import { despiteFaults, ROOM_FOR_A_JOB } from "../user-code/sandbox/run-job.ts";
import { Sandbox } from "../user-code/sandbox/sandbox.ts";
import type * as Host from "./judge.ts";

/** Each has a heap and reads the source, so more would cost memory and gain little. */
const MOST_WORKERS = 8;

type Judge = Sandbox<typeof Host, number>;
type Work<Job, Result> = (call: Judge["call"], job: Job, faults: readonly Fault[]) => Promise<Result>;

interface Lane {
  sandbox: Judge | null;
  onProgress(done: number): void;
}

async function callHere(name: keyof typeof Host, ...args: unknown[]): Promise<unknown> {
  return ((await import("./judge.ts"))[name] as (...args: unknown[]) => unknown)(...args);
}

/** The threads of one `check`. They stay from one stage to the next, with their code compiled. */
export class Workers {
  readonly count = Math.min(availableParallelism(), MOST_WORKERS);
  private readonly lanes: Lane[] = Array.from({ length: this.count }, () => ({ sandbox: null, onProgress() {} }));
  private readonly said = new Set<string>();
  private isClosed = false;

  constructor(private readonly hasUsersCode: boolean) {}

  /** The results, in the order of the jobs. A job whose strategy has to be stopped runs again with that one off. */
  async map<Job, Result>(label: string, jobs: readonly Job[], work: Work<Job, Result>): Promise<Result[]> {
    if (jobs.length === 1 && !this.hasUsersCode) return [await work(callHere as Judge["call"], jobs[0], [])];
    const bar = new ProgressBar(label);
    const progress = jobs.map(() => 0);
    const results: Result[] = [];
    let taken = 0;
    const serve = async (lane: Lane): Promise<void> => {
      while (taken < jobs.length && !this.isClosed) {
        const index = taken++;
        const faults: Fault[] = [];
        lane.onProgress = (done) => {
          progress[index] = done;
          bar.update(sum(progress) / jobs.length);
        };
        const call: Judge["call"] = (name, ...args) => this.sandboxOf(lane, bar).call(name, ...args);
        results[index] = await despiteFaults(faults, () => work(call, jobs[index], faults));
        progress[index] = 1;
      }
    };
    try {
      await Promise.all(this.lanes.map(serve));
      return results;
    } finally {
      bar.clear();
    }
  }

  close(): void {
    this.isClosed = true;
    for (const { sandbox } of this.lanes) sandbox?.close();
  }

  private sandboxOf(lane: Lane, bar: ProgressBar): Judge {
    lane.sandbox ??= new Sandbox("check/judge.js", {
      room: ROOM_FOR_A_JOB,
      onNews: (done) => lane.onProgress(done),
      onEnd: () => (lane.sandbox = null),
      passes: (text) => this.passes(text, bar),
    });
    return lane.sandbox;
  }

  /** A source may be read several times, and what it has to say is said once. Only this thread draws a bar. */
  private passes(text: string, bar: ProgressBar): boolean {
    if (text.startsWith("\r") || this.said.has(text)) return false;
    if (text.startsWith("tapedeck: ")) this.said.add(text);
    bar.clear();
    return true;
  }
}
