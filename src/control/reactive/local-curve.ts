import type { ReactiveTarget } from '../envelope.ts';
import type { MeterSample } from '../reading.ts';

/** Points with rising x. Between them the value is interpolated, and beyond the ends it stays level. */
export type Curve = readonly { readonly x: number; readonly kvar: number }[];

/** The contract's own rule for Q at the connection point. Its parts add up. */
export interface LocalCurves {
  /** A fixed power factor: positive is inductive, in either direction of active power. */
  readonly kvarPerKw: number;
  readonly ofInjectionKw: Curve;
  readonly ofVoltageV: Curve;
  /** Q moves the voltage, so Q(U) follows a smoothed one or it would chase itself. */
  readonly voltageSmoothingMs: number;
}

export interface LocalState {
  readonly target: ReactiveTarget;
  readonly voltageV?: number;
}

/** Without a meter the last target stays. */
export function followLocalCurves(
  earlier: LocalState | undefined,
  curves: LocalCurves,
  meter: MeterSample | undefined,
  elapsedMs: number,
  leastSmoothingMs: number,
): LocalState | undefined {
  if (!meter) return earlier;
  let voltageV = earlier?.voltageV ?? meter.voltageV;
  if (voltageV !== undefined && meter.voltageV !== undefined) {
    voltageV +=
      (meter.voltageV - voltageV) * (1 - Math.exp(-elapsedMs / Math.max(curves.voltageSmoothingMs, leastSmoothingMs)));
  }
  const kvar =
    curves.kvarPerKw * Math.abs(meter.pKw) +
    interpolate(curves.ofInjectionKw, -meter.pKw) +
    (voltageV === undefined ? 0 : interpolate(curves.ofVoltageV, voltageV));
  return { target: { kvar, source: 'contract', reason: 'local curve' }, voltageV };
}

function interpolate(curve: Curve, x: number): number {
  const index = curve.findIndex((point) => point.x > x);
  const [left, right] = index < 0 ? [curve.at(-1)] : [curve[index - 1], curve[index]];
  if (!left || !right) return (left ?? right)?.kvar ?? 0;
  return left.kvar + ((right.kvar - left.kvar) * (x - left.x)) / (right.x - left.x);
}
