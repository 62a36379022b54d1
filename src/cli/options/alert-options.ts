import type { Command } from "commander";
import { UserError } from "../../core/user-error.ts";

export function addAlertOption(command: Command): Command {
  return command.option(
    "--alert <rule>",
    "like 'obi > 0.6 for 5s', 'price crosses 62000' or signal (repeatable)",
    (text: string, earlier: readonly string[] = []) => [...earlier, text],
  );
}

function parseWebhookUrl(text: string): URL {
  if (URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)) return new URL(text);
  // Not quoted, since a webhook's address is its password.
  throw new UserError("--webhook needs an http:// or https:// address.");
}

export function addWebhookOption(command: Command): Command {
  return command.option("--webhook <url>", "post each alert there as JSON", parseWebhookUrl);
}
