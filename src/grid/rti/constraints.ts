import type { PowerBand } from '../../control/constraint.ts';
import { type Band, bandOf, type Limit } from './limit.ts';
import type { Mode, Setpoint } from './modes.ts';
import type { SafeSettings } from './safe-settings.ts';

export const SOURCE = 'rti';

export interface Terms {
  /** 100 % of a setpoint. A commit can change it. */
  capacityKw: number;
  readonly frequencyReasons: readonly number[];
}

/** A safe-mode limit that still waits for the disk binds beside the stored one: a cut is at once, a release is not. */
export function constraintsOf(mode: Mode, safe: SafeSettings, waiting: readonly Limit[], terms: Terms): PowerBand[] {
  const safeBands = (reason: string): PowerBand[] =>
    [...(safe.limit ? [safe.limit] : []), ...waiting].map((limit) => net(bandOf(limit, terms.capacityKw), reason));
  switch (mode.kind) {
    case 'initial-boot': {
      const noInjection = net({ minKw: 0 }, 'initial boot');
      if (mode.setpoint) return [noInjection, setpointBand(mode.setpoint, terms)];
      // The limit that was lost may have been one on consumption.
      if (safe.limitLost) return [net({ minKw: 0, maxKw: 0 }, 'stored settings lost')];
      return [noInjection, ...safeBands('initial boot')];
    }
    case 'operational':
      return [setpointBand(mode.setpoint, terms)];
    case 'safe':
      return safeBands('safe mode');
    case 'reboot':
      return safeBands('reboot mode');
  }
}

/** Why the plant does not run on the operator's own setpoint, in words for the owner. */
export function safeBecause(mode: Mode, safe: SafeSettings): string | undefined {
  switch (mode.kind) {
    case 'initial-boot': {
      const missing = [
        ...(mode.setpoint ? [] : ['a setpoint with its reason']),
        ...(safe.limit ? [] : ['a safe-mode setpoint']),
        ...(safe.fallbackS === undefined ? ['a fallback time'] : []),
      ];
      return `${safe.limitLost ? 'stored settings lost' : 'initial boot'}: waiting for ${missing.join(', ') || 'the link'}`;
    }
    case 'operational':
      return undefined;
    case 'safe':
      return 'safe mode after a lost link: waiting for a setpoint with its reason';
    case 'reboot':
      return 'reboot mode: waiting for a setpoint with its reason';
  }
}

function setpointBand({ limit, reason }: Setpoint, { capacityKw, frequencyReasons }: Terms): PowerBand {
  const band = bandOf(limit, capacityKw);
  if (!frequencyReasons.includes(reason)) return net(band, `reason code ${reason}`);
  const limitsGeneration = band.minKw !== undefined && -band.minKw < capacityKw;
  return { ...net(band, 'frequency stability'), forbidsAbsorbing: limitsGeneration };
}

function net(band: Band, reason: string): PowerBand {
  return { kind: 'net-p', ...band, source: SOURCE, reason };
}
