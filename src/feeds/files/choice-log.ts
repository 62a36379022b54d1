import { basename } from "node:path";

const FILES_NAMED = 2;

/** The choices made in reading some files. One that was made for many of them is said once. */
export class ChoiceLog {
  private readonly general: string[] = [];
  private readonly byFile = new Map<string, Set<string>>();

  add(sentence: string, path?: string): void {
    if (path === undefined) this.general.push(sentence);
    else this.byFile.set(path, (this.byFile.get(path) ?? new Set<string>()).add(sentence));
  }

  sentences(): string[] {
    const filesOf = new Map<string, string[]>();
    for (const [path, sentences] of this.byFile) {
      for (const sentence of sentences) filesOf.set(sentence, [...(filesOf.get(sentence) ?? []), path]);
    }
    const labelled = [...filesOf].map(([sentence, paths]) => {
      if (paths.length === this.byFile.size) return sentence;
      const more = paths.length > FILES_NAMED ? ` and ${paths.length - FILES_NAMED} more` : "";
      return `${paths
        .slice(0, FILES_NAMED)
        .map((path) => basename(path))
        .join(", ")}${more}: ${sentence}`;
    });
    return [...labelled, ...this.general];
  }
}
