// One recorder, a real nats-server and ten viewers, all on this machine: the delay at a busy relay, then the most
// that goes through. The viewers have a connection each, and share one process, which is this file run again.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import type { MarketEvent } from "../../src/core/events.ts";
import { HOUR, SECOND } from "../../src/core/timeframe.ts";
import { brokerAddress } from "../../src/feeds/relay/broker-address.ts";
import { BrokerFeed } from "../../src/feeds/relay/broker-feed.ts";
import { Publisher } from "../../src/feeds/relay/publisher.ts";
import { STREAM } from "../../src/feeds/relay/stream-layout.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { hasNatsServer, startNatsServer } from "../../test/support/nats-server.ts";
import { scratchFile } from "../../test/support/scratch.ts";
import { cpuTime, figure, peakMegabytes, percentile } from "../measure.ts";

const MARKETS = Array.from({ length: 50 }, (_, n) => `okx:SIM${n}-USDT`);
const VIEWERS = 10;
// About Binance's BTCUSDT: ten book updates and thirty trades a second.
const BUSY = { bookRate: 10, tradeRate: 30 };
const WARM_UP = 3 * SECOND;
const STEADY = 15 * SECOND;
const BACKLOG_A_MARKET = 10_000;

/** What a viewer, or the recorder, has had so far. Equal sums show that the same events came. */
class Totals {
  events = 0;
  sum = 0;

  add(event: MarketEvent): void {
    this.events++;
    this.sum += (event.time % 1000) + (event.kind === "book" ? event.bids.length + event.asks.length : 0);
  }
}

interface ViewersReport {
  readonly totals: readonly Totals[];
  readonly delays: readonly number[];
  readonly cpu: number;
  readonly megabytes: number;
}

/** Answers each message, a count of events, once every viewer has had that many. */
async function runViewers(url: string): Promise<void> {
  const totals = Array.from({ length: VIEWERS }, () => new Totals());
  let delays: number[] = [];
  for (const total of totals) {
    const event = (received: MarketEvent): void => {
      total.add(received);
      if (total.events % 16 === 0) delays.push(Date.now() - received.time);
    };
    const listener = { event, instrument() {}, warning: console.error, failure: console.error };
    const feed = await BrokerFeed.open(brokerAddress(url, undefined, {}), listener);
    for (const market of MARKETS) await feed.add(market);
  }
  process.on("disconnect", () => process.exit());
  process.on("message", async (count: number) => {
    while (totals.some(({ events }) => events < count)) await sleep(5);
    process.send?.({ totals, delays, cpu: cpuTime(), megabytes: peakMegabytes() } satisfies ViewersReport);
    delays = [];
  });
  process.send?.("ready");
}

/** In ms; NaN where there is no /proc. */
function cpuTimeOf(pid: number): number {
  if (!existsSync(`/proc/${pid}/stat`)) return Number.NaN;
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ").slice(13, 15);
  return 10 * (Number(user) + Number(system));
}

async function storedBytes(url: string): Promise<number> {
  const connection = await connect({ servers: url });
  const { state } = await (await jetstreamManager(connection)).streams.info(STREAM);
  await connection.close();
  return state.bytes;
}

async function runRelay(): Promise<void> {
  const server = await startNatsServer();
  const tape = TapeWriter.open(scratchFile("relay.tape"));
  const publisher = await Publisher.open(brokerAddress(server.url, undefined, {}), tape, console.error);
  for (const name of MARKETS) publisher.add({ name });

  // Every market plays the same simulated events, stamped with the moment at which they are recorded.
  const script = simulatedEvents({ seed: 1, start: 0, duration: HOUR, ...BUSY });
  const recorded = new Totals();
  let scriptTime = 0;
  const recordNext = (): void => {
    const next = script.next().value as MarketEvent;
    scriptTime = next.time;
    for (const instrument of MARKETS) {
      const event = { ...next, instrument, time: Date.now() };
      tape.append(event);
      recorded.add(event);
    }
  };
  const recordFor = async (duration: number): Promise<void> => {
    const [start, from] = [performance.now(), scriptTime];
    while (scriptTime - from < duration) {
      if (scriptTime - from > performance.now() - start) await sleep(5);
      else recordNext();
    }
  };

  recordNext();
  const viewers = fork(fileURLToPath(import.meta.url), [server.url]);
  await once(viewers, "message");
  const settle = async () => {
    viewers.send(recorded.events);
    const [report]: ViewersReport[] = await once(viewers, "message");
    for (const total of report.totals) assert.deepEqual(total, { ...recorded });
    const cpu = { recorder: cpuTime(), broker: cpuTimeOf(server.pid), viewers: report.cpu };
    return { report, cpu, at: performance.now(), events: recorded.events, bytes: await storedBytes(server.url) };
  };

  await recordFor(WARM_UP);
  const before = await settle();
  await recordFor(STEADY);
  const after = await settle();
  const elapsed = after.at - before.at;
  const share = (of: keyof typeof after.cpu): number => (100 * (after.cpu[of] - before.cpu[of])) / elapsed;
  figure(
    `${MARKETS.length} busy markets, to each of ${VIEWERS} viewers`,
    (SECOND * (after.events - before.events)) / elapsed,
    "events/s",
  );
  figure("Added delay, median", percentile(after.report.delays, 0.5), "ms");
  figure("Added delay, p99", percentile(after.report.delays, 0.99), "ms", { under: 250 });
  figure("Recorder: tape and publishing", share("recorder"), "% of core");
  figure("Broker", share("broker"), "% of core");
  figure("One viewer of all the markets, with no engine", share("viewers") / VIEWERS, "% of core");
  figure("Stored by the broker, a market", (after.bytes - before.bytes) / elapsed / MARKETS.length, "KB/s");

  for (let n = 0; n < BACKLOG_A_MARKET; n++) recordNext();
  const floodStart = performance.now();
  const flooded = await settle();
  const floodRate = (SECOND * (flooded.events - after.events)) / (flooded.at - floodStart);
  figure(`A backlog, to each of ${VIEWERS} viewers`, floodRate, "events/s");
  figure("Peak memory, recorder", peakMegabytes(), "MB");
  figure(`Peak memory, ${VIEWERS} viewers`, flooded.report.megabytes, "MB");

  viewers.disconnect();
  await publisher.stop();
  tape.close();
  await server.stop();
}

if (process.send) await runViewers(process.argv[2]);
else if (hasNatsServer) await runRelay();
else console.log("Skipped: there is no nats-server on the PATH.");
