import { type Clock, sleep } from '../../../hal/clock.ts';
import { SUPERVISOR_BOUNDS } from '../../bounds/supervisor.ts';
import type { Reading } from '../../control/reading.ts';
import type { Alarm } from '../../diagnostics/alarm-list.ts';
import { CANNOT_LISTEN } from '../../grid/alarms.ts';
import { ENEXIS_PORT_FAILED } from '../../grid/enexis/alarms.ts';
import { EMS_UNREACHABLE } from '../../service/ems/alarms.ts';
import type { Site } from '../../site/load-site.ts';
import { BREAKER_CONTACT_FAILED, CYCLE_FAILED } from '../alarms.ts';
import type { Runtime } from '../runtime.ts';
import { BOARD_INCOMPLETE } from './alarms.ts';

const PORT_ALARMS = [CANNOT_LISTEN, ENEXIS_PORT_FAILED, BREAKER_CONTACT_FAILED, BOARD_INCOMPLETE];

/** The EMS's broker is a peer, not a port of ours, and may well come later. */
function isClosedPort({ code, subject }: Alarm): boolean {
  return PORT_ALARMS.some((kind) => kind.code === code) || (code === EMS_UNREACHABLE.code && subject === 'modbus');
}

interface Device {
  readonly label: string;
  readonly modbus: string | undefined;
  readonly reading: Reading<unknown>;
}

/** How control is doing, as far as a site file can spoil it. */
export interface Health {
  readonly devices: readonly Device[];
  readonly closedPorts: readonly Alarm[];
}

export function healthOf(runtime: Runtime, { settings }: Site): Health {
  const snapshot = runtime.snapshot();
  const assets = (snapshot?.assets ?? []).map(({ asset, reading }, index) => ({
    label: `asset ${asset.name}`,
    modbus: settings.assets[index]?.modbus,
    reading,
  }));
  const meter: Device = { label: 'the meter', modbus: undefined, reading: snapshot?.meter ?? { quality: 'awaited' } };
  return {
    devices: [meter, ...assets],
    closedPorts: runtime.status().alarms.filter(isClosedPort),
  };
}

/** What worked before must still work. A device is the same one by its name or by its address. */
function setbacks(before: Health, now: Health): string[] {
  const answered = before.devices.filter(({ reading }) => reading.quality === 'good');
  const silent = now.devices.filter(
    ({ label, modbus, reading }) =>
      reading.quality !== 'good' && answered.some((old) => old.label === label || (modbus && old.modbus === modbus)),
  );
  const closed = now.closedPorts.filter(
    ({ code, subject }) => !before.closedPorts.some((old) => old.code === code && old.subject === subject),
  );
  return [
    ...silent.map(
      ({ label, reading }) => `${label} no longer answers${reading.quality === 'lost' ? ` (${reading.cause})` : ''}`,
    ),
    ...closed.map(({ subject, cause }) => `${subject}: ${cause}`),
  ];
}

export interface Trial {
  readonly clock: Clock;
  readonly runtime: Runtime;
  readonly earlierFailures: number;
  readonly site: Site;
  /** Absent at a first set-up, when cables may still be missing: then it is enough that cycles complete. */
  readonly before: Health | undefined;
  readonly abandoned: () => boolean;
}

/** Resolves with why control on its new site is not healthy, or with nothing once it is. */
export async function judge(trial: Trial): Promise<string | undefined> {
  const { clock, runtime, earlierFailures, site, before, abandoned } = trial;
  const startMs = clock.monotonicMs();
  for (;;) {
    const { loop, alarms } = runtime.status();
    if (abandoned()) return 'Koppel is stopping';
    if (loop.failures > earlierFailures) {
      return `a control cycle failed (${alarms.find(({ code }) => code === CYCLE_FAILED.code)?.cause ?? 'see the log'})`;
    }
    const wrong = before ? setbacks(before, healthOf(runtime, site)) : [];
    const ranMs = clock.monotonicMs() - startMs;
    if (wrong.length === 0 && ranMs >= SUPERVISOR_BOUNDS.healthyMs) return undefined;
    if (ranMs >= SUPERVISOR_BOUNDS.trialMs) return wrong.join('; ');
    await sleep(clock, SUPERVISOR_BOUNDS.tickMs);
  }
}
