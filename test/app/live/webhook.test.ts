import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Webhook } from "../../../src/app/live/webhook.ts";
import { addressFor, formatOf } from "../../../src/app/live/webhook-formats.ts";
import { withoutAddress } from "../../../src/app/live/webhook-reply.ts";
import { until } from "../../support/until.ts";
import { startChatServer, startWebhookServer } from "../../support/webhook-server.ts";

const BTC = { name: "okx:BTC-USDT" };
const PACE = 0.005;
const alertOf = (message, value = 1) => ({ time: Date.UTC(2026, 0, 5, 14, 2, 11), rule: "price > 1", value, message });

function webhookTo(url, format, timings = {}) {
  const warnings = [];
  const patient = { timeLimit: 60_000, retries: [1, 1], farewell: 60_000, paceFactor: PACE, ...timings };
  return { warnings, webhook: new Webhook(url, format, (text) => warnings.push(text), patient) };
}

async function setUp(t, replies, timings, path) {
  const server = await startWebhookServer(t, replies, path);
  return { ...server, ...webhookTo(server.url, "json", timings) };
}

test("an address tells its service, and a look-alike does not", () => {
  const formats = {
    "https://hooks.slack.com/services/T/B/x": "slack",
    "https://hooks.slack.com/triggers/T/1/x": "json",
    "https://discord.com/api/webhooks/1/x?thread_id=2": "discord",
    "https://ptb.discordapp.com/api/v10/webhooks/1/x": "discord",
    "https://discord.com/api/webhooks/1/x/slack": "slack",
    "https://API.telegram.org/bot1:x/sendMessage?chat_id=2": "telegram",
    "https://me:pass@ntfy.sh/topic": "ntfy",
    "https://hooks.slack.com.example.org/services/T/B/x": "json",
    "https://example.org/ntfy.sh": "json",
  };
  for (const [address, format] of Object.entries(formats)) assert.equal(formatOf(new URL(address)), format, address);
});

test("an address that cannot work is refused at the start, unquoted", () => {
  assert.throws(() => addressFor("telegram", new URL("http://127.0.0.1/bot1:x/sendMessage")), /chat_id=CHAT\.$/);
  assert.throws(() => addressFor("ntfy", new URL("http://127.0.0.1")), /must end in \/TOPIC/);
  assert.throws(() => Webhook.from({ webhookFormat: "slack" }, () => {}), /needs --webhook/);
});

for (const service of ["slack", "discord", "telegram", "ntfy"]) {
  describe(`posting to ${service}`, () => {
    async function setUpChat(t, paceFactor = PACE) {
      const chat = await startChatServer(t, service, paceFactor);
      return { chat, ...webhookTo(chat.url, service, { paceFactor }) };
    }

    test("a lone alert is one readable line, and waits for no rate", async (t) => {
      const { chat, webhook } = await setUpChat(t, 1000);
      webhook.post({ ...BTC, simulated: true }, alertOf("price 97,012 is above 97,000"));
      await until(() => chat.posts.length + chat.refused.length > 0);
      assert.deepEqual(chat.posts, ["14:02:11 UTC SIMULATED okx:BTC-USDT: price 97,012 is above 97,000"]);
    });

    test("a name or a reason mentions no one, formats nothing and stays on its line", async (t) => {
      const { chat, webhook } = await setUpChat(t);
      const text = "<!channel> <@U1> <@&2> @everyone @someone *b* _i_ ~~s~~ `c` ||p|| [a](b) <b>x</b> &lt; \\*";
      webhook.post({ name: text }, alertOf("one\n# two\r\x1b[31m"));
      await webhook.close();
      assert.deepEqual([chat.active, chat.refused, chat.lines.length], [[], [], 1]);
      assert.ok(chat.lines[0].startsWith(`14:02:11 UTC ${text}: one`), chat.lines[0]);
    });

    test("a long reason is cut to fit, whatever it is made of", async (t) => {
      const { chat, webhook } = await setUpChat(t);
      for (const character of ["&", "*", "@", "📈"]) webhook.post(BTC, alertOf(character.repeat(5000)));
      await webhook.close();
      assert.deepEqual([chat.refused, chat.lines.map((line) => line.at(-1))], [[], ["…", "…", "…", "…"]]);
    });

    test("a burst and then a steady stream arrive whole and in order, inside the rate", async (t) => {
      const { chat, webhook, warnings } = await setUpChat(t);
      let count = 0;
      const ring = () => webhook.post(BTC, alertOf(`number ${count++}`));
      while (count < 300) ring();
      await until(() => {
        ring();
        return chat.posts.length > 35 || chat.refused.length > 0;
      });
      await webhook.close();
      assert.deepEqual([chat.refused, warnings], [[], []]);
      const numbers = chat.lines.map((line) => Number(line.split(" ").at(-1)));
      assert.deepEqual(numbers, [...Array(count).keys()]);
    });
  });
}

test("any other address gets the alert's line of JSON, tried again before the next after a passing fault", async (t) => {
  const { webhook, bodies, warnings } = await setUp(t, [503, 429]);
  webhook.post(BTC, alertOf("up", 1));
  webhook.post(BTC, alertOf("up", 2));
  await webhook.close();
  assert.deepEqual([bodies.map(({ value }) => value), warnings], [[1, 1, 1, 2], []]);
  const time = { timestamp: 1767621731000, time: "2026-01-05T14:02:11.000Z" };
  assert.deepEqual(bodies[3], {
    type: "alert",
    instrument: BTC.name,
    ...time,
    rule: "price > 1",
    value: 2,
    message: "up",
  });
});

test("no post goes before the time that a server asks for, however it asks", async (t) => {
  const replies = [
    { status: 429, headers: { "retry-after": "0.1" } },
    { status: 429, body: { retry_after: 0.1 } },
    { status: 429, body: { parameters: { retry_after: 0.1 } } },
    { status: 204, headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset-after": "0.1" } },
  ];
  const { webhook, times } = await setUp(t, replies, { retries: [1, 1, 1] });
  for (const message of ["one", "two"]) webhook.post(BTC, alertOf(message));
  await webhook.close();
  const isLateEnough = times.slice(1).map((time, n) => time - times[n] >= 100);
  assert.deepEqual(isLateEnough, [true, true, true, true]);
});

test("a refusal is not tried again, and quotes the server's reason but no part of the address", async (t) => {
  const reasons = [
    ["invalid_token", "invalid_token"],
    [{ message: "Unknown Webhook", code: 10015 }, "Unknown Webhook"],
    [{ ok: false, description: "Bad Request: chat not found" }, "Bad Request: chat not found"],
    [{ code: 40301, error: "forbidden\x1b" }, "forbidden"],
    ["<html><title>Not here</title><p>/webhook/s3cretS3cret99", "Not here"],
    ["<pre>Cannot POST /webhook/s3cretS3cret99?token=k3y</pre>", "Cannot POST [address]"],
    ["no %2Fwebhook%2Fs3cretS3cret99 or S3CRETS3CR... or K3Y", "no [address] or [address] or [address]"],
  ];
  const replies = reasons.map(([body]) => ({ status: 404, body }));
  const { webhook, bodies, warnings } = await setUp(t, replies, {}, "/webhook/s3cretS3cret99?token=k3y");
  for (const _ of reasons) webhook.post(BTC, alertOf("up"));
  await webhook.close();
  assert.equal(bodies.length, reasons.length);
  const expected = reasons.map(([, reason]) => `An alert was not posted to the webhook (HTTP 404: ${reason}).`);
  assert.deepEqual(warnings, expected);
});

test("a host and a login are secrets too", () => {
  const url = new URL("https://me:hunter2@en4x9.example.org");
  const reason = `Host: en4x9.example.org is wrong for hunter2 or Basic ${btoa("me:hunter2")}`;
  assert.equal(withoutAddress(reason, url), "Host: [address] is wrong for [address] or Basic [address]");
});

test("an endpoint that never answers is given up on at the time limit", async (t) => {
  const { webhook, warnings } = await setUp(t, [null, null, null], { timeLimit: 20 });
  webhook.post(BTC, alertOf("up"));
  await until(() => warnings.length === 1);
  assert.match(warnings[0], /not posted/);
});

test("a dead endpoint holds up neither memory nor the end of the run, and each loss is told", async (t) => {
  const { webhook, warnings } = await setUp(t, Array(200).fill(null), { farewell: 1 });
  for (let n = 0; n < 150; n++) webhook.post(BTC, alertOf("up"));
  assert.equal(warnings.length, 50);
  await webhook.close();
  assert.deepEqual(warnings.slice(50), ["100 alerts were not posted to the webhook (the run ended first)."]);
});
