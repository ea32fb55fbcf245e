import { FLEET_BOUNDS as BOUNDS } from '../../bounds/fleet.ts';
import { endpointOf } from '../../config/fields.ts';
import type { AlarmList } from '../../diagnostics/alarm-list.ts';
import { causeOf } from '../../diagnostics/log.ts';
import { startMqttClient } from '../../protocols/mqtt/client.ts';
import type { Message } from '../../protocols/mqtt/options.ts';
import type { Appliance } from '../appliance.ts';
import { credentialsOf } from '../broker.ts';
import { FLEET_UNREACHABLE } from './alarms.ts';
import type { CommandDesk, FleetUpdater } from './command-desk.ts';
import { type StatusMessage, VERSION } from './messages.ts';
import { alarmsReport, controlReport } from './report.ts';
import type { FleetSettings } from './settings.ts';
import { type Leaf, topicOf } from './topics.ts';

export interface UplinkParts {
  readonly appliance: Pick<Appliance, 'hal' | 'log' | 'status'>;
  /** Absent when the launcher did not start Koppel. */
  readonly updater: FleetUpdater | undefined;
  /** A list that outlives restarts of control. */
  readonly alarms: AlarmList;
}

export interface Uplink {
  /** Publishes whatever is due. */
  report(): void;
  stop(): void;
}

interface Sent {
  readonly atMs: number;
  /** The part of the message whose change is news. */
  readonly gist: string;
}

const NEVER: Sent = { atMs: -Infinity, gist: '' };

/** The link with the broker, for one version of the settings. */
export async function startUplink(settings: FleetSettings, parts: UplinkParts, desk: CommandDesk): Promise<Uplink> {
  const { appliance, updater, alarms } = parts;
  const { clock, network } = appliance.hal();
  const topic = (leaf: Leaf): string => topicOf(settings.topic_prefix, settings.id, leaf);
  const retained = (leaf: Leaf, body: object): Message => ({
    topic: topic(leaf),
    payload: JSON.stringify(body),
    retain: true,
  });
  let sent = { online: false, update: '', status: NEVER, alarms: NEVER };
  let sending = false;

  const client = await startMqttClient({
    clock,
    // A commit replaces the network.
    network: { ...network, connect: (options) => appliance.hal().network.connect(options) },
    endpoint: endpointOf(settings.broker),
    clientId: `${settings.topic_prefix}/${settings.id}`.replaceAll('/', '-'),
    keepaliveS: settings.keepalive_s,
    will: retained('online', { version: VERSION, online: false }),
    // A lost command is sent again, and at QoS 0 one that is too large does not cost the link.
    subscriptions: [{ topic: topic('command'), qos: 0 }],
    credentials: () => credentialsOf(settings, appliance.hal().files),
    up() {
      alarms.clear(FLEET_UNREACHABLE, 'fleet');
      appliance.log.info("connected to the fleet's broker", { broker: settings.broker });
      sent = { online: false, update: '', status: NEVER, alarms: NEVER };
    },
    down: (cause) => alarms.raise(FLEET_UNREACHABLE, 'fleet', cause),
    received: (message) => desk.take(message),
  });

  function due(): Message[] {
    const atMs = clock.monotonicMs();
    const isNews = (last: Sent, gist: string): boolean => gist !== last.gist && atMs - last.atMs >= BOUNDS.paceMs;
    const now = appliance.status();
    const running = updater?.status();
    const messages: Message[] = [];

    const status: StatusMessage = {
      version: VERSION,
      time: new Date(clock.wallMs()).toISOString(),
      interval_s: settings.interval_s,
      release: running?.version ?? now.version,
      arch: running?.arch ?? null,
      ...controlReport(now),
      update: desk.report(),
    };
    // Power never rests, so it only rides along.
    const gist = JSON.stringify({ ...status, time: null, p_kw: null, available: null, curtailed: null });
    const update = JSON.stringify(status.update);
    if (update !== sent.update || isNews(sent.status, gist) || atMs - sent.status.atMs >= settings.interval_s * 1000) {
      sent = { ...sent, update, status: { atMs, gist } };
      messages.push(retained('status', status));
    }

    const standing = retained('alarms', alarmsReport(now.alarms));
    if (isNews(sent.alarms, standing.payload)) {
      sent = { ...sent, alarms: { atMs, gist: standing.payload } };
      messages.push(standing);
    }

    // Last, so that nobody takes the status from before a restart for the present one.
    if (!sent.online) messages.push(retained('online', { version: VERSION, online: true }));
    sent = { ...sent, online: true };
    return messages;
  }

  async function send(): Promise<void> {
    try {
      await Promise.all(due().map((message) => client.publish(message)));
    } catch (error) {
      appliance.log.debug('not published to the fleet', { cause: causeOf(error) });
    }
  }

  return {
    // One round at a time: on a slow link the next status is worth more than a queue of old ones.
    report() {
      if (!client.isUp() || sending) return;
      sending = true;
      void send().then(() => (sending = false));
    },
    stop() {
      client.stop();
      alarms.clear(FLEET_UNREACHABLE, 'fleet');
    },
  };
}
