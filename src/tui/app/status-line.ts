export interface Status {
  /** A refusal says why a key did nothing, and a step what the cursor has come to. */
  readonly kind: "news" | "refusal" | "step" | "alert";
  readonly text: string;
}

const LIFETIMES: Readonly<Record<Status["kind"], number>> = { news: 8000, refusal: 4000, step: 8000, alert: 15_000 };

/** The one message of the footer. It goes at the next key, or after a while on a screen that is moving. */
export class StatusLine {
  current: Status | null = null;
  /** The alerts that the one in sight has taken the place of. */
  earlierAlerts = 0;
  private left = 0;

  show(kind: Status["kind"], text: string): void {
    this.earlierAlerts = kind === "alert" && this.current?.kind === "alert" ? this.earlierAlerts + 1 : 0;
    this.current = { kind, text };
    this.left = LIFETIMES[kind];
  }

  /** News that nobody asked for, which must not push an alert out of sight. */
  mention(text: string): void {
    if (this.current?.kind !== "alert") this.show("news", text);
  }

  clear(): void {
    this.current = null;
  }

  /** A step's words stay for as long as the cursor does. */
  age(elapsed: number, isPaused: boolean): void {
    if (!isPaused || this.current?.kind !== "step") this.left -= elapsed;
    if (this.left <= 0) this.clear();
  }
}
