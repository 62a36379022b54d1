// What each service wants of a webhook's post. docs/commands.md has the same rules for users.
import { SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";

export const WEBHOOK_FORMATS = ["json", "slack", "discord", "telegram", "ntfy"] as const;
export type WebhookFormat = (typeof WEBHOOK_FORMATS)[number];

/** A service that shows text to people. One post holds as many alerts as fit, a line each. */
export interface ChatService {
  readonly title: string;
  /** In UTF-8 bytes, which are never fewer than the characters that most services count. */
  readonly longestText: number;
  /** So many posts may follow each other a second apart, and after those one each `interval` ms. */
  readonly rate: { readonly burst: number; readonly interval: number };
  /** Parameters of the address that would replace the text, or have it read as markup. */
  readonly unwantedParameters?: readonly string[];
  escape(line: string): string;
  body(text: string, url: URL): object | string;
}

/** A zero-width space, since Telegram finds mentions in plain text too, and so do services that copy Slack's format. */
const withoutMentions = (line: string): string => line.replaceAll("@", "@\u200b");

const DISCORD_SUPPRESS_EMBEDS = 4;

export const CHAT_SERVICES: Readonly<Record<Exclude<WebhookFormat, "json">, ChatService>> = {
  slack: {
    title: "Slack",
    longestText: 4000,
    rate: { burst: 1, interval: SECOND },
    escape: (line) => withoutMentions(line).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"),
    body: (text) => ({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false }),
  },
  discord: {
    title: "Discord",
    longestText: 2000,
    // A channel takes 30 a minute from webhooks.
    rate: { burst: 4, interval: 2.5 * SECOND },
    // Headings, lists and quotes need the start of a line, where the time stands.
    escape: (line) => withoutMentions(line).replace(/[\\*_~`|<[\]]/g, "\\$&"),
    body: (content) => ({ content, allowed_mentions: { parse: [] }, flags: DISCORD_SUPPRESS_EMBEDS }),
  },
  telegram: {
    title: "Telegram",
    longestText: 4096,
    // A group takes 20 a minute from a bot.
    rate: { burst: 4, interval: 4 * SECOND },
    unwantedParameters: ["text", "parse_mode", "entities"],
    escape: withoutMentions,
    body: (text, url) => ({
      chat_id: url.searchParams.get("chat_id"),
      text,
      link_preview_options: { is_disabled: true },
    }),
  },
  ntfy: {
    title: "ntfy",
    // From 4,096 bytes on, a message becomes an attachment.
    longestText: 4000,
    // Its allowance of 60 is shared with all else that this machine asks of it.
    rate: { burst: 20, interval: 5 * SECOND },
    unwantedParameters: ["markdown", "md", "x-markdown", "template", "tpl", "x-template"],
    escape: (line) => line,
    body: (text) => text,
  },
};

/** The format that an address calls for. */
export function formatOf({ hostname, pathname }: URL): WebhookFormat {
  // Slack's workflow triggers, on the same host, take any flat JSON.
  if (/^hooks\.slack(-gov)?\.com$/.test(hostname) && pathname.startsWith("/services/")) return "slack";
  if (/^((ptb|canary)\.)?discord(app)?\.com$/.test(hostname) && /^\/api(\/v\d+)?\/webhooks\//.test(pathname)) {
    return pathname.endsWith("/slack") ? "slack" : "discord";
  }
  if (hostname === "api.telegram.org") return "telegram";
  return hostname === "ntfy.sh" ? "ntfy" : "json";
}

/** The address to post to. One that cannot work is refused now, and not at the first alert. */
export function addressFor(format: WebhookFormat, given: URL): URL {
  const url = new URL(given);
  if (format === "telegram" && !(/\/sendMessage$/i.test(url.pathname) && url.searchParams.get("chat_id"))) {
    throw new UserError("For Telegram, --webhook must end in /botTOKEN/sendMessage?chat_id=CHAT.");
  }
  if (format === "ntfy" && url.pathname === "/") throw new UserError("For ntfy, --webhook must end in /TOPIC.");
  for (const name of (format !== "json" && CHAT_SERVICES[format].unwantedParameters) || []) {
    if (url.searchParams.has(name)) url.searchParams.delete(name);
  }
  return url;
}
