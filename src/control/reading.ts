export type Reading<Value> =
  /** `sampledAtMs` is monotonic time: it gives the age, and tells a new sample from one already seen. */
  | { readonly quality: 'good'; readonly value: Value; readonly sampledAtMs: number }
  /** Just after a start: the device has not yet had its time to answer. */
  | { readonly quality: 'awaited' }
  | { readonly quality: 'lost'; readonly cause: string };

export type Phases = readonly [number | undefined, number | undefined, number | undefined];

/** Positive when drawn from the grid. What a device does not measure is absent, never zero. */
export interface MeterSample {
  readonly pKw: number;
  readonly qKvar?: number;
  /** Phase to phase. */
  readonly voltageV?: number;
  readonly frequencyHz?: number;
  /** L1, L2 and L3 to neutral. */
  readonly phaseVoltagesV?: Phases;
  /** L1-L2, L2-L3 and L3-L1. */
  readonly lineVoltagesV?: Phases;
  /** Magnitudes. */
  readonly currentsA?: Phases;
}

export interface AssetSample {
  readonly pKw: number;
  readonly qKvar?: number;
  readonly socPercent?: number;
  /** What the device says it could produce now without a limit. Never negative. */
  readonly availableKw?: number;
  /** What storage says it can take and give now, where that is below its rating. Never negative. */
  readonly maxChargeKw?: number;
  readonly maxDischargeKw?: number;
  /** The smallest change of limit that the device can be told. */
  readonly stepKw?: number;
  /** How much reactive power the device can be told to give either way. Absent when it takes no such command. */
  readonly reactiveRangeKvar?: number;
  /** What the device itself states as its most. Absent when percentages rest on the site file's rating. */
  readonly ratedKw?: number;
  readonly ratedKva?: number;
  /** True when the device goes to its command's `fallbackKw` by itself once Koppel falls silent. */
  readonly hasFallback?: boolean;
}

export interface SensorSample {
  readonly irradianceWPerM2: number;
}

export interface PlantReadings {
  readonly meter: Reading<MeterSample>;
  /** In the order of the site file. */
  readonly assets: readonly Reading<AssetSample>[];
  /** By name. */
  readonly sensors?: ReadonlyMap<string, Reading<SensorSample>>;
}

export function valueOf<Value>(reading: Reading<Value>): Value | undefined {
  return reading.quality === 'good' ? reading.value : undefined;
}
