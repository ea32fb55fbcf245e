import type { Clock } from '../../../../hal/clock.ts';
import { WEB_BOUNDS } from '../../../bounds/web.ts';
import type { Origin } from '../../../control/constraint.ts';
import { tightest } from '../../../control/envelope.ts';
import type { LearnedResponse, Snapshot } from '../../../control/snapshot.ts';
import type { Alarm } from '../../../diagnostics/alarm-list.ts';
import { shown, siteStateOf } from '../../ems/site-state.ts';
import {
  assetInWords,
  bindingInWords,
  connectionInWords,
  estimateInWords,
  learnedInWords,
  limitsInWords,
  modeInWords,
} from '../../in-words.ts';
import type { LinkStatus, Status } from '../../status.ts';
import type { ApiAlarm, ApiBasis, ApiLearned, ApiLink, ApiQuality, ApiScheduled, ApiStatus } from './types.ts';

type PlantPart = Pick<ApiStatus, 'power' | 'limits' | 'limits_text' | 'binding' | 'assets' | 'curtailed'>;

const NO_PLANT: PlantPart = {
  power: {
    p_kw: null,
    q_kvar: null,
    voltage_v: null,
    frequency_hz: null,
    available_kw: null,
    available_quality: null,
    available_basis: null,
    text: 'not measured',
  },
  limits: {
    max_export_kw: null,
    max_import_kw: null,
    max_production_kw: null,
    max_consumption_kw: null,
    q_target_kvar: null,
    stop_production: null,
    stop_consumption: null,
  },
  limits_text: [],
  binding: { by: [], text: 'The plant is not being controlled.' },
  assets: [],
  curtailed: [],
};

export function isHealthy({ snapshot }: Status, clock: Clock): boolean {
  return snapshot !== undefined && clock.monotonicMs() - snapshot.monotonicMs < WEB_BOUNDS.healthyMs;
}

export function apiStatusOf(status: Status, clock: Clock): ApiStatus {
  const { mode, loop, snapshot } = status;
  const links = [...status.interfaces];
  return {
    format: 1,
    version: status.version,
    site: status.siteName ?? null,
    time_ms: Math.round(clock.wallMs()),
    clock_synchronised: clock.sync().synchronised,
    uptime_s: Math.floor(status.uptimeMs / 1000),
    mode: mode.kind,
    mode_cause: mode.cause ?? null,
    mode_text: modeInWords(mode),
    healthy: isHealthy(status, clock),
    loop: { cycles: loop.cycles, overruns: loop.overruns, failures: loop.failures },
    ...(snapshot ? plantOf(snapshot) : NO_PLANT),
    links: links.map(([name, link]) => linkOf(name, link)),
    ethernet: [...status.ethernet].map(([port, state]) => ({ port, state })),
    schedule: links.flatMap(([, link]) => scheduleOf(link)).sort((a, b) => a.from_ms - b.from_ms),
    alarms: status.alarms.map(alarmOf).sort((a, b) => rankOf(a) - rankOf(b) || a.since_ms - b.since_ms),
  };
}

function plantOf(snapshot: Snapshot): PlantPart {
  const state = siteStateOf(snapshot);
  const { available_kw, available_quality, available_basis } = state;
  return {
    power: { ...state.meter, available_kw, available_quality, available_basis, text: connectionInWords(snapshot) },
    limits: state.limits,
    limits_text: limitsInWords(snapshot.envelope),
    binding: { by: bindingOrigins(snapshot), text: bindingInWords(snapshot) },
    assets: snapshot.assets.flatMap((each) => {
      const values = state.assets[each.asset.name];
      const learned = learnedOf(each.learned);
      return values ? [{ name: each.asset.name, ...values, learned, text: assetInWords(each) }] : [];
    }),
    curtailed: state.curtailed.map((each) => ({ ...each, text: estimateText(each.quality, each.basis) })),
  };
}

function estimateText(quality: ApiQuality | null, basis: ApiBasis | null): string | null {
  return quality && basis && estimateInWords({ quality, basis });
}

function learnedOf(learned: LearnedResponse): ApiLearned {
  const { delayMs = NaN, rampKwPerS, dataAgeMs = NaN } = learned;
  return {
    delay_s: shown(delayMs / 1000),
    ramp_kw_per_s: shown(rampKwPerS),
    data_age_s: shown(dataAgeMs / 1000),
    text: learnedInWords(learned) ?? null,
  };
}

function bindingOrigins({ envelope, assets }: Snapshot): Origin[] {
  const all = [...Object.values(envelope.stops), ...assets.flatMap(({ heldBy }) => heldBy ?? [])];
  return [...new Map(all.map(({ source, reason }) => [`${source} ${reason}`, { source, reason }])).values()];
}

function linkOf(name: string, { linkUp, safeBecause, details = {} }: LinkStatus): ApiLink {
  return {
    name,
    up: linkUp,
    safe_because: safeBecause ?? null,
    details: Object.fromEntries(Object.entries(details).map(([key, value]) => [key, value ?? null])),
  };
}

function scheduleOf({ coming = [] }: LinkStatus): ApiScheduled[] {
  return coming.map(({ startMs, endMs, band }) => ({
    from_ms: startMs,
    to_ms: Number.isFinite(endMs) ? endMs : null,
    source: band.source,
    reason: band.reason,
    text: limitsInWords(tightest([band])).join('; '),
  }));
}

function alarmOf({ code, severity, subject, cause, meaning, remedy, sinceWallMs }: Alarm): ApiAlarm {
  return { code, severity, subject, cause, meaning, remedy, since_ms: Math.round(sinceWallMs) };
}

function rankOf({ severity }: ApiAlarm): number {
  return severity === 'fault' ? 0 : 1;
}
