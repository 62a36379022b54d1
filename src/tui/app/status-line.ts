export interface Status {
  /** A refusal says why a key did nothing. */
  readonly kind: "news" | "refusal" | "alert";
  readonly text: string;
}

const LIFETIMES: Readonly<Record<Status["kind"], number>> = { news: 8000, refusal: 4000, alert: 15_000 };

/** The one message in the footer. It goes at the next key, or after a while on a screen that is moving. */
export class StatusLine {
  current: Status | null = null;
  private left = 0;

  show(kind: Status["kind"], text: string): void {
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

  age(elapsed: number): void {
    this.left -= elapsed;
    if (this.left <= 0) this.clear();
  }
}
