import { UserError } from "../../core/user-error.ts";

/** The exit status. */
export const INVALID_CONFIGURATION = 1;

export class InvalidConfigurationError extends UserError {}
