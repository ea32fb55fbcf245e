import { MQTT_BOUNDS } from '../../bounds/mqtt.ts';
import { endpointOf } from '../../config/fields.ts';
import { causeOf } from '../../diagnostics/log.ts';
import { startMqttClient } from '../../protocols/mqtt/client.ts';
import type { Message } from '../../protocols/mqtt/options.ts';
import { credentialsOf } from '../broker.ts';
import { EMS_UNREACHABLE } from './alarms.ts';
import { parseProviderMessage, type ProviderMessage } from './balancing/provider-message.ts';
import { Freshness } from './freshness.ts';
import type { EmsMqttSettings } from './settings.ts';
import type { Transport, TransportContext } from './transport.ts';
import { parseWishMessage, type WishMessage } from './wish-message.ts';

/** Keys may be added within a version. None changes its meaning. */
const VERSION = 1;

interface Point {
  readonly ean: string;
  readonly topic: string;
  readonly freshness: Freshness;
}

export async function startMqttTransport(settings: EmsMqttSettings, context: TransportContext): Promise<Transport> {
  const { hal, log, alarms, keeper, provider } = context;
  const freshness = new Freshness(hal.clock, keeper.heartbeatMs);
  const message = (topic: string, body: object, retain = false): Message => ({
    topic: `${settings.topic_prefix}/${topic}`,
    payload: JSON.stringify({ version: VERSION, ...body }),
    retain,
  });
  const status = (online: boolean): Message => message('status', { online, site: context.site.name }, true);
  const points = context.deliveryPoints.map(({ ean }) => ({
    ean,
    topic: `${settings.topic_prefix}/balancing/${ean}`,
    freshness: new Freshness(hal.clock, provider.heartbeatMs),
  }));
  let sendingState = false;

  const client = await startMqttClient({
    clock: hal.clock,
    network: hal.network,
    endpoint: endpointOf(settings.broker),
    clientId: settings.client_id ?? settings.topic_prefix.replaceAll('/', '-'),
    keepaliveS: settings.keepalive_s,
    get will() {
      return status(false);
    },
    // A wish that is lost is repeated by the next heartbeat, and one that was kept for us would be old.
    subscriptions: [`${settings.topic_prefix}/wish`, ...points.map(({ topic }) => topic)].map((topic) => ({
      topic,
      qos: 0,
    })),
    credentials: () => credentialsOf(settings, hal.files),
    up() {
      alarms.clear(EMS_UNREACHABLE, 'mqtt');
      log.info('connected to the broker', { broker: settings.broker });
      void send(status(true));
    },
    down: (cause) => alarms.raise(EMS_UNREACHABLE, 'mqtt', cause),
    received({ topic, payload, retained }) {
      // An empty message is how a retained one is removed from the broker.
      if (payload.length === 0) return;
      const point = points.find((each) => each.topic === topic);
      if (point) {
        const parsed = parseProviderMessage(payload);
        replyFor(point, parsed.id, retained ? 'retained values are never followed' : followValues(point, parsed));
      } else {
        const wish = parseWishMessage(payload, context.site.assets);
        reply(wish.id, retained ? 'a retained wish is never followed' : follow(wish));
      }
    },
    skipped: () => reply(undefined, `the message is larger than ${MQTT_BOUNDS.packetBytes} bytes`),
  });

  /** Gives the cause when it does not. */
  function follow(wish: WishMessage): string | undefined {
    if (settings.read_only) return 'read_only is set';
    if (wish.kind === 'invalid') return wish.cause;
    if (!keeper.isOpenTo('mqtt')) return 'wishes by Modbus are in force';
    const stale = freshness.objectionTo(wish.sentAtMs);
    if (stale) return stale;
    freshness.accepted(wish.sentAtMs);
    keeper.heartbeat('mqtt', wish.list);
    return undefined;
  }

  function followValues(point: Point, parsed: ProviderMessage): string | undefined {
    if (settings.read_only) return 'read_only is set';
    if (parsed.kind === 'invalid') return parsed.cause;
    if (!provider.isOpenTo(point.ean, 'mqtt')) return 'values by Modbus are in force';
    const stale = point.freshness.objectionTo(parsed.sentAtMs);
    if (stale) return stale;
    point.freshness.accepted(parsed.sentAtMs);
    provider.heartbeat(point.ean, 'mqtt', parsed.values);
    return undefined;
  }

  function replyFor({ ean }: Point, id: string | undefined, cause: string | undefined): void {
    if (cause) log.warn('balancing values refused', { by: 'mqtt', ean, cause });
    void send(message(`balancing/${ean}/reply`, { id, accepted: cause === undefined, cause }));
  }

  function reply(id: string | undefined, cause: string | undefined): void {
    if (cause) log.warn('wish refused', { by: 'mqtt', cause });
    if (cause) context.commandReceived?.({ name: 'wishes', value: id ?? '', via: 'mqtt', refusedBecause: cause });
    void send(message('wish/reply', { id, accepted: cause === undefined, cause }));
  }

  async function send(outgoing: Message): Promise<void> {
    try {
      await client.publish(outgoing);
    } catch (error) {
      log[client.isUp() ? 'warn' : 'debug']('not published', { topic: outgoing.topic, cause: causeOf(error) });
    }
  }

  // One at a time: on a slow link the next state is worth more than a queue of old ones.
  const reporting = hal.clock.every(settings.interval_s * 1000, () => {
    const state = client.isUp() && !sendingState ? context.state() : undefined;
    if (!state) return;
    const { holder, list } = keeper;
    const wishes = { by: holder ?? null, site: list.site, assets: Object.fromEntries(list.assets) };
    sendingState = true;
    void send(message('state', { ...state, wishes })).then(() => (sendingState = false));
  });

  return {
    linkUp: () => client.isUp(),
    siteRenamed: () => void send(status(true)),
    stop() {
      reporting.cancel();
      client.stop();
      return Promise.resolve();
    },
  };
}
