// A recorder and a viewer in this process, which end with the test.
import { brokerAddress } from "../../../src/feeds/relay/broker-address.ts";
import { BrokerFeed } from "../../../src/feeds/relay/broker-feed.ts";
import { Publisher } from "../../../src/feeds/relay/publisher.ts";
import { openRecording } from "../../../src/tape/open-recording.ts";
import { startNatsServer } from "../../support/nats-server.ts";
import { scratchFile } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { marketEvents } from "../../tape/tapes.ts";

export const MARKET = "okx:BTC-USDT";
export const INSTRUMENT = { name: MARKET, base: "BTC", quote: "USDT", tickSize: 0.1, simulated: true };

export const eventsFor = (duration, more = {}) => marketEvents(duration, { instrument: MARKET, ...more });

/** It is killed just before its clients are stopped, which every test thus shows that they survive. */
export async function serverFor(t, options) {
  const server = await startNatsServer(options);
  t.after(() => server.stop());
  return server;
}

export async function startRecorder(t, url, { path = scratchFile("relay.tape"), instruments = [INSTRUMENT] } = {}) {
  const recording = openRecording(path);
  const warnings = [];
  const publisher = await Publisher.open(brokerAddress(url, undefined, {}), recording, (text) => warnings.push(text));
  for (const instrument of instruments) {
    recording.declare(instrument);
    publisher.add(instrument);
  }
  const record = (events) => {
    for (const event of events) recording.append(event);
  };
  let stopped = null;
  const stop = () => {
    stopped ??= publisher.stop().finally(() => recording.close());
    return stopped;
  };
  t.after(() => stopped?.catch(() => {}) ?? stop());
  return { path, recording, warnings, record, stop };
}

export async function startViewer(t, url, { env = {}, credentials, ...options } = {}) {
  const viewer = { events: [], instruments: [], warnings: [], failures: [] };
  const listener = {
    instrument: (instrument) => viewer.instruments.push(instrument),
    event: (event) => viewer.events.push(event),
    warning: (message) => viewer.warnings.push(message),
    failure: (_, error) => viewer.failures.push(error.message),
  };
  viewer.feed = await BrokerFeed.open(brokerAddress(url, credentials, env), listener, options);
  t.after(() => viewer.feed.stop());
  /** Waits until the last event is one of this time. */
  viewer.reach = ({ time, kind }) =>
    until(
      () => viewer.events.at(-1)?.time === time && viewer.events.at(-1).kind === kind,
      () => `${viewer.events.length} events, ${viewer.warnings}, ${viewer.failures}`,
    );
  return viewer;
}
