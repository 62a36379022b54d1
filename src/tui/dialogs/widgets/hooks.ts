import { useRef, useState } from "react";
import { messageOf } from "../../../core/user-error.ts";
import { useDialog } from "../dialog-stack.tsx";
import { errorLines, type Line } from "./lines.ts";

const PAGE = 8;

/** Work that a dialog starts, and that may fail or take a while. `lines` says how it is going. */
export function useAttempt(width: number, onError?: (error: unknown) => void) {
  const dialog = useDialog();
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<string | null>(null);
  const fail = (thrown: unknown): void => {
    setError(messageOf(thrown));
    onError?.(thrown);
    if (!dialog.isOpen()) dialog.state.status.show("refusal", messageOf(thrown));
  };
  const end = (): void => {
    setBusy(false);
    dialog.change();
  };
  /** Work that is not async is done before the next key is read. */
  const run = (work: () => void | Promise<void>): void => {
    setError(null);
    try {
      const result = work();
      if (!(result instanceof Promise)) return;
      setBusy(true);
      dialog.busy(result.catch(fail).finally(end));
    } catch (thrown) {
      fail(thrown);
    }
  };
  const lines: Line[] = isBusy ? [[["Working…", "muted"]]] : errorLines(error, width);
  return { isBusy, hasFailed: error !== null, lines, run, clear: () => setError(null) };
}

/** The chosen row of a list that may shrink. It is `usual` until one is chosen, and again after `select(null)`. */
export function useSelection(count: number, usual = 0) {
  const [wanted, select] = useState<number | null>(null);
  const first = useRef(0);
  const index = Math.max(0, Math.min(wanted ?? usual, count - 1));
  return {
    index,
    select,
    /** Returns the row that the key chose, or null if it is not one that moves. The arrows wrap round. */
    move(key: string): number | null {
      const [up, down] = [(index + count - 1) % count || 0, (index + 1) % count || 0];
      const [pageup, pagedown] = [Math.max(0, index - PAGE), Math.max(0, Math.min(count - 1, index + PAGE))];
      const next = { up, "shift+tab": up, down, tab: down, pageup, pagedown }[key] ?? null;
      if (next !== null) select(next);
      return next;
    },
    /** The indexes to show in `rows`, scrolled no further than it takes, and "3 of 40" if some are out of sight. */
    scroll(rows: number): { visible: number[]; position: string } {
      const length = Math.min(count, Math.max(1, rows));
      first.current = Math.max(0, index - length + 1, Math.min(first.current, index, count - length));
      const visible = Array.from({ length }, (_, row) => first.current + row);
      return { visible, position: length < count ? `${index + 1} of ${count}` : "" };
    },
  };
}
