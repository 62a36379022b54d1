import { UserError } from "../../core/user-error.ts";

/** The exit status. */
export const INVALID_CONFIGURATION = 1;

/** Its message is the whole report. */
export class InvalidConfigurationError extends UserError {}
