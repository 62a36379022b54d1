import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

async function serve(t, path, answer) {
  const server = createServer(async (request, response) => {
    const reply = answer(await text(request), request);
    if (reply === null) return;
    const { status = 200, headers, body = "" } = reply;
    response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return new URL(`http://127.0.0.1:${server.address().port}${path}`);
}

/** Takes any JSON. Gives each of `replies` in turn, a status or `{ status, headers, body }`, and then 200. Null is silence. */
export async function startWebhookServer(t, replies = [], path = "/secret") {
  const [bodies, times] = [[], []];
  const url = await serve(t, path, (body) => {
    times.push(performance.now());
    const reply = replies[bodies.push(JSON.parse(body)) - 1];
    return typeof reply === "number" || reply === undefined ? { status: reply } : reply;
  });
  return { bodies, times, url };
}

const jsonIn = (body, { headers }) => (headers["content-type"] === "application/json" ? JSON.parse(body) : {});

// Each service as its documentation has it. `limits` are [posts, ms]. `read` gives a refusal, or the text that people
// see and whatever in it would be a mention or markup.
const SERVICES = {
  slack: {
    path: "/services/T0001/B0001/s3cretS3cretS3cret",
    limits: [[1, 1000]],
    tooMany: (seconds) => ({ headers: { "retry-after": seconds }, body: "rate_limited" }),
    read(body, request) {
      const { text, mrkdwn = true } = jsonIn(body, request);
      if (!text) return { refusal: "no_text" };
      if (text.length > 4000) return { refusal: "msg_too_long" };
      const shown = text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
      return { shown, active: text.match(mrkdwn ? /<[^>]*>|([*_~`]).+?\1/g : /<[^>]*>/g) };
    },
  },
  discord: {
    path: "/api/webhooks/1234567890/s3cretS3cretS3cret",
    limits: [
      [5, 2000],
      [30, 60_000],
    ],
    tooMany: (seconds) => ({ body: { message: "You are being rate limited.", retry_after: seconds } }),
    read(body, request) {
      const { content, allowed_mentions } = jsonIn(body, request);
      if (!content) return { refusal: { message: "Cannot send an empty message", code: 50006 } };
      if (content.length > 2000) return { refusal: { message: "Invalid Form Body", code: 50035 } };
      const markup = content.replace(/\\\W|\\_/g, "").match(/[*_~`]|\|\||\]\(|<[@#:t]|^[#>-]/gm) ?? [];
      const mentions = allowed_mentions?.parse.length === 0 ? [] : (content.match(/@everyone|@here|<@/g) ?? []);
      return { shown: content.replace(/\\(\W|_)/g, "$1"), active: [...markup, ...mentions] };
    },
  },
  telegram: {
    path: "/bot123456:s3cretS3cretS3cret/sendMessage?chat_id=-100987&parse_mode=Markdown",
    limits: [
      [1, 1000],
      [20, 60_000],
    ],
    tooMany: (retry_after) => ({ body: { ok: false, description: "Too Many Requests", parameters: { retry_after } } }),
    read(body, request) {
      const query = Object.fromEntries(new URLSearchParams(request.url.split("?")[1]));
      const { chat_id, text, parse_mode } = { ...jsonIn(body, request), ...query };
      const refuse = (cause) => ({ refusal: { ok: false, error_code: 400, description: `Bad Request: ${cause}` } });
      if (chat_id !== "-100987") return refuse("chat not found");
      if (!text) return refuse("message text is empty");
      if (text.length > 4096) return refuse("message is too long");
      return { shown: text, active: text.match(parse_mode ? /@\w|[*_`[<]/g : /@\w/g) };
    },
  },
  ntfy: {
    path: "/s3cretS3cretS3cret?markdown=yes",
    // 60 at once, and then one each 5 s.
    limits: Array.from({ length: 100 }, (_, refills) => [60 + refills, 5000 * (refills + 1)]),
    tooMany: () => ({ body: { code: 42901, http: 429, error: "limit reached: too many requests" } }),
    read(body, { url }) {
      if (Buffer.byteLength(body) >= 4096) return { refusal: { code: 40014, error: "attachments not allowed" } };
      return { shown: body, active: url.includes("markdown") ? body.match(/[*_`[]/g) : [] };
    },
  },
};

/** A stand-in for a chat service, whose rate limits are `paceFactor` times as long as the real ones. */
export async function startChatServer(t, name, paceFactor = 1) {
  const { path, limits, tooMany, read } = SERVICES[name];
  const chat = { posts: [], lines: [], active: [], refused: [] };
  const times = [];
  chat.url = await serve(t, path, (body, request) => {
    const now = performance.now();
    const wait = Math.max(...limits.map(([most, span]) => (times.at(-most) ?? -Infinity) + span * paceFactor - now));
    const { refusal, shown, active } = read(body, request);
    if (wait > 0 || refusal) chat.refused.push(refusal ?? "too many");
    if (wait > 0) return { status: 429, ...tooMany(Math.ceil(wait / 1000)) };
    if (refusal) return { status: 400, body: refusal };
    times.push(now);
    chat.posts.push(shown);
    chat.lines.push(...shown.replaceAll("\u200b", "").split("\n"));
    chat.active.push(...(active ?? []));
    return {};
  });
  return chat;
}
