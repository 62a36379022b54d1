import type { Agent } from "node:http";
import { UserError } from "../../../core/user-error.ts";

export interface RouteOptions {
  /** Replace the scheme, host and port of a venue's addresses. */
  readonly wsUrl?: string;
  readonly restUrl?: string;
  /** Ignore the environment's proxy. */
  readonly direct?: boolean;
}

/** Node gives each of a host's addresses 250 ms, which on a slow link without IPv6 fails them all. */
export const CONNECT_OPTIONS = { autoSelectFamilyAttemptTimeout: 2500 };

const SCHEMES = { ws: { plain: "ws:", secure: "wss:" }, rest: { plain: "http:", secure: "https:" } };

const isSecure = ({ protocol }: URL): boolean => protocol === "https:" || protocol === "wss:";
const isLoopback = ({ hostname }: URL): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);

/** The origin that `--ws-url` or `--rest-url` names. Either flag takes either kind of scheme. */
export function parseOrigin(kind: "ws" | "rest", text: string): string {
  const url = URL.canParse(text) ? new URL(text) : null;
  const { plain, secure } = SCHEMES[kind];
  if (url === null || !/^(ws|http)s?:$/.test(url.protocol)) {
    throw new UserError(`--${kind}-url needs an address like ${secure}//host:port, not "${text}".`);
  }
  return `${isSecure(url) ? secure : plain}//${url.host}`;
}

/** A venue's address, moved to the origin that the user gave, if any. */
export function routed(kind: "ws" | "rest", address: string, options: RouteOptions): URL {
  const url = new URL(address);
  const origin = kind === "ws" ? options.wsUrl : options.restUrl;
  return origin === undefined ? url : new URL(parseOrigin(kind, origin) + url.pathname + url.search);
}

/** The agent for the proxy that HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY choose, if they choose one. */
export async function proxyAgentFor(url: URL, { direct }: RouteOptions): Promise<Agent | undefined> {
  if (direct || !Object.keys(process.env).some((name) => /^(https?|all)_proxy$/i.test(name))) return undefined;
  const { getProxyForUrl } = await import("proxy-from-env");
  // Every venue is behind TLS, so HTTPS_PROXY also serves a plain address that stands in for one.
  const plain = isSecure(url) ? "" : getProxyForUrl(`http://${url.host}`);
  const address = plain || getProxyForUrl(`https://${url.host}`);
  if (address === "") return undefined;
  // The address may hold a password, so it is never quoted.
  const proxy = URL.canParse(address) ? new URL(address) : null;
  if (proxy !== null && isLoopback(url) && !isLoopback(proxy)) return undefined;
  if (proxy === null || !/^https?:$/.test(proxy.protocol)) {
    throw new UserError("The proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY must be an http:// or https:// address.");
  }
  const { HttpsProxyAgent } = await import("https-proxy-agent");
  return new HttpsProxyAgent(proxy, CONNECT_OPTIONS);
}
