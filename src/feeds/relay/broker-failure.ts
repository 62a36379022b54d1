import { JetStreamApiCodes, JetStreamApiError } from "@nats-io/jetstream";
import { errors } from "@nats-io/transport-node";
import { messageOf, UserError } from "../../core/user-error.ts";
import { codeOf } from "../../io/write-failure.ts";

/** The broker is there and says no, so waiting will not help. */
export class BrokerRefusal extends UserError {}

const causesOf = (error: unknown): unknown[] => (error instanceof Error ? [error, ...causesOf(error.cause)] : []);

// The server's codes, of which the client names only a few.
const NO_ROOM = { inAccount: 10002, inCluster: 10005, onServer: 10023, onDisk: 10047, inStream: 10077 };
const BAD_REQUEST = 400;

export const hasApiCode = (error: unknown, ...codes: number[]): boolean =>
  error instanceof JetStreamApiError && codes.includes(error.code);

export const lacksRoom = (error: unknown): boolean => hasApiCode(error, ...Object.values(NO_ROOM));

/** Someone else has written to the subject. A cluster says so with a code of its own. */
export const isOutOfSequence = (error: unknown): boolean =>
  hasApiCode(error, JetStreamApiCodes.StreamWrongLastSequence, JetStreamApiCodes.StreamWrongLastSequenceUnknown);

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
  if (lacksRoom(error)) return `has no room for the stream (${messageOf(error)}). Raise its limits, or the account's`;
  if (error instanceof JetStreamApiError && error.status === BAD_REQUEST) return `refuses (${error.message})`;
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
