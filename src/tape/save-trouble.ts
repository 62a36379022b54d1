import { SECOND } from "../core/timeframe.ts";
import type { UserError } from "../core/user-error.ts";
import type { RecordingListener } from "./recording.ts";

const DEFAULT_PATIENCE = 30 * SECOND;
// A reader's passing lock is not worth a word.
const FAILURES_BEFORE_WARNING = 2;

/** Turns a run of failed saves into one warning, and after a while into one failure. */
export class SaveTrouble {
  readonly patience: number;
  private failures = 0;
  private since = 0;
  private failure: UserError | null = null;

  constructor(private readonly listener: RecordingListener) {
    this.patience = listener.patience ?? DEFAULT_PATIENCE;
  }

  failed(error: UserError): void {
    if (++this.failures === 1) this.since = performance.now();
    if (this.failures === FAILURES_BEFORE_WARNING) {
      this.listener.onWarning?.(`${error.message} New events are kept in memory meanwhile.`);
    }
    if (this.failure === null && performance.now() - this.since >= this.patience) {
      this.failure = error;
      this.listener.onFailure?.(error);
    }
  }

  succeeded(path: string): void {
    if (this.failures >= FAILURES_BEFORE_WARNING) this.listener.onWarning?.(`${path} is being written again.`);
    this.failures = 0;
    this.failure = null;
  }

  /** A failure that no listener was there for must not pass in silence. */
  throwIfUnheard(): void {
    if (this.failure !== null && this.listener.onFailure === undefined) throw this.failure;
  }
}
