import { JetStreamApiCodes, JetStreamApiError } from "@nats-io/jetstream";
import { errors } from "@nats-io/transport-node";
import { messageOf, UserError } from "../../core/user-error.ts";
import { codeOf } from "../../io/write-failure.ts";

/** The broker is there and says no, so waiting will not help. */
export class BrokerRefusal extends UserError {}

const causesOf = (error: unknown): unknown[] => (error instanceof Error ? [error, ...causesOf(error.cause)] : []);

export const hasApiCode = (error: unknown, code: number): boolean =>
  error instanceof JetStreamApiError && error.code === code;

function refusalIn(error: unknown): string | null {
  if (error instanceof errors.AuthorizationError || error instanceof errors.UserAuthenticationExpiredError) {
    return "refuses the credentials. Give --nats-creds FILE, or set NATS_USER and NATS_PASSWORD, or NATS_TOKEN";
  }
  if (error instanceof errors.PermissionViolationError) return `does not allow this user to use ${error.subject}`;
  // The client does not export this error's class.
  const isUnanswered = error instanceof Error && error.name === "JetStreamNotEnabled";
  if (isUnanswered || hasApiCode(error, JetStreamApiCodes.JetStreamNotEnabledForAccount)) {
    return "has no JetStream. Start it with nats-server -js, or enable JetStream for the account";
  }
  if (/CERT|_SIGNATURE|^ERR_(SSL|TLS|OSSL)/.test(codeOf(error)) || /\b'?tls'?\b/.test(messageOf(error))) {
    return `cannot be used over TLS (${messageOf(error).trim()}). Check the address, NATS_CA, NATS_CERT and NATS_KEY`;
  }
  return null;
}

/** What went wrong with the broker at `shown`, in plain words. */
export function brokerFailure(shown: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const refusal = causesOf(error).map(refusalIn).find(Boolean);
  if (refusal) return new BrokerRefusal(`The broker at ${shown} ${refusal}.`);
  const state = error instanceof JetStreamApiError ? "answers with an error" : "cannot be reached";
  return new UserError(`The broker at ${shown} ${state} (${messageOf(error)}).`);
}
