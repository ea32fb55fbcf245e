import { FLEET_BOUNDS as BOUNDS } from '../../bounds/fleet.ts';
import type { CurtailedEnergy } from '../../control/snapshot.ts';
import type { Alarm } from '../../diagnostics/alarm-list.ts';
import { estimateOfEnergy, kwhOf } from '../curtailment.ts';
import { shown, siteStateOf } from '../ems/site-state.ts';
import type { Status } from '../status.ts';
import type { UpdateStatus } from '../update/status.ts';
import {
  type AlarmsMessage,
  clipped,
  clippedOrNull,
  type StatusMessage,
  type UpdateReport,
  VERSION,
} from './messages.ts';

/** What a controller says about control. */
export function controlReport(
  status: Status,
): Pick<StatusMessage, 'site' | 'mode' | 'mode_cause' | 'p_kw' | 'available' | 'curtailed' | 'limits' | 'links'> {
  const state = status.snapshot && siteStateOf(status.snapshot);
  return {
    site: clippedOrNull(status.siteName),
    mode: status.mode.kind,
    mode_cause: clippedOrNull(status.mode.cause),
    p_kw: state?.meter.p_kw ?? null,
    available: state
      ? { kw: state.available_kw, quality: state.available_quality, basis: state.available_basis }
      : null,
    curtailed: status.snapshot ? curtailedReport(status.snapshot.curtailed) : null,
    limits: Object.entries(state?.limits ?? {}).flatMap(([name, limit]) =>
      limit ? [{ name, value: limit.value, source: clipped(limit.source), reason: clipped(limit.reason) }] : [],
    ),
    links: [...status.interfaces].slice(0, BOUNDS.listed).map(([name, { linkUp }]) => ({ name, up: linkUp })),
  };
}

function curtailedReport(curtailed: readonly CurtailedEnergy[]): StatusMessage['curtailed'] {
  const parts = curtailed.flatMap((each) => each.parts);
  const { quality = null, basis = null } = estimateOfEnergy(parts) ?? {};
  return { kwh: shown(kwhOf(parts)) ?? 0, quality, basis };
}

export function updaterReport({ state, last, look }: UpdateStatus): Pick<UpdateReport, 'state' | 'last'> {
  return {
    state: state.kind === 'idle' && look?.kind === 'waiting' ? 'waiting' : state.kind,
    last: last
      ? {
          outcome: last.kind,
          release: clippedOrNull(last.version),
          cause: clippedOrNull(last.cause),
          time: new Date(last.wallMs).toISOString(),
        }
      : null,
  };
}

export function alarmsReport(alarms: readonly Alarm[]): AlarmsMessage {
  const faultsFirst = alarms.toSorted((a, b) => Number(b.severity === 'fault') - Number(a.severity === 'fault'));
  return {
    version: VERSION,
    count: alarms.length,
    alarms: faultsFirst.slice(0, BOUNDS.listed).map(({ code, severity, subject, cause, sinceWallMs }) => ({
      code,
      severity,
      subject: clipped(subject),
      cause: clipped(cause),
      since: new Date(sinceWallMs).toISOString(),
    })),
  };
}
