/** A bookmark. Its text is the user's, or a stranger's from a clip, and may be empty. */
export interface Note {
  /** Null for a note on all the markets. */
  readonly instrument: string | null;
  readonly time: number;
  readonly text: string;
}

/** A source's bookmarks, at most one at a time. A change that cannot be kept throws a UserError, and holds for this run. */
export interface Notes {
  /** In order of time. */
  readonly all: readonly Note[];
  /** False where they end with the run, as its temporary tape does. */
  readonly areKept: boolean;
  /** It replaces the note of that time. */
  set(note: Note): void;
  remove(time: number): void;
}

/** Where a clip opens. */
export interface OpeningView {
  readonly instrument: string;
  readonly time: number;
  /** The screen's settings, in the keys of the configuration file. Whoever uses them checks them. */
  readonly settings: Readonly<Record<string, unknown>>;
}
