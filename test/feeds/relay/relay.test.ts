import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect, headers } from "@nats-io/transport-node";
import { seededRandom } from "../../../src/core/random.ts";
import { DAY, HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { TapeReader } from "../../../src/tape/tape-reader.ts";
import { clock, snapshot, T0 } from "../../support/events.ts";
import { needsNats } from "../../support/nats-server.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { bookAfter, eventsOf, readTape, writeTape } from "../../tape/tapes.ts";
import { VERSION_1_EVENTS, VERSION_1_INSTRUMENT } from "../../tape/version-1.ts";
import { VERSION_2_EVENTS } from "../../tape/version-2.ts";
import { eventsFor, INSTRUMENT, MARKET, serverFor, startRecorder, startViewer } from "./relay.ts";

const minute = eventsFor(MINUTE);
const half = minute.findIndex(({ time }, i) => i > 300 && time > minute[i - 1].time);
const tick = (time) => ({ ...clock(time), instrument: MARKET });
const statusesIn = (events) => events.filter(({ kind }) => kind === "status").map(({ status }) => status);

/** Its connection ends with the server. */
async function managerOf(server) {
  const connection = await connect({ servers: server.url, reconnect: false });
  return jetstreamManager(connection);
}

async function startRelay(t, { viewer: viewerOptions, recorder: recorderOptions, first = minute.slice(0, half) } = {}) {
  const server = await serverFor(t);
  const recorder = await startRecorder(t, server.url, recorderOptions);
  recorder.record(first);
  const viewer = await startViewer(t, server.url, viewerOptions);
  await viewer.feed.add(MARKET, []);
  await viewer.reach(first.at(-1));
  return { server, recorder, viewer };
}

describe("events through a real broker", { ...needsNats, concurrency: 4 }, () => {
  test("a viewer gets the recorder's events and instrument, past and live", async (t) => {
    const { recorder, viewer } = await startRelay(t);
    recorder.record(minute.slice(half));
    await viewer.reach(minute.at(-1));
    assert.deepEqual(viewer.events, minute);
    assert.deepEqual(viewer.instruments, [INSTRUMENT]);
    assert.deepEqual([recorder.warnings, viewer.warnings], [[], []]);
  });

  test("arrival times, order counts, tickers and liquidations reach a viewer", async (t) => {
    const events = VERSION_2_EVENTS.map((event) => ({ ...event, instrument: MARKET }));
    const { viewer } = await startRelay(t, { first: events });
    assert.deepEqual(viewer.events, events);
  });

  test("a viewer reads a version 1 recorder's stream, and a new recorder goes on from it", async (t) => {
    const server = await serverFor(t);
    const manager = await managerOf(server);
    await manager.streams.add({ name: "TAPEDECK", subjects: ["tapedeck.>"] });
    // What the first release published of VERSION_1_EVENTS. Never make it again.
    const messages = JSON.parse(readFileSync(new URL("../../fixtures/relay-version-1.json", import.meta.url), "utf8"));
    for (const { subject, label, data } of messages) {
      const labelled = headers();
      if (label) labelled.set("Tapedeck", label);
      await manager.jetstream().publish(subject, Buffer.from(data, "base64"), { headers: labelled });
    }
    const viewer = await startViewer(t, server.url);
    assert.deepEqual(await viewer.feed.add(MARKET), { ...VERSION_1_INSTRUMENT, name: MARKET });
    const events = VERSION_1_EVENTS.map((event) => ({ ...event, instrument: MARKET }));
    await viewer.reach(events.at(-1));
    assert.deepEqual(viewer.events, events);

    const later = { ...tick(T0 + DAY), arrival: T0 + DAY + 7 };
    (await startRecorder(t, server.url)).record([later]);
    await viewer.reach(later);
    assert.deepEqual(viewer.events.at(-1), later);
  });

  test("the first recorder makes the stream, with a day's retention", async (t) => {
    const { server } = await startRelay(t);
    const { config } = await (await managerOf(server)).streams.info("TAPEDECK");
    assert.deepEqual([config.max_age / 1e6, config.storage], [DAY, "file"]);
  });

  test("a late viewer starts from a keyframe at least `keep` ago, with the right book", async (t) => {
    const events = eventsFor(HOUR, { bookRate: 1, tradeRate: 0.2 });
    const server = await serverFor(t);
    const recorder = await startRecorder(t, server.url);
    recorder.record(events);
    await recorder.stop();
    const viewer = await startViewer(t, server.url, { keep: 20 * MINUTE });
    await viewer.feed.add(MARKET, []);
    await viewer.reach(events.at(-1));

    const [connected, keyframe, ...rest] = viewer.events;
    assert.deepEqual([connected.status, keyframe.mode], ["connected", "keyframe"]);
    assert.deepEqual(rest, events.slice(-rest.length));
    assert.ok(rest[0].time > T0 + 20 * MINUTE && rest[0].time < T0 + 40 * MINUTE);
    assert.deepEqual(bookAfter(viewer.events), bookAfter(events));
  });

  test("a book of 46,000 levels, too large for one message, passes whole", async (t) => {
    const random = seededRandom(5);
    const side = (sign) => Array.from({ length: 46_000 }, (_, i) => [6e4 + sign * (i + 1 + random()), random() / 3]);
    const book = { ...snapshot(T0, side(-1), side(1)), instrument: MARKET };
    const events = [book, tick(T0 + 1), tick(T0 + HOUR), tick(T0 + HOUR + 1), tick(T0 + HOUR + 2)];
    const { server, viewer } = await startRelay(t, { first: events });
    assert.deepEqual(viewer.events, events);
    const second = await (await managerOf(server)).streams.getMessage("TAPEDECK", { seq: 3 });
    assert.match(second.header.get("Tapedeck"), / 1\/2$/);

    const late = await startViewer(t, server.url, { keep: 0 });
    await late.feed.add(MARKET, []);
    await late.reach(events.at(-1));
    assert.equal(late.events[1].mode, "keyframe");
    assert.deepEqual(bookAfter(late.events), bookAfter(events));
  });

  test("while the broker is away the tape grows and the viewer says so; then the backlog comes, once", async (t) => {
    const { server, recorder, viewer } = await startRelay(t);
    await server.stop();
    recorder.record(minute.slice(half));
    await until(() => viewer.feed.health(MARKET).state === "reconnecting" && viewer.feed.health(MARKET).age > 0);
    await until(() => recorder.recording.log(MARKET).savedLength === minute.length);
    await server.start();
    await viewer.reach(minute.at(-1));
    assert.deepEqual(viewer.events, minute);
    assert.match(recorder.warnings.join("\n"), /has gone away.*\n.*is back/);
  });

  test("a broker that hangs holds up neither the tape nor the end of a run", async (t) => {
    const { server, recorder, viewer } = await startRelay(t);
    process.kill(server.pid, "SIGSTOP");
    recorder.record(minute.slice(half));
    await Promise.all([recorder.stop(), viewer.feed.stop()]);
    assert.match(recorder.warnings.at(-1), /events were not published/);
    assert.deepEqual(await readTape(recorder.path), minute);
  });

  test("a backlog that one run could not send goes with the next, and the time between is an outage", async (t) => {
    const { server, recorder, viewer } = await startRelay(t);
    await server.stop();
    await until(() => recorder.warnings.length > 0);
    recorder.record(minute.slice(half));
    await recorder.stop();
    assert.match(recorder.warnings.at(-1), new RegExp(`last ${minute.length - half} events were not published`));

    const next = await startRecorder(t, server.url, { path: recorder.path });
    next.record([tick(T0 + HOUR)]);
    await server.start();
    await viewer.reach(tick(T0 + HOUR));
    await next.stop();
    assert.deepEqual(viewer.events, await readTape(recorder.path));
    assert.deepEqual(statusesIn(viewer.events), ["lost"]);
  });

  test("a broker that comes back empty is filled again, and no event comes twice", async (t) => {
    const { server, recorder, viewer } = await startRelay(t);
    await server.stop();
    await server.start({ empty: true });
    recorder.record(minute.slice(half));
    await viewer.reach(minute.at(-1));
    assert.deepEqual(viewer.events, minute);
  });

  test("a stream that is deleted under a running relay is made and filled again", async (t) => {
    const { server, recorder, viewer } = await startRelay(t);
    await (await managerOf(server)).streams.delete("TAPEDECK").catch((error) => assert.ok(!server.isRunning, error));
    recorder.record(minute.slice(half));
    await until(async () => {
      // nats-server 2.9.10 does not always survive this.
      if (!server.isRunning) await server.start({ empty: true });
      return viewer.events.length >= minute.length;
    });
    assert.deepEqual(viewer.events, minute);
  });

  test("a viewer that was away for longer than the retention goes on from the oldest keyframe", async (t) => {
    const events = eventsFor(HOUR, { bookRate: 0.2, tradeRate: 0.1 });
    const server = await serverFor(t);
    const recorder = await startRecorder(t, server.url);
    recorder.record(events);
    await recorder.stop();
    await (await managerOf(server)).streams.purge("TAPEDECK", { seq: 6 });

    const reader = TapeReader.open(writeTape(events.slice(0, 10)));
    t.after(() => reader.close());
    const viewer = await startViewer(t, server.url, { recording: reader });
    await viewer.feed.add(MARKET, []);
    await viewer.reach(events.at(-1));
    assert.ok(viewer.events[0].time > T0 + 15 * MINUTE);
    assert.deepEqual(bookAfter(viewer.events), bookAfter(events));
  });

  test("a tape a day reaches the viewer as it lies in the folder", async (t) => {
    const events = eventsFor(2 * MINUTE, { start: T0 - MINUTE });
    const { recorder, viewer } = await startRelay(t, { recorder: { path: scratchFolder() }, first: events });
    await recorder.stop();
    const days = await Promise.all(["2023-12-31", "2024-01-01"].map((day) => readTape(`${recorder.path}/${day}.tape`)));
    assert.deepEqual(viewer.events, days.flat());
  });

  test("a second recorder of a market stands by, and takes over with no event twice", async (t) => {
    const { server, recorder, viewer } = await startRelay(t, { first: minute.slice(0, 10) });
    const spare = await startRecorder(t, server.url);
    spare.record(minute.slice(0, half));
    let next = 10;
    await until(() => {
      if (next < half - 1 && viewer.events.length === next) recorder.record([minute[next++]]);
      return spare.warnings.length > 0;
    });
    assert.match(spare.warnings[0], /Another recorder publishes okx:BTC-USDT/);
    recorder.record(minute.slice(next, half));
    await recorder.stop();
    spare.record(minute.slice(half));
    await viewer.reach(minute.at(-1));

    assert.deepEqual(statusesIn(viewer.events), ["lost", "connected"]);
    const relayed = viewer.events.filter(({ kind, mode }) => kind !== "status" && mode !== "keyframe");
    assert.deepEqual(relayed, minute);
    assert.deepEqual(bookAfter(viewer.events), bookAfter(minute));
  });

  test("a tape that has lost events which were sent, as in a power cut, gives the viewer an outage", async (t) => {
    const older = writeTape(minute.slice(0, 50));
    const path = scratchFile("longer.tape");
    copyFileSync(older, path);
    const first = minute.slice(50, half);
    const { server, recorder, viewer } = await startRelay(t, { recorder: { path }, first });
    await recorder.stop();

    const later = eventsFor(MINUTE, { start: T0 + HOUR });
    (await startRecorder(t, server.url, { path: older })).record(later);
    await viewer.reach(later.at(-1));
    assert.deepEqual(viewer.events.slice(-later.length), later);
    assert.deepEqual(statusesIn(viewer.events), ["lost", "lost", "connected"]);
  });

  test("a viewer that records, and is started again, is given only what it lacks", async (t) => {
    const reader = TapeReader.open(writeTape(minute.slice(0, half)));
    t.after(() => reader.close());
    const { viewer } = await startRelay(t, { viewer: { recording: reader }, first: minute });
    const [, keyframe, ...rest] = viewer.events;
    assert.deepEqual(rest, minute.slice(half));
    assert.deepEqual(bookAfter([keyframe]), bookAfter(eventsOf(reader.log(MARKET))));
  });

  test("a stray message is passed over, a damaged one is a gap, and a newer format ends the market", async (t) => {
    const { server, recorder, viewer } = await startRelay(t);
    const { origin } = recorder.recording.log(MARKET);
    await recorder.stop();
    const client = (await managerOf(server)).jetstream();
    for (const label of ["", `1 events ${origin} ${half} 5 ${T0} 1/1`, "3 something new"]) {
      const labelled = headers();
      labelled.set("Tapedeck", label);
      await client.publish("tapedeck.okx.BTC-USDT.data", "not a chunk", { headers: labelled });
    }
    await until(() => viewer.failures.length > 0);
    assert.deepEqual(statusesIn(viewer.events.slice(half)), ["gap"]);
    assert.match(viewer.failures[0], /newer tapedeck/);
    assert.equal(viewer.feed.health(MARKET).state, "failed");
  });

  test("markets are listed by venue and found by any spelling, whatever their symbols hold", async (t) => {
    const server = await serverFor(t);
    const instruments = [{ name: "kraken:BTC/USD" }, { name: "kraken:A.B *>é" }, INSTRUMENT];
    const recorder = await startRecorder(t, server.url, { instruments });
    recorder.record(instruments.map(({ name }) => ({ ...clock(T0), instrument: name })));
    await recorder.stop();
    const { feed } = await startViewer(t, server.url);
    assert.deepEqual(await feed.list("kraken"), [instruments[1], instruments[0]]);
    assert.deepEqual(await feed.list("bybit"), []);
    assert.deepEqual(await feed.add("OKX:btc/usdt", []), INSTRUMENT);
    await assert.rejects(feed.add("okx:BTC-USDC", []), /No one publishes okx:BTC-USDC.*Did you mean "okx:BTC-USDT"/);
  });

  test("a viewer says when the recorder has fallen silent", async (t) => {
    const { recorder, viewer } = await startRelay(t);
    await recorder.stop();
    await until(() => viewer.feed.health(MARKET).detail === "its recorder is not publishing");
    assert.ok(viewer.feed.health(MARKET).age >= 3000);
  });
});
