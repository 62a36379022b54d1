// Users' indicators as the main thread knows them: all but their code.
import type { ParameterValues } from "../../core/parameters.ts";
import { UserError } from "../../core/user-error.ts";
import { type Catalogue, indicatorFileOf, withDefinitions } from "../../engine/indicators/catalogue.ts";
import type { IndicatorDefinition } from "../../engine/indicators/define-indicator.ts";
import { calledByPath } from "../../engine/indicators/user-indicator.ts";
import type * as Host from "./indicator-host.ts";
import { Sandbox, Stopped } from "./sandbox/sandbox.ts";

const CLOSE_WHEN_IDLE = 1000;

let open: Sandbox<typeof Host> | null = null;
let askers = 0;
let idle: NodeJS.Timeout | undefined;
let mayWait = true;

/** From now on no answer is waited for: an indicator's `readyAt` is 1 until the true one has come. */
export function neverWaitForIndicators(): void {
  mayWait = false;
}

/** One for a burst of questions, such as those of a start. Call `release` after each. */
function borrow(): Sandbox<typeof Host> {
  askers++;
  clearTimeout(idle);
  open ??= new Sandbox("user-code/indicator-host.js", { onEnd: close });
  return open;
}

function release(): void {
  if (--askers === 0) idle = setTimeout(close, CLOSE_WHEN_IDLE).unref();
}

function close(): void {
  open?.close();
  open = null;
}

/** Another file's fault, such as a timer of its own that throws, is none of this one's. */
const isOthers = (error: unknown, file: string): boolean => error instanceof Stopped && error.fault.file !== file;

async function describe(file: string): ReturnType<typeof Host.describe> {
  try {
    return await borrow().call("describe", file);
  } catch (error) {
    if (isOthers(error, file)) return describe(file);
    throw error instanceof Stopped ? new UserError(`Cannot load ${file}: ${error.fault.reason}.`) : error;
  } finally {
    release();
  }
}

/** One that has to be stopped here is stopped again where it is run, and is named there. */
function waitForReadyAt(file: string, parameters: ParameterValues): number {
  try {
    return borrow().callAndWait("readyAt", file, parameters);
  } catch (error) {
    if (isOthers(error, file)) return waitForReadyAt(file, parameters);
    if (error instanceof Stopped) return 1;
    throw error;
  } finally {
    release();
  }
}

/** `readyAt` is the user's code too, and is called wherever an indicator's text is read. */
function askingReadyAt(file: string): IndicatorDefinition["readyAt"] {
  const known = new Map<string, number>();
  return (parameters) => {
    const key = JSON.stringify(parameters);
    if (!known.has(key) && mayWait) known.set(key, waitForReadyAt(file, parameters));
    if (!known.has(key)) {
      known.set(key, 1);
      const answer = borrow().call("readyAt", file, parameters).finally(release);
      answer.then((bars) => known.set(key, bars)).catch(() => {});
    }
    return known.get(key) ?? 1;
  };
}

/** The indicator in a user's file, as it is now saved. */
export async function describeIndicator(file: string): Promise<IndicatorDefinition> {
  const create = (): never => {
    throw new Error(`${file} can only be run in a sandbox.`);
  };
  return { template: await describe(file), file, readyAt: askingReadyAt(file), create };
}

/** The catalogue, with the file that `./mine.ts:20` names. Text that names none leaves it as it is. */
export async function withIndicatorFile(text: string, catalogue: Catalogue): Promise<Catalogue> {
  const file = indicatorFileOf(text);
  if (file === null) return catalogue;
  return withDefinitions(catalogue, [calledByPath(await describeIndicator(file), file)]);
}
