import { unwatchFile, watchFile } from "node:fs";
import { splitStrategyText } from "../../engine/strategies/strategy-spec.ts";

// By polling the name, because many editors save by putting a new file in the old one's place.
const POLL_INTERVAL = 250;

/** Calls back when one of the users' files among these strategies is saved. Returns the way to stop. */
export function watchStrategyFiles(texts: readonly string[], onSaved: () => void): () => void {
  const files = texts.map(splitStrategyText).flatMap(({ isFile, head }) => (isFile ? head : []));
  const listener = (): void => onSaved();
  for (const file of files) watchFile(file, { interval: POLL_INTERVAL, persistent: false }, listener);
  return () => {
    for (const file of files) unwatchFile(file, listener);
  };
}
