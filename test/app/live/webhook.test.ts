import assert from "node:assert/strict";
import { test } from "node:test";
import { Webhook } from "../../../src/app/live/webhook.ts";
import { until } from "../../support/until.ts";
import { startWebhookServer } from "../../support/webhook-server.ts";

async function setUp(t, statuses, timings = {}) {
  const { url, bodies } = await startWebhookServer(t, statuses);
  const warnings = [];
  const patient = { timeLimit: 60_000, retries: [1, 1], farewell: 60_000 };
  return { bodies, warnings, webhook: new Webhook(url, (text) => warnings.push(text), { ...patient, ...timings }) };
}

test("a post that fails for a passing cause is tried again, before the next", async (t) => {
  const { webhook, bodies, warnings } = await setUp(t, [503, 429]);
  webhook.post({ n: 1 });
  webhook.post({ n: 2 });
  await webhook.close();
  assert.deepEqual([bodies.map(({ n }) => n), warnings], [[1, 1, 1, 2], []]);
});

test("a refusal is not tried again, and is told without the secret part of the address", async (t) => {
  const { webhook, bodies, warnings } = await setUp(t, [404]);
  webhook.post({});
  await webhook.close();
  assert.equal(bodies.length, 1);
  assert.match(warnings.join(), /^An alert was not posted to 127\.0\.0\.1:\d+: it answered HTTP 404\.$/);
});

test("an endpoint that never answers is given up on at the time limit", async (t) => {
  const { webhook, warnings } = await setUp(t, [null, null, null], { timeLimit: 20 });
  webhook.post({});
  await until(() => warnings.length === 1);
  assert.match(warnings[0], /not posted/);
});

test("a dead endpoint holds up neither memory nor the end of the run, and each loss is told", async (t) => {
  const { webhook, warnings } = await setUp(t, Array(200).fill(null), { farewell: 1 });
  for (let n = 0; n < 150; n++) webhook.post({ n });
  assert.equal(warnings.length, 50);
  await webhook.close();
  assert.equal(warnings.length, 150);
});
