import type { MeterSample } from '../../control/reading.ts';
import { bell, type Draw } from './noise.ts';
import { Readout } from './readout.ts';

export interface ConnectionPoint {
  readonly netKw: number;
  readonly netKvar: number;
  readonly voltageV: number;
  readonly frequencyHz: number;
}

type Sample = Required<Pick<MeterSample, 'pKw' | 'qKvar' | 'voltageV' | 'frequencyHz'>>;

/** Shows the connection point as it was at its last update. */
export class Meter {
  periodMs = 200;
  /** How long a value takes to reach the registers. */
  lateMs = 0;
  /** P and Q are means over this time. */
  averageMs = 0;
  /** The standard deviation of each sample's error, on P and on Q. */
  noiseKw = 0;
  /** A further error, in % of the reading. */
  noisePercent = 0;
  /** As with current transformers fitted the wrong way round. */
  reversed = false;
  /** Reactive power alone has the other sign. */
  reversedQ = false;
  /** What it shows over what flows, as with a wrong transformer ratio. */
  scale = 1;
  frozen = false;

  private nowMs = 0;
  private readonly window: { readonly atMs: number; readonly netKw: number; readonly netKvar: number }[] = [];
  private readonly readout = new Readout<Sample>({ pKw: NaN, qKvar: NaN, voltageV: NaN, frequencyHz: NaN }, () =>
    this.frozen ? undefined : this.measure(),
  );

  constructor(
    private readonly draw: Draw,
    private readonly point: ConnectionPoint,
  ) {}

  /** A new object at each update. */
  get sample(): Sample {
    return this.readout.shown;
  }

  step(dtMs: number): void {
    this.nowMs += dtMs;
    while (this.window[0] && this.window[0].atMs <= this.nowMs - this.averageMs) this.window.shift();
    this.window.push({ atMs: this.nowMs, netKw: this.point.netKw, netKvar: this.point.netKvar });
    this.readout.step(dtMs, this.periodMs, this.lateMs);
  }

  private measure(): Sample {
    let [kw, kvar] = [0, 0];
    for (const { netKw, netKvar } of this.window) {
      kw += netKw / this.window.length;
      kvar += netKvar / this.window.length;
    }
    const factor = this.reversed ? -this.scale : this.scale;
    return {
      pKw: this.withNoise(factor * kw),
      qKvar: this.withNoise((this.reversedQ ? -factor : factor) * kvar),
      voltageV: this.point.voltageV,
      frequencyHz: this.point.frequencyHz,
    };
  }

  private withNoise(value: number): number {
    return value + (this.noiseKw + (this.noisePercent / 100) * Math.abs(value)) * bell(this.draw);
  }
}
