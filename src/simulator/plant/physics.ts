import { seededRandom } from '../../../hal/virtual/random.ts';
import { totalRatedKw } from '../../control/site.ts';
import type { MachineOptions } from './machine-options.ts';
import { Machine, type Breakers } from './machine.ts';
import { Meter, type ConnectionPoint } from './meter.ts';
import type { Draw } from './noise.ts';
import { Roof } from './roof.ts';
import { SiteLoad } from './site-load.ts';
import { Sky, type Clouds, type Sun } from './sky.ts';
import { storageController } from './storage-controller.ts';
import { powerCurve, Turbulence } from './wind.ts';

/** An irradiance sensor at the park's windward edge, in the plane of a roof. */
export interface SensorOptions {
  readonly name: string;
  readonly azimuthDeg?: number;
}

/** The defaults make an ideal plant: full sun, steady wind at the turbines' rating, no noise and no losses. */
export interface PhysicsOptions {
  readonly seed?: number;
  readonly assets: readonly MachineOptions[];
  readonly sensors?: readonly SensorOptions[];
  readonly sun?: Sun;
  readonly clouds?: Clouds;
  /** Solar time at the start. Noon by default. */
  readonly startHour?: number;
  readonly windMPerS?: number;
  /** The standard deviation of the wind speed over its mean; 0.12 is usual on land. */
  readonly turbulence?: number;
  readonly loadKw?: number;
  readonly loadKvar?: number;
  readonly loadNoiseKw?: number;
  readonly loadStepKw?: number;
  readonly loadStepEveryMs?: number;
  /** Lost in cables and transformer at full power. */
  readonly lossPercent?: number;
  /** What they draw in kvar at full power. Three times the loss by default. */
  readonly reactiveUsePercent?: number;
  /** The voltage with no power flowing, phase to phase. */
  readonly gridVoltageV?: number;
  readonly meterPeriodMs?: number;
  readonly meterLateMs?: number;
  readonly meterAverageMs?: number;
  readonly meterNoiseKw?: number;
  readonly meterNoisePercent?: number;
  readonly meterReversed?: boolean;
  readonly meterReversedQ?: boolean;
  readonly meterScale?: number;
}

const REACTIVE_LOSS_RATIO = 3;
const FULL_SUN_W_PER_M2 = 1000;
/** How far the voltage drops when the site draws its full power in kW, and in kvar. */
const VOLTAGE_DROP_BY_P = 0.02;
const VOLTAGE_DROP_BY_Q = 0.06;

interface PlacedMachine {
  readonly machine: Machine;
  readonly weatherFraction: (dtMs: number) => number;
  readonly ownKw: ReturnType<typeof storageController>;
}

/** A site behind one connection point. It knows no clock and no protocol; a changed setting counts from the next step. */
export class Physics implements ConnectionPoint {
  /** True values at the connection point, positive when drawn from the grid. */
  netKw = 0;
  netKvar = 0;
  voltageV = 0;
  frequencyHz = 50;

  readonly machines: readonly Machine[];
  readonly sky: Sky;
  readonly load: SiteLoad;
  readonly meter: Meter;
  readonly breakers: Breakers = { production: true, consumption: true };
  /** The size of the site, to which losses and the grid's impedance refer. */
  readonly fullPowerKw: number;
  windMPerS: number;
  turbulence: number;
  lossPercent: number;
  gridVoltageV: number;

  private readonly placed: readonly PlacedMachine[];
  private readonly sensors: ReadonlyMap<string, Roof | undefined>;
  private readonly reactiveUsePercent: number | undefined;

  constructor(options: PhysicsOptions) {
    // Each part draws from its own stream, so that the weather is the same whatever a controller or a test does.
    const seeds = seededRandom(options.seed ?? 1);
    const stream = (): Draw => seededRandom(Math.floor(seeds() * 2 ** 32));

    this.sky = new Sky(options.sun ?? 'full', options.startHour ?? 12, stream(), options.clouds);
    this.load = new SiteLoad(stream());
    this.load.baseKw = options.loadKw ?? 0;
    this.load.baseKvar = options.loadKvar ?? 0;
    this.load.noiseKw = options.loadNoiseKw ?? 0;
    this.load.stepKw = options.loadStepKw ?? 0;
    this.load.stepEveryMs = options.loadStepEveryMs;
    this.meter = new Meter(stream(), this);
    this.meter.periodMs = options.meterPeriodMs ?? this.meter.periodMs;
    this.meter.noiseKw = options.meterNoiseKw ?? 0;
    this.meter.noisePercent = options.meterNoisePercent ?? 0;
    this.meter.lateMs = options.meterLateMs ?? 0;
    this.meter.averageMs = options.meterAverageMs ?? 0;
    this.meter.reversed = options.meterReversed ?? false;
    this.meter.reversedQ = options.meterReversedQ ?? false;
    this.meter.scale = options.meterScale ?? 1;
    this.windMPerS = options.windMPerS ?? 12;
    this.turbulence = options.turbulence ?? 0;
    this.lossPercent = options.lossPercent ?? 0;
    this.reactiveUsePercent = options.reactiveUsePercent;
    this.gridVoltageV = options.gridVoltageV ?? 10_500;
    this.fullPowerKw = Math.max(totalRatedKw(options.assets), this.load.baseKw, 1);

    const arrays = options.assets.filter(({ category }) => category === 'solar');
    this.placed = options.assets.map((asset) => {
      const draw = stream();
      return {
        machine: new Machine(asset),
        weatherFraction: this.weatherFor(asset, arrays.indexOf(asset) / arrays.length, draw),
        ownKw: storageController(asset.controller ?? 0, asset.ratedKw, draw),
      };
    });
    this.machines = this.placed.map(({ machine }) => machine);
    this.sensors = new Map(options.sensors?.map((sensor) => [sensor.name, roofOf(sensor)]));
    this.step(0);
  }

  machine(name: string): Machine {
    const machine = this.machines.find((candidate) => candidate.name === name);
    if (!machine) throw new Error(`the simulated plant has no machine named ${name}`);
    return machine;
  }

  irradianceWPerM2(sensor: string): number {
    if (!this.sensors.has(sensor)) throw new Error(`the simulated plant has no sensor named ${sensor}`);
    return FULL_SUN_W_PER_M2 * this.sky.fractionAt(0, this.sensors.get(sensor));
  }

  /** What cables and transformer lose while this flows through them. */
  lossKw(pKw: number, qKvar: number): number {
    return this.partOfFullPower(this.lossPercent, pKw, qKvar);
  }

  step(dtMs: number): void {
    this.sky.step(dtMs);
    this.load.step(dtMs);
    let { pKw, qKvar } = this.load;
    for (const { machine, weatherFraction, ownKw } of this.placed) {
      if (machine.category === 'storage') machine.ownKw = ownKw(dtMs, machine.pKw, this.netKw);
      machine.step(dtMs, weatherFraction(dtMs), this.breakers, this.frequencyHz);
      pKw += machine.pKw;
      qKvar += machine.qKvar;
    }
    const reactiveUsePercent = this.reactiveUsePercent ?? this.lossPercent * REACTIVE_LOSS_RATIO;
    this.netKw = pKw + this.lossKw(pKw, qKvar);
    this.netKvar = qKvar + this.partOfFullPower(reactiveUsePercent, pKw, qKvar);
    const drop = (VOLTAGE_DROP_BY_P * this.netKw + VOLTAGE_DROP_BY_Q * this.netKvar) / this.fullPowerKw;
    this.voltageV = this.gridVoltageV * (1 - drop);
    this.meter.step(dtMs);
  }

  /** Losses grow with the square of the current. */
  private partOfFullPower(percent: number, pKw: number, qKvar: number): number {
    return ((percent / 100) * (pKw * pKw + qKvar * qKvar)) / this.fullPowerKw;
  }

  private weatherFor(asset: MachineOptions, position: number, draw: Draw): PlacedMachine['weatherFraction'] {
    switch (asset.category) {
      case 'solar': {
        const roof = roofOf(asset);
        return () => this.sky.fractionAt(position, roof);
      }
      case 'wind': {
        const wind = new Turbulence(draw);
        return (dtMs) => powerCurve(wind.step(dtMs, this.windMPerS, this.turbulence));
      }
      default:
        return () => 1;
    }
  }
}

function roofOf({ azimuthDeg }: { readonly azimuthDeg?: number }): Roof | undefined {
  return azimuthDeg === undefined ? undefined : new Roof(azimuthDeg);
}
