import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { inspect } from "node:util";
import { JetStreamApiError, jetstreamManager } from "@nats-io/jetstream";
import { connect, nkeys } from "@nats-io/transport-node";
import { brokerAddress } from "../../../src/feeds/relay/broker-address.ts";
import { isOutOfSequence } from "../../../src/feeds/relay/broker-failure.ts";
import { needsNats } from "../../support/nats-server.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { eventsFor, MARKET, serverFor, startRecorder, startViewer } from "./relay.ts";

const SECRET = "s3cret,word";
const withLogin = (url, login) => url.replace("//", `//${login}@`);

const keepingSecret = (pattern) => (error) => {
  assert.match(error.message, pattern);
  assert.doesNotMatch(inspect(error), /s3cret/);
  return error.name === "UserError";
};

/** A JWT as NATS signs them, for a server that is run by an operator's keys. */
function jwt(issuer, subject, nats) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
  const signed = `${encode({ typ: "JWT", alg: "ed25519-nkey" })}.${encode(claims)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString("base64url")}`;
}

function credentialsFile(account) {
  const user = nkeys.createUser();
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  const token = jwt(account, user, { type: "user", subs: -1, data: -1, payload: -1 });
  const path = scratchFile("user.creds");
  writeFileSync(path, block("NATS USER JWT", token) + block("USER NKEY SEED", Buffer.from(user.getSeed())));
  return path;
}

test("an address is shown as hosts and ports alone", () => {
  const { shown, options } = brokerAddress(`nats://desk:${SECRET}@one, tls://two:5222`, undefined, {});
  assert.equal(shown, "one:4222, two:5222");
  assert.deepEqual(options, { servers: ["one:4222", "two:5222"], user: "desk", pass: SECRET, tls: {} });
});

test("a wrong address or credentials file is refused without quoting a secret", () => {
  for (const url of [`http://desk:${SECRET}@host`, `nats://desk:${SECRET}/x@host`, `nats://${SECRET}#@host`, ""]) {
    assert.throws(() => brokerAddress(url, undefined, {}), keepingSecret(/must be like nats:/));
  }
  const path = scratchFile("wrong.creds");
  assert.throws(() => brokerAddress("host", path, {}), keepingSecret(/Cannot read the credentials file .*wrong.creds/));
  writeFileSync(path, SECRET);
  assert.throws(() => brokerAddress("host", path, {}), keepingSecret(/is not a NATS credentials file/));
  const pasted = { NATS_CREDS: `-----BEGIN NATS USER JWT----- ${SECRET}` };
  assert.throws(() => brokerAddress("host", undefined, pasted), keepingSecret(/Cannot read the credentials file/));
});

test("a cluster's code for a wrong sequence means what a single server's does", () => {
  const verdicts = [10071, 10164, 10077].map((err_code) => isOutOfSequence(new JetStreamApiError({ err_code })));
  assert.deepEqual(verdicts, [true, true, false]);
});

const accountWith = (limits) =>
  `accounts: { A: { jetstream: { ${limits} }, users: [{ user: a, password: b }] } }\nno_auth_user: a`;

async function managerOf(t, url) {
  const connection = await connect({ servers: url, reconnect: false });
  t.after(() => connection.close());
  return jetstreamManager(connection);
}

describe("getting in to a real broker", { ...needsNats, concurrency: 4 }, () => {
  test("a server without JetStream is named as that, to recorder and viewer", async (t) => {
    const { url } = await serverFor(t, { jetstream: false });
    await assert.rejects(startViewer(t, url), /has no JetStream\. Start it with nats-server -js/);
    await assert.rejects(startRecorder(t, url), /has no JetStream/);
  });

  test("an absent broker stops a viewer from starting, and a recorder only warns", async (t) => {
    const server = await serverFor(t);
    await server.stop();
    await assert.rejects(
      startViewer(t, withLogin(server.url, SECRET)),
      keepingSecret(/127.0.0.1:\d+ cannot be reached/),
    );
    assert.match((await startRecorder(t, server.url)).warnings[0], /cannot be reached.*Trying again/);
  });

  test("a broker that no one has published to says so", async (t) => {
    const { feed } = await startViewer(t, (await serverFor(t)).url);
    await assert.rejects(feed.add(MARKET, []), /No one publishes okx:BTC-USDT.*Start a recorder/);
  });

  test("a password comes from the address or the environment, and is never shown or recorded", async (t) => {
    const { url } = await serverFor(t, { flags: ["--user", "desk", "--pass", SECRET] });
    await assert.rejects(startViewer(t, url), /refuses the credentials/);
    await assert.rejects(startRecorder(t, withLogin(url, "desk:s3cret")), keepingSecret(/refuses the credentials/));

    const recorder = await startRecorder(t, withLogin(url, `desk:${encodeURIComponent(SECRET)}`));
    recorder.record(eventsFor(1000));
    await recorder.stop();
    assert.ok(!readFileSync(recorder.path).includes("s3cret"));
    const { feed } = await startViewer(t, url, { env: { NATS_USER: "desk", NATS_PASSWORD: SECRET } });
    assert.equal((await feed.list("okx")).length, 1);
  });

  test("a credentials file lets its user in, and another account's does not", async (t) => {
    const [operator, system, account] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount()];
    const limits = { subs: -1, data: -1, payload: -1, conn: -1, imports: -1, exports: -1, wildcards: true };
    const storage = { mem_storage: -1, disk_storage: -1, streams: -1, consumer: -1 };
    const config = `operator: "${jwt(operator, operator, { type: "operator" })}"
       system_account: "${system.getPublicKey()}"
       resolver: MEMORY
       resolver_preload: {
         ${system.getPublicKey()}: "${jwt(operator, system, { type: "account", limits })}"
         ${account.getPublicKey()}: "${jwt(operator, account, { type: "account", limits: { ...limits, ...storage } })}"
       }`;
    const { url } = await serverFor(t, { config });
    const { feed } = await startViewer(t, url, { credentials: credentialsFile(account) });
    assert.deepEqual(await feed.list("okx"), []);
    const stranger = { env: { NATS_CREDS: credentialsFile(nkeys.createAccount()) } };
    await assert.rejects(startViewer(t, url, stranger), /refuses the credentials/);
  });

  test("a user who may only watch can, and is told so on trying to publish", async (t) => {
    const watching = ["INFO", "STREAM.INFO.TAPEDECK", "STREAM.MSG.GET.TAPEDECK", "CONSUMER.>"].map(
      (api) => `$JS.API.${api}`,
    );
    const users = [
      { user: "recorder", password: "a" },
      { user: "viewer", password: "b", permissions: { publish: watching } },
    ];
    const { url } = await serverFor(t, { config: `authorization: ${JSON.stringify({ users })}` });
    const events = eventsFor(1000);
    (await startRecorder(t, withLogin(url, "recorder:a"))).record(events);
    const viewer = await startViewer(t, withLogin(url, "viewer:b"));
    await viewer.feed.add(MARKET, []);
    await viewer.reach(events.at(-1));

    const unentitled = await startRecorder(t, withLogin(url, "viewer:b"), { instruments: [{ name: "okx:X" }] });
    unentitled.record(eventsFor(1000, { instrument: "okx:X" }));
    await until(() => unentitled.warnings.length > 0);
    assert.match(unentitled.warnings[0], /does not allow this user to use tapedeck\.okx\.X\.data/);
    await assert.rejects(unentitled.stop(), /does not allow this user.*events were not published/);
  });

  for (const [limit, config, size] of [
    ["an account that requires one", accountWith("max_bytes_required: true, max_file: 200MB"), 100],
    ["an account's limit for a stream", accountWith("max_bytes_required: true, disk_max_stream_bytes: 20MB"), 20],
    ["a small server", "jetstream: { max_file_store: 100MB }", 64],
  ]) {
    test(`the stream's size limit fits ${limit}`, async (t) => {
      const { url } = await serverFor(t, { config });
      const recorder = await startRecorder(t, url);
      recorder.record(eventsFor(1000));
      await recorder.stop();
      const stream = await (await managerOf(t, url)).streams.info("TAPEDECK");
      assert.deepEqual([stream.config.max_bytes / 2 ** 20, recorder.warnings], [size, []]);
      assert.ok(stream.state.messages > 0);
    });
  }

  test("a stream that cannot be made is an error, with the server's reason", async (t) => {
    const tiny = await serverFor(t, { config: "jetstream: { max_file_store: 1MB }" });
    await assert.rejects(startRecorder(t, tiny.url), /has no room for the stream \(insufficient storage/);
    const { url } = await serverFor(t, { config: accountWith("max_streams: 1") });
    await (await managerOf(t, url)).streams.add({ name: "OTHER" });
    await assert.rejects(startRecorder(t, url), /refuses \(maximum number of streams reached/);
  });

  test("a broker that comes up only to refuse is told of, and is an error at the end", async (t) => {
    const server = await serverFor(t, { config: "jetstream: { max_file_store: 1MB }" });
    await server.stop();
    const recorder = await startRecorder(t, server.url);
    recorder.record(eventsFor(1000));
    await server.start();
    await until(() => /has no room/.test(recorder.warnings));
    await assert.rejects(recorder.stop(), /has no room.*events were not published/);
  });

  test("tls:// refuses a server that offers no TLS", async (t) => {
    const { url } = await serverFor(t);
    await assert.rejects(startViewer(t, url.replace("nats:", "tls:")), /cannot be used over TLS/);
  });

  const needsOpenssl = { skip: spawnSync("openssl", ["version"]).status === 0 ? false : "there is no openssl" };
  test("a server's certificate must be signed by a known authority, such as NATS_CA's", needsOpenssl, async (t) => {
    const folder = scratchFolder();
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem";
    const names = "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1,DNS:localhost";
    spawnSync("openssl", `${request} ${names}`.split(" "), { cwd: folder });
    const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
    const { url } = await serverFor(t, { flags: ["--tls", "--tlscert", cert, "--tlskey", key] });
    await assert.rejects(startViewer(t, url), /cannot be used over TLS \(self.signed/);
    const { feed } = await startViewer(t, url, { env: { NATS_CA: cert } });
    assert.deepEqual(await feed.list("okx"), []);
  });
});
