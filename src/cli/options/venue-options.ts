import type { Command } from "commander";
import { parseOrigin } from "../../feeds/venues/transport/route.ts";

export interface VenueFlags {
  readonly wsUrl?: string;
  readonly restUrl?: string;
}

export function addVenueOptions(command: Command): Command {
  return command
    .option("--ws-url <url>", "use this scheme, host and port for the venue's sockets", (url) => parseOrigin("ws", url))
    .option("--rest-url <url>", "the same for its REST requests", (url) => parseOrigin("rest", url));
}
