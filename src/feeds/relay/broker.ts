import {
  type Consumer,
  JetStreamApiCodes,
  type JetStreamClient,
  type JetStreamManager,
  jetstreamManager,
  type MsgRequest,
  StorageType,
  type StoredMsg,
} from "@nats-io/jetstream";
import { type NatsConnection, nanos } from "@nats-io/transport-node";
import type { Instrument } from "../../core/instrument.ts";
import { SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { BrokerAddress } from "./broker-address.ts";
import { brokerFailure, hasApiCode, lacksRoom } from "./broker-failure.ts";
import { connect } from "./connect.ts";
import {
  ALL_SUBJECTS,
  type KeyframeMarker,
  LARGEST_STREAM,
  markersOfVenue,
  markersSubject,
  parseMarker,
  RETENTION,
  STREAM,
} from "./stream-layout.ts";

const CONNECT_TIMEOUT = 3 * SECOND;
const REQUEST_TIMEOUT = 10 * SECOND;
const PING_INTERVAL = 5 * SECOND;
const LAST_PING_TIMEOUT = SECOND;
// The server holds every id of this long in memory. A later retry is caught by its expected sequence number.
const DUPLICATE_WINDOW = 30 * SECOND;
const UNUSED_CONSUMER_LIFE = 30 * SECOND;
const USUAL_LARGEST_MESSAGE = 2 ** 20;
const SMALLEST_STREAM = 4 * USUAL_LARGEST_MESSAGE;
const STREAM_NAME_IN_USE = 10058;

/** Null where the stream has not been made yet. */
function unlessNoStream(error: unknown): null {
  if (hasApiCode(error, JetStreamApiCodes.StreamNotFound)) return null;
  throw error;
}

/**
 * The client writes to its socket as it closes, and if the server has just died, that error goes uncaught. So the
 * server is pinged first: a dead connection then ends by itself.
 */
async function closeSafely(connection: NatsConnection): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise((resolve) => {
    timer = setTimeout(resolve, LAST_PING_TIMEOUT);
  });
  await Promise.race([connection.flush().catch(() => {}), connection.closed(), silence]);
  clearTimeout(timer);
  await connection.close();
}

/** One connection to the broker. It does not reconnect: after a break, both ends must first ask where they were. */
export class Broker {
  readonly client: JetStreamClient;

  private constructor(
    private readonly connection: NatsConnection,
    private readonly manager: JetStreamManager,
  ) {
    this.client = manager.jetstream();
  }

  /** Rejects with a UserError. */
  static async connect({ shown, options }: BrokerAddress): Promise<Broker> {
    let connection: NatsConnection | undefined;
    try {
      const timing = { timeout: CONNECT_TIMEOUT, pingInterval: PING_INTERVAL, reconnect: false };
      connection = await connect({ ...options, ...timing, name: "tapedeck", noAsyncTraces: true });
      return new Broker(connection, await jetstreamManager(connection, { timeout: REQUEST_TIMEOUT }));
    } catch (error) {
      if (connection) await closeSafely(connection);
      throw brokerFailure(shown, error);
    }
  }

  get largestMessage(): number {
    return Math.min(USUAL_LARGEST_MESSAGE, this.connection.info?.max_payload ?? USUAL_LARGEST_MESSAGE);
  }

  get isClosed(): boolean {
    return this.connection.isClosed();
  }

  async closed(): Promise<void> {
    await this.connection.closed();
  }

  close(): Promise<void> {
    return closeSafely(this.connection);
  }

  /** A stream that is there is left as it is: its owner may have chosen another retention, or replicas. */
  async ensureStream(): Promise<void> {
    if (await this.manager.streams.info(STREAM).catch(unlessNoStream)) return;
    const config = {
      name: STREAM,
      subjects: [ALL_SUBJECTS],
      storage: StorageType.File,
      max_age: nanos(RETENTION),
      duplicate_window: nanos(DUPLICATE_WINDOW),
    };
    // The server sets the whole size aside at once, and does not tell an account how much room it has.
    for (let size = await this.sizeAllowed(); ; size = Math.floor(size / 2)) {
      try {
        await this.manager.streams.add({ ...config, max_bytes: size });
        return;
      } catch (error) {
        // Another recorder has just made it.
        if (hasApiCode(error, STREAM_NAME_IN_USE)) return;
        if (!lacksRoom(error) || size < 2 * SMALLEST_STREAM) throw error;
      }
    }
  }

  lastOn(subject: string): Promise<StoredMsg | null> {
    return this.message({ last_by_subj: subject });
  }

  messageAt(sequence: number): Promise<StoredMsg | null> {
    return this.message({ seq: sequence });
  }

  /** In order, with no acknowledgements. One subject, as a string: nats-server 2.9 takes no list. */
  async consumer(subject: string, from: number): Promise<Consumer> {
    if (!(await this.hasHadMessages())) throw new UserError("No recorder has published to the broker yet.");
    const options = { filter_subjects: subject, opt_start_seq: from, inactive_threshold: UNUSED_CONSUMER_LIFE };
    return this.client.consumers.get(STREAM, options);
  }

  /** Oldest first. */
  async markers(market: string): Promise<KeyframeMarker[]> {
    const consumer = await this.consumer(markersSubject(market), 1);
    const { num_pending: count } = await consumer.info(true);
    const markers: (KeyframeMarker | null)[] = [];
    if (count > 0) {
      const messages = await consumer.fetch({ max_messages: count, expires: REQUEST_TIMEOUT });
      for await (const { data } of messages) markers.push(parseMarker(data));
    }
    return markers.filter((marker) => marker !== null);
  }

  /** Null if no one has published it within the stream's retention. */
  async instrument(market: string): Promise<Instrument | null> {
    return this.instrumentOn(markersSubject(market));
  }

  async instruments(venue: string): Promise<Instrument[]> {
    const info = await this.manager.streams
      .info(STREAM, { subjects_filter: markersOfVenue(venue) })
      .catch(unlessNoStream);
    const subjects = Object.keys(info?.state.subjects ?? {}).sort();
    const instruments = await Promise.all(subjects.map((subject) => this.instrumentOn(subject)));
    return instruments.filter((instrument) => instrument !== null);
  }

  /** Half of the account's storage: an account that is full takes no message, and so never drops an old one. */
  private async sizeAllowed(): Promise<number> {
    const account = await this.manager.getAccountInfo();
    const { max_storage, storage_max_stream_bytes } = (account.tiers?.R1 ?? account).limits;
    const limits = [LARGEST_STREAM, Math.floor(max_storage / 2), storage_max_stream_bytes];
    return Math.min(...limits.filter((limit) => limit > 0));
  }

  /** nats-server 2.9 crashes if it is asked for a message of a stream that a recorder is just making. */
  private async hasHadMessages(): Promise<boolean> {
    const info = await this.manager.streams.info(STREAM).catch(unlessNoStream);
    return info !== null && info.state.last_seq > 0;
  }

  private async message(query: MsgRequest): Promise<StoredMsg | null> {
    return (await this.hasHadMessages()) ? this.manager.streams.getMessage(STREAM, query).catch(unlessNoStream) : null;
  }

  private async instrumentOn(subject: string): Promise<Instrument | null> {
    const last = await this.lastOn(subject);
    return (last && parseMarker(last.data))?.instrument ?? null;
  }
}
