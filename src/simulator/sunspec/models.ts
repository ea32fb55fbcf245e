// The SunSpec Alliance's information models, as runs of points in register order. The plant's driver has a layout
// of its own, on purpose: each checks the other.

export type PointType =
  'uint16' | 'int16' | 'uint32' | 'int32' | 'acc32' | 'acc64' | 'bitfield32' | `string${4 | 8 | 16}`;

export interface Model {
  readonly id: number;
  /** Names are separated by spaces. Enumerations and 16-bit fields count as uint16, scale factors and pads as int16. */
  readonly runs: readonly (readonly [PointType, string])[];
}

export const COMMON: Model = {
  id: 1,
  runs: [
    ['string16', 'Mn Md'],
    ['string8', 'Opt Vr'],
    ['string16', 'SN'],
    ['uint16', 'DA'],
    ['int16', 'Pad'],
  ],
};

export const INVERTER: Model = {
  id: 103,
  runs: [
    ['uint16', 'A AphA AphB AphC'],
    ['int16', 'A_SF'],
    ['uint16', 'PPVphAB PPVphBC PPVphCA PhVphA PhVphB PhVphC'],
    ['int16', 'V_SF W W_SF'],
    ['uint16', 'Hz'],
    ['int16', 'Hz_SF VA VA_SF VAr VAr_SF PF PF_SF'],
    ['acc32', 'WH'],
    ['int16', 'WH_SF'],
    ['uint16', 'DCA'],
    ['int16', 'DCA_SF'],
    ['uint16', 'DCV'],
    ['int16', 'DCV_SF DCW DCW_SF TmpCab TmpSnk TmpTrns TmpOt Tmp_SF'],
    ['uint16', 'St StVnd'],
    ['bitfield32', 'Evt1 Evt2 EvtVnd1 EvtVnd2 EvtVnd3 EvtVnd4'],
  ],
};

export const NAMEPLATE: Model = {
  id: 120,
  runs: [
    ['uint16', 'DERTyp WRtg'],
    ['int16', 'WRtg_SF'],
    ['uint16', 'VARtg'],
    ['int16', 'VARtg_SF VArRtgQ1 VArRtgQ2 VArRtgQ3 VArRtgQ4 VArRtg_SF'],
    ['uint16', 'ARtg'],
    ['int16', 'ARtg_SF PFRtgQ1 PFRtgQ2 PFRtgQ3 PFRtgQ4 PFRtg_SF'],
    ['uint16', 'WHRtg'],
    ['int16', 'WHRtg_SF'],
    ['uint16', 'AhrRtg'],
    ['int16', 'AhrRtg_SF'],
    ['uint16', 'MaxChaRte'],
    ['int16', 'MaxChaRte_SF'],
    ['uint16', 'MaxDisChaRte'],
    ['int16', 'MaxDisChaRte_SF Pad'],
  ],
};

export const SETTINGS: Model = {
  id: 121,
  runs: [
    ['uint16', 'WMax VRef'],
    ['int16', 'VRefOfs'],
    ['uint16', 'VMax VMin VAMax'],
    ['int16', 'VArMaxQ1 VArMaxQ2 VArMaxQ3 VArMaxQ4'],
    ['uint16', 'WGra'],
    ['int16', 'PFMinQ1 PFMinQ2 PFMinQ3 PFMinQ4'],
    ['uint16', 'VArAct ClcTotVA MaxRmpRte ECPNomHz ConnPh'],
    ['int16', 'WMax_SF VRef_SF VRefOfs_SF VMinMax_SF VAMax_SF VArMax_SF WGra_SF PFMin_SF MaxRmpRte_SF ECPNomHz_SF'],
  ],
};

export const STATUS: Model = {
  id: 122,
  runs: [
    ['uint16', 'PVConn StorConn ECPConn'],
    ['acc64', 'ActWh ActVAh ActVArhQ1 ActVArhQ2 ActVArhQ3 ActVArhQ4'],
    ['int16', 'VArAval VArAval_SF'],
    ['uint16', 'WAval'],
    ['int16', 'WAval_SF'],
    ['bitfield32', 'StSetLimMsk StActCtl'],
    ['string4', 'TmSrc'],
    ['uint32', 'Tms'],
    ['uint16', 'RtSt Ris'],
    ['int16', 'Ris_SF'],
  ],
};

export const CONTROLS: Model = {
  id: 123,
  runs: [
    ['uint16', 'Conn_WinTms Conn_RvrtTms Conn'],
    ['uint16', 'WMaxLimPct WMaxLimPct_WinTms WMaxLimPct_RvrtTms WMaxLimPct_RmpTms WMaxLim_Ena'],
    ['int16', 'OutPFSet'],
    ['uint16', 'OutPFSet_WinTms OutPFSet_RvrtTms OutPFSet_RmpTms OutPFSet_Ena'],
    ['int16', 'VArWMaxPct VArMaxPct VArAvalPct'],
    ['uint16', 'VArPct_WinTms VArPct_RvrtTms VArPct_RmpTms VArPct_Mod VArPct_Ena'],
    ['int16', 'WMaxLimPct_SF OutPFSet_SF VArPct_SF'],
  ],
};

export const STORAGE: Model = {
  id: 124,
  runs: [
    ['uint16', 'WChaMax WChaGra WDisChaGra StorCtl_Mod VAChaMax MinRsvPct ChaState StorAval InBatV ChaSt'],
    ['int16', 'OutWRte InWRte'],
    ['uint16', 'InOutWRte_WinTms InOutWRte_RvrtTms InOutWRte_RmpTms ChaGriSet'],
    ['int16', 'WChaMax_SF WChaDisChaGra_SF VAChaMax_SF MinRsvPct_SF ChaState_SF StorAval_SF InBatV_SF InOutWRte_SF'],
  ],
};

const withPhases = (...totals: string[]): string =>
  totals.map((total) => `${total} ${total}PhA ${total}PhB ${total}PhC`).join(' ');

export const METER: Model = {
  id: 203,
  runs: [
    ['int16', 'A AphA AphB AphC A_SF PhV PhVphA PhVphB PhVphC PPV PhVphAB PhVphBC PhVphCA V_SF Hz Hz_SF'],
    ['int16', 'W WphA WphB WphC W_SF VA VAphA VAphB VAphC VA_SF VAR VARphA VARphB VARphC VAR_SF'],
    ['int16', 'PF PFphA PFphB PFphC PF_SF'],
    ['acc32', withPhases('TotWhExp', 'TotWhImp')],
    ['int16', 'TotWh_SF'],
    ['acc32', withPhases('TotVAhExp', 'TotVAhImp')],
    ['int16', 'TotVAh_SF'],
    ['acc32', withPhases('TotVArhImpQ1', 'TotVArhImpQ2', 'TotVArhExpQ3', 'TotVArhExpQ4')],
    ['int16', 'TotVArh_SF'],
    ['bitfield32', 'Evt'],
  ],
};

export const DER_CONTROLS: Model = {
  id: 704,
  runs: [
    ['uint16', 'PFWInjEna PFWInjEnaRvrt'],
    ['uint32', 'PFWInjRvrtTms PFWInjRvrtRem'],
    ['uint16', 'PFWAbsEna PFWAbsEnaRvrt'],
    ['uint32', 'PFWAbsRvrtTms PFWAbsRvrtRem'],
    ['uint16', 'WMaxLimPctEna WMaxLimPct WMaxLimPctRvrt WMaxLimPctEnaRvrt'],
    ['uint32', 'WMaxLimPctRvrtTms WMaxLimPctRvrtRem'],
    ['uint16', 'WSetEna WSetMod'],
    ['int32', 'WSet WSetRvrt'],
    ['int16', 'WSetPct WSetPctRvrt'],
    ['uint16', 'WSetEnaRvrt'],
    ['uint32', 'WSetRvrtTms WSetRvrtRem'],
    ['uint16', 'VarSetEna VarSetMod VarSetPri'],
    ['int32', 'VarSet VarSetRvrt'],
    ['int16', 'VarSetPct VarSetPctRvrt'],
    ['uint16', 'VarSetEnaRvrt'],
    ['uint32', 'VarSetRvrtTms VarSetRvrtRem'],
    ['uint16', 'WRmp WRmpRef VarRmp AntiIslEna'],
    ['int16', 'PF_SF WMaxLimPct_SF WSet_SF WSetPct_SF VarSet_SF VarSetPct_SF'],
    ['uint16', 'PFWInj.PF PFWInj.Ext PFWInjRvrt.PF PFWInjRvrt.Ext PFWAbs.PF PFWAbs.Ext PFWAbsRvrt.PF PFWAbsRvrt.Ext'],
  ],
};

export const DER_STORAGE: Model = {
  id: 713,
  runs: [
    ['uint16', 'WHRtg WHAvail SoC SoH Sta'],
    ['int16', 'WH_SF Pct_SF'],
  ],
};

export const BATTERY: Model = {
  id: 802,
  runs: [
    ['uint16', 'AHRtg WHRtg WChaRteMax WDisChaRteMax DisChaRte SoCMax SoCMin SocRsvMax SoCRsvMin SoC DoD SoH'],
    ['uint32', 'NCyc'],
    ['uint16', 'ChaSt LocRemCtl Hb CtrlHb AlmRst Typ State StateVnd'],
    ['uint32', 'WarrDt'],
    ['bitfield32', 'Evt1 Evt2 EvtVnd1 EvtVnd2'],
    ['uint16', 'V VMax VMin CellVMax CellVMaxStr CellVMaxMod CellVMin CellVMinStr CellVMinMod CellVAvg'],
    ['int16', 'A'],
    ['uint16', 'AChaMax ADisChaMax'],
    ['int16', 'W'],
    ['uint16', 'ReqInvState'],
    ['int16', 'ReqW'],
    ['uint16', 'SetOp SetInvState'],
    ['int16', 'AHRtg_SF WHRtg_SF WChaDisChaMax_SF DisChaRte_SF SoC_SF DoD_SF SoH_SF V_SF CellV_SF A_SF AMax_SF W_SF'],
  ],
};
