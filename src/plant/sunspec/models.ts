// Offsets count from a model's ID word, and points have the names of the SunSpec Alliance's information models.

import type { PointType } from './values.ts';

export interface ModelDefinition {
  readonly ids: readonly number[];
  readonly points: Readonly<Record<string, number>>;
  /** Of the points that are neither a uint16 nor a scale factor. */
  readonly types?: Readonly<Record<string, PointType>>;
}

export function typeOf({ types }: ModelDefinition, name: string): PointType {
  return types?.[name] ?? (name.endsWith('_SF') ? 'int16' : 'uint16');
}

export const COMMON = { ids: [1], points: { Mn: 2, Md: 18 } } as const;

export const INVERTER = {
  ids: [101, 102, 103],
  points: { W: 14, W_SF: 15, VAr: 20, VAr_SF: 21, St: 38 },
  types: { W: 'int16', VAr: 'int16' },
} as const;

export const FLOAT_INVERTER = {
  ids: [111, 112, 113],
  points: { W: 22, VAr: 28, St: 48 },
  types: { W: 'float32', VAr: 'float32' },
} as const;

export const NAMEPLATE = {
  ids: [120],
  points: { WRtg: 3, WRtg_SF: 4, VARtg: 5, VARtg_SF: 6, VArRtgQ1: 7, VArRtg_SF: 11 },
  types: { VArRtgQ1: 'int16' },
} as const;

export const BASIC_SETTINGS = {
  ids: [121],
  points: { WMax: 2, VAMax: 7, VArMaxQ1: 8, WMax_SF: 22, VAMax_SF: 26, VArMax_SF: 27 },
  types: { VArMaxQ1: 'int16' },
} as const;

export const CONTROLS = {
  ids: [123],
  points: {
    WMaxLimPct: 5,
    WMaxLimPct_WinTms: 6,
    WMaxLimPct_RvrtTms: 7,
    WMaxLimPct_RmpTms: 8,
    WMaxLim_Ena: 9,
    VArWMaxPct: 15,
    VArMaxPct: 16,
    VArPct_WinTms: 18,
    VArPct_RvrtTms: 19,
    VArPct_RmpTms: 20,
    VArPct_Mod: 21,
    VArPct_Ena: 22,
    WMaxLimPct_SF: 23,
    VArPct_SF: 25,
  },
  types: { VArWMaxPct: 'int16', VArMaxPct: 'int16' },
} as const;

export const STORAGE = {
  ids: [124],
  points: {
    WChaMax: 2,
    StorCtl_Mod: 5,
    ChaState: 8,
    OutWRte: 12,
    InWRte: 13,
    InOutWRte_WinTms: 14,
    InOutWRte_RvrtTms: 15,
    InOutWRte_RmpTms: 16,
    WChaMax_SF: 18,
    ChaState_SF: 22,
    InOutWRte_SF: 25,
  },
  types: { OutWRte: 'int16', InWRte: 'int16' },
} as const;

/** Models 202 to 204 call the voltages between phases PhVphAB and so on. */
export const METER = {
  ids: [201, 202, 203, 204],
  points: {
    AphA: 3,
    AphB: 4,
    AphC: 5,
    A_SF: 6,
    PhV: 7,
    PhVphA: 8,
    PhVphB: 9,
    PhVphC: 10,
    PPV: 11,
    PPVphAB: 12,
    PPVphBC: 13,
    PPVphCA: 14,
    V_SF: 15,
    Hz: 16,
    Hz_SF: 17,
    W: 18,
    W_SF: 22,
    VAR: 28,
    VAR_SF: 32,
  },
  types: {
    AphA: 'int16',
    AphB: 'int16',
    AphC: 'int16',
    PhV: 'int16',
    PhVphA: 'int16',
    PhVphB: 'int16',
    PhVphC: 'int16',
    PPV: 'int16',
    PPVphAB: 'int16',
    PPVphBC: 'int16',
    PPVphCA: 'int16',
    Hz: 'int16',
    W: 'int16',
    VAR: 'int16',
  },
} as const;

export const FLOAT_METER = {
  ids: [211, 212, 213, 214],
  points: {
    AphA: 4,
    AphB: 6,
    AphC: 8,
    PhV: 10,
    PhVphA: 12,
    PhVphB: 14,
    PhVphC: 16,
    PPV: 18,
    PPVphAB: 20,
    PPVphBC: 22,
    PPVphCA: 24,
    Hz: 26,
    W: 28,
    VAR: 44,
  },
  types: {
    AphA: 'float32',
    AphB: 'float32',
    AphC: 'float32',
    PhV: 'float32',
    PhVphA: 'float32',
    PhVphB: 'float32',
    PhVphC: 'float32',
    PPV: 'float32',
    PPVphAB: 'float32',
    PPVphBC: 'float32',
    PPVphCA: 'float32',
    Hz: 'float32',
    W: 'float32',
    VAR: 'float32',
  },
} as const;

/** In W/m², with no scale factor. Further sensors repeat these points. */
export const IRRADIANCE = { ids: [302], points: { GHI: 2, POAI: 3, OTI: 6 } } as const;

export const DER_MEASUREMENTS = {
  ids: [701],
  points: { InvSt: 4, W: 10, Var: 12, W_SF: 116, Var_SF: 119 },
  types: { W: 'int16', Var: 'int16' },
} as const;

export const DER_CAPACITY = {
  ids: [702],
  points: {
    WMaxRtg: 2,
    VAMaxRtg: 7,
    VarMaxInjRtg: 8,
    VarMaxAbsRtg: 9,
    WChaRteMaxRtg: 10,
    WDisChaRteMaxRtg: 11,
    WMax: 26,
    VAMax: 31,
    VarMaxInj: 32,
    VarMaxAbs: 33,
    WChaRteMax: 34,
    WDisChaRteMax: 35,
    W_SF: 45,
    VA_SF: 47,
    Var_SF: 48,
  },
} as const;

export const DER_CONTROLS = {
  ids: [704],
  points: {
    WMaxLimPctEna: 14,
    WMaxLimPct: 15,
    WMaxLimPctRvrt: 16,
    WMaxLimPctEnaRvrt: 17,
    WMaxLimPctRvrtTms: 18,
    WSetEna: 22,
    WSetMod: 23,
    WSet: 24,
    WSetRvrt: 26,
    WSetPct: 28,
    WSetPctRvrt: 29,
    WSetEnaRvrt: 30,
    WSetRvrtTms: 31,
    VarSetEna: 35,
    VarSetMod: 36,
    VarSet: 38,
    VarSetPct: 42,
    VarSetRvrtTms: 45,
    WMaxLimPct_SF: 54,
    WSet_SF: 55,
    WSetPct_SF: 56,
    VarSet_SF: 57,
    VarSetPct_SF: 58,
  },
  types: {
    WMaxLimPctRvrtTms: 'uint32',
    WSet: 'int32',
    WSetRvrt: 'int32',
    WSetPct: 'int16',
    WSetPctRvrt: 'int16',
    WSetRvrtTms: 'uint32',
    VarSet: 'int32',
    VarSetPct: 'int16',
    VarSetRvrtTms: 'uint32',
  },
} as const;

export const DER_STORAGE = { ids: [713], points: { SoC: 4, Pct_SF: 8 } } as const;

export const BATTERY = {
  ids: [802],
  points: {
    WChaRteMax: 4,
    WDisChaRteMax: 5,
    SoC: 11,
    V: 34,
    AChaMax: 45,
    ADisChaMax: 46,
    WChaDisChaMax_SF: 54,
    SoC_SF: 56,
    V_SF: 59,
    AMax_SF: 62,
  },
} as const;
