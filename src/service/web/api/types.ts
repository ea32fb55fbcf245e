// The JSON of every route. Null is missing. Times are Unix milliseconds. Power is positive when drawn from the grid.

export interface ApiOrigin {
  readonly source: string;
  readonly reason: string;
}

/** A size in the direction that its key names: `max_export_kw` of 300 allows -300 kW. A stop has the value 1. */
export interface ApiLimit extends ApiOrigin {
  readonly value: number;
}

export type LimitName =
  | 'max_export_kw'
  | 'max_import_kw'
  | 'max_production_kw'
  | 'max_consumption_kw'
  | 'q_target_kvar'
  | 'stop_production'
  | 'stop_consumption';

export type ApiQuality = 'measured' | 'referenced' | 'rough';
export type ApiBasis = 'own-output' | 'device' | 'sensor' | 'peers' | 'last-output' | 'unknown';

/** What `available_kw` rests on. */
export interface ApiAvailability {
  readonly available_quality: ApiQuality | null;
  readonly available_basis: ApiBasis | null;
}

export interface ApiPower extends ApiAvailability {
  readonly p_kw: number | null;
  readonly q_kvar: number | null;
  readonly voltage_v: number | null;
  readonly frequency_hz: number | null;
  /** What the generators could produce without our limits. */
  readonly available_kw: number | null;
  /** Such as "exporting 300 kW, at the limit of 300 kW". */
  readonly text: string;
}

export interface ApiLink {
  readonly name: string;
  readonly up: boolean;
  readonly safe_because: string | null;
  readonly details: Readonly<Record<string, string | number | boolean | null>>;
}

/** What Koppel has learned of a device from its responses. */
export interface ApiLearned {
  readonly delay_s: number | null;
  readonly ramp_kw_per_s: number | null;
  /** How much older its readings are than the meter's. */
  readonly data_age_s: number | null;
  readonly text: string | null;
}

export interface ApiAsset extends ApiAvailability {
  readonly name: string;
  readonly category: string;
  readonly online: boolean;
  readonly state: 'unknown' | 'free' | 'limited' | 'ramping' | 'not-following' | 'off';
  readonly learned: ApiLearned;
  readonly rated_kw: number | null;
  readonly p_kw: number | null;
  readonly q_kvar: number | null;
  readonly available_kw: number | null;
  readonly soc_percent: number | null;
  readonly command_min_kw: number | null;
  readonly command_max_kw: number | null;
  readonly held_by: ApiOrigin | null;
  readonly text: string;
}

export interface ApiCurtailed extends ApiOrigin {
  readonly kwh: number;
  /** Of the sum. */
  readonly quality: ApiQuality | null;
  readonly basis: ApiBasis | null;
  readonly parts: readonly { readonly quality: ApiQuality; readonly basis: ApiBasis; readonly kwh: number }[];
  /** The quality and basis in words. */
  readonly text: string | null;
}

/** A limit that an operator has announced, and that has not ended. */
export interface ApiScheduled extends ApiOrigin {
  readonly from_ms: number;
  readonly to_ms: number | null;
  readonly text: string;
}

export interface ApiAlarm {
  readonly code: string;
  readonly severity: 'warning' | 'fault';
  readonly subject: string;
  readonly cause: string;
  readonly meaning: string;
  readonly remedy: string;
  readonly since_ms: number;
}

/** `GET /api/status` */
export interface ApiStatus {
  readonly format: 1;
  readonly version: string;
  readonly site: string | null;
  readonly time_ms: number;
  readonly clock_synchronised: boolean;
  readonly uptime_s: number;
  readonly mode: 'boot' | 'run' | 'safe' | 'stop';
  readonly mode_cause: string | null;
  readonly mode_text: string;
  /** Whether control cycles complete. When false, the values below are old. */
  readonly healthy: boolean;
  readonly loop: { readonly cycles: number; readonly overruns: number; readonly failures: number };
  readonly power: ApiPower;
  readonly limits: Readonly<Record<LimitName, ApiLimit | null>>;
  /** One sentence for each limit in force. */
  readonly limits_text: readonly string[];
  /** What holds the plant back now. `by` is empty when nothing does. */
  readonly binding: { readonly by: readonly ApiOrigin[]; readonly text: string };
  readonly links: readonly ApiLink[];
  readonly ethernet: readonly { readonly port: string; readonly state: string }[];
  readonly assets: readonly ApiAsset[];
  /** The earliest first. */
  readonly schedule: readonly ApiScheduled[];
  /** Faults first, then the oldest first. */
  readonly alarms: readonly ApiAlarm[];
  /** Since the first start. */
  readonly curtailed: readonly ApiCurtailed[];
}

/** The limits have the sign of the power: `min_kw` is the export limit, as a negative number. */
export interface ApiPoint {
  readonly time_ms: number;
  readonly p_kw: number | null;
  readonly min_kw: number | null;
  readonly max_kw: number | null;
  /** What the generators were kept from producing. */
  readonly curtailed_kw: number | null;
  /** Null while no generator is held back. */
  readonly curtailed_quality: ApiQuality | null;
  readonly curtailed_basis: ApiBasis | null;
}

/** `GET /api/recent[?after=MS]` (ten minutes, a point a second) */
export interface ApiSeries {
  readonly format: 1;
  /** The oldest first. */
  readonly points: readonly ApiPoint[];
}

/** `GET /api/history?from=MS&to=MS[&points=N]`. A point has its step's mean power, extremes and tightest limits. */
export interface ApiHistory extends ApiSeries {
  /** Points that lie further apart than this have a gap between them. */
  readonly step_ms: number;
  readonly points: readonly (ApiPoint & { readonly lowest_kw: number | null; readonly highest_kw: number | null })[];
}

export interface ApiEvent {
  readonly time_ms: number;
  readonly kind: string;
  readonly text: string;
}

/** `GET /api/events?from=MS&to=MS` */
export interface ApiEvents {
  readonly format: 1;
  /** The oldest first. */
  readonly events: readonly ApiEvent[];
  /** True when older events of the range were left out. */
  readonly truncated: boolean;
}
