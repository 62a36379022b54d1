import { unwatchFile, watchFile } from "node:fs";
import { indicatorsOf } from "../../config/chart.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { indicatorFileOf, parseIndicator } from "../../engine/indicators/catalogue.ts";
import type { IndicatorSpec } from "../../engine/indicators/indicator.ts";
import { splitStrategyText } from "../../engine/strategies/strategy-spec.ts";
import type { Settings } from "../settings.ts";
import { withIndicatorFile } from "./describe-indicator.ts";

// By polling the name, because many editors save by putting a new file in the old one's place.
const POLL_INTERVAL = 250;

export interface SaveListener {
  strategySaved(): Promise<void>;
  indicatorSaved(key: string, spec: IndicatorSpec): void;
  say(message: string): void;
}

/** Watches the users' files among the strategies and the chart's indicators. Returns the way to stop. */
export function watchUserFiles(strategies: readonly string[], settings: Settings, listener: SaveListener): () => void {
  const stops: (() => void)[] = [];
  const watch = (file: string, reload: () => Promise<void>): void => {
    const onSaved = (): void => {
      listener.say(`${file} was saved, and runs again.`);
      reload().catch((error) => listener.say(messageOf(error)));
    };
    watchFile(file, { interval: POLL_INTERVAL, persistent: false }, onSaved);
    stops.push(() => unwatchFile(file, onSaved));
  };

  for (const { isFile, head } of strategies.map(splitStrategyText)) if (isFile) watch(head, listener.strategySaved);
  for (const { spec } of indicatorsOf(settings.chart)) {
    const file = indicatorFileOf(spec.name);
    if (file === null) continue;
    watch(file, async () => {
      const saved = parseIndicator(spec.name, await withIndicatorFile(spec.name, settings.catalogue));
      if (saved.outputs.join() !== spec.outputs.join())
        throw new UserError(`${file} has other outputs now. Start again to see them.`);
      listener.indicatorSaved(spec.key, saved);
    });
  }
  return () => {
    for (const stop of stops) stop();
  };
}
