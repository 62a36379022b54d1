import { readFileSync } from "node:fs";
import { credsAuthenticator, type NodeConnectionOptions } from "@nats-io/transport-node";
import { UserError } from "../../core/user-error.ts";
import { codeOf } from "../../io/write-failure.ts";

const DEFAULT_PORT = "4222";

export interface BrokerAddress {
  /** Hosts and ports alone: the only form in which an address is ever shown. */
  readonly shown: string;
  readonly options: NodeConnectionOptions;
}

type Environment = Readonly<Record<string, string | undefined>>;

function parseServer(text: string): URL {
  const spelt = text.includes("://") ? text : `nats://${text}`;
  const url = URL.canParse(spelt) ? new URL(spelt) : null;
  const isBare = url !== null && url.hostname !== "" && url.pathname.length <= 1 && url.search + url.hash === "";
  if (isBare && ["nats:", "tls:"].includes(url.protocol)) return url;
  // It is not quoted, because it may hold a password.
  throw new UserError("The broker's address must be like nats://host:4222 or tls://host:4222.");
}

function readSecret(path: string, what: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    // A secret given in place of its path must not be shown.
    const named = /^[^\n]{1,200}$/.test(path) && !path.includes("-----") ? ` ${path}` : "";
    throw new UserError(`Cannot read the ${what}${named} (${codeOf(error)}).`);
  }
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function credentialsOf(url: URL, file: string | undefined, env: Environment): NodeConnectionOptions {
  if (file) {
    const authenticator = credsAuthenticator(readSecret(file, "credentials file"));
    try {
      authenticator("a trial");
    } catch {
      throw new UserError(`${file} is not a NATS credentials file: it needs a user's JWT and seed.`);
    }
    return { authenticator };
  }
  if (url.password) return { user: unescaped(url.username), pass: unescaped(url.password) };
  if (url.username) return { token: unescaped(url.username) };
  if (env.NATS_USER) return { user: env.NATS_USER, pass: env.NATS_PASSWORD };
  return env.NATS_TOKEN ? { token: env.NATS_TOKEN } : {};
}

/** Where this gives `tls`, a server that offers none is refused. */
function tlsOf(urls: readonly URL[], { NATS_CA, NATS_CERT, NATS_KEY }: Environment): NodeConnectionOptions {
  const tls = {
    ...(NATS_CA && { ca: readSecret(NATS_CA, "certificate authority of NATS_CA").toString() }),
    ...(NATS_CERT && { cert: readSecret(NATS_CERT, "certificate of NATS_CERT").toString() }),
    ...(NATS_KEY && { key: readSecret(NATS_KEY, "key of NATS_KEY").toString() }),
  };
  return urls.some(({ protocol }) => protocol === "tls:") || Object.keys(tls).length > 0 ? { tls } : {};
}

/** `text` is one URL, or a cluster's with commas between. */
export function brokerAddress(text: string, credentialsFile?: string, env: Environment = process.env): BrokerAddress {
  // Only a comma before a scheme parts two addresses: any other may be in a password.
  const urls = text.split(/,\s*(?=\w+:\/\/)/).map((server) => parseServer(server.trim()));
  const servers = urls.map(({ hostname, port }) => `${hostname}:${port || DEFAULT_PORT}`);
  const credentials = credentialsOf(urls[0], credentialsFile ?? env.NATS_CREDS, env);
  return { shown: servers.join(", "), options: { servers, ...credentials, ...tlsOf(urls, env) } };
}
