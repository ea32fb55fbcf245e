import { VirtualClock } from '../../hal/virtual/clock.ts';
import { VirtualMachine } from '../../hal/virtual/machine.ts';
import { VirtualNetwork } from '../../hal/virtual/network.ts';
import { startPlant } from '../../src/plant/plant.ts';
import { assetSettings, meterSettings } from '../../src/plant/settings.ts';
import { recordedDiagnostics } from '../support/diagnostics.ts';

// Written out apart from the product's own table, so that a wrong offset in either shows.
const INVERTER = { length: 50, points: { W: 14, W_SF: 15, VAr: 20, VAr_SF: 21, St: 38 } };
const FLOAT_INVERTER = { length: 60, points: { W: 22, VAr: 28, St: 48 }, floats: ['W', 'VAr'] };
const FLOAT_METER = {
  length: 124,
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
  floats: [
    'AphA',
    'AphB',
    'AphC',
    'PhV',
    'PhVphA',
    'PhVphB',
    'PhVphC',
    'PPV',
    'PPVphAB',
    'PPVphBC',
    'PPVphCA',
    'Hz',
    'W',
    'VAR',
  ],
};
const METER = {
  length: 105,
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
};
// prettier-ignore
const MODELS = {
  1: { length: 66, points: {} },
  101: INVERTER, 102: INVERTER, 103: INVERTER,
  120: { length: 26, points: { WRtg: 3, WRtg_SF: 4, VARtg: 5, VARtg_SF: 6, VArRtgQ1: 7, VArRtg_SF: 11 } },
  121: { length: 30, points: { WMax: 2, VAMax: 7, VArMaxQ1: 8, WMax_SF: 22, VAMax_SF: 26, VArMax_SF: 27 } },
  123: { length: 24, points: {
    WMaxLimPct: 5, WMaxLimPct_WinTms: 6, WMaxLimPct_RvrtTms: 7, WMaxLim_Ena: 9, VArWMaxPct: 15, VArMaxPct: 16,
    VArPct_Mod: 21, VArPct_Ena: 22, WMaxLimPct_SF: 23, VArPct_SF: 25 } },
  124: { length: 24, points: {
    WChaMax: 2, StorCtl_Mod: 5, ChaState: 8, OutWRte: 12, InWRte: 13, InOutWRte_RvrtTms: 15,
    WChaMax_SF: 18, ChaState_SF: 22, InOutWRte_SF: 25 } },
  201: METER, 202: METER, 203: METER, 204: METER,
  111: FLOAT_INVERTER, 112: FLOAT_INVERTER, 113: FLOAT_INVERTER,
  211: FLOAT_METER, 212: FLOAT_METER, 213: FLOAT_METER, 214: FLOAT_METER,
  302: { length: 5, points: { GHI: 2, POAI: 3, DFI: 4, DNI: 5, OTI: 6 } },
  701: { length: 153, points: { InvSt: 4, W: 10, Var: 12, W_SF: 116, Var_SF: 119 } },
  // Two scale factors have another name here, to tell them from those of model 701.
  702: { length: 50, points: {
    WMaxRtg: 2, VarMaxInjRtg: 8, VarMaxAbsRtg: 9, WChaRteMaxRtg: 10, WDisChaRteMaxRtg: 11, WMax: 26,
    VAMaxRtg: 7, RatedVA_SF: 47, RatedW_SF: 45, RatedVar_SF: 48 } },
  704: { length: 65, points: {
    WMaxLimPctEna: 14, WMaxLimPct: 15, WMaxLimPctRvrt: 16, WMaxLimPctEnaRvrt: 17, WMaxLimPctRvrtTms: 18,
    WSetEna: 22, WSetMod: 23, WSet: 24, WSetRvrt: 26, WSetPct: 28, WSetPctRvrt: 29, WSetEnaRvrt: 30, WSetRvrtTms: 31,
    VarSetEna: 35, VarSetMod: 36, VarSet: 38, VarSetPct: 42, VarSetRvrtTms: 45,
    WMaxLimPct_SF: 54, WSet_SF: 55, WSetPct_SF: 56, VarSet_SF: 57, VarSetPct_SF: 58 },
    longs: ['WMaxLimPctRvrtTms', 'WSet', 'WSetRvrt', 'WSetRvrtTms', 'VarSet', 'VarSetRvrtTms'] },
  713: { length: 7, points: { SoC: 4, Pct_SF: 8 } },
  802: { length: 62, points: {
    WChaRteMax: 4, WDisChaRteMax: 5, SoC: 11, V: 34, AChaMax: 45, ADisChaMax: 46,
    WChaDisChaMax_SF: 54, SoC_SF: 56, V_SF: 59, AMax_SF: 62 } },
};

/** Registers behind Modbus PDUs, with switches for the quirks of real devices. */
export class MockDevice {
  registers = new Map();
  addresses = {};
  /** The points of two registers, as 'float' or 'long'. */
  wide = {};
  maxRead = 125;
  /** Accepted writes, as [point, signed value]. */
  writes = [];
  /** Write requests that came, whatever became of them. */
  writeRequests = 0;
  reads = [];
  functions = [3, 6, 16];
  silent = false;
  ignoresUnknown = false;
  unreadable = new Set();
  unwritable = new Set();
  /** Points whose writes are confirmed and dropped. */
  deaf = new Set();
  written = () => undefined;

  constructor(ids = [], values = {}, base = 40000) {
    this.layOut(ids, values, base);
  }

  layOut(ids, values, base = 40000) {
    const words = [0x5375, 0x6e53];
    for (const id of ids) {
      const { length, points, floats = [], longs = [] } = MODELS[id] ?? { length: 7, points: {} };
      for (const [name, offset] of Object.entries(points)) this.addresses[name] = base + words.length + offset;
      for (const name of floats) this.wide[name] = 'float';
      for (const name of longs) this.wide[name] = 'long';
      words.push(id, length, ...Array(length).fill(0));
    }
    this.registers = new Map([...words, 0xffff, 0].map((word, index) => [base + index, word]));
    this.set(values);
  }

  set(values) {
    for (const [name, value] of Object.entries(values)) {
      if (!(name in this.addresses)) continue;
      const bytes = Buffer.alloc(4);
      if (this.wide[name] === 'float') bytes.writeFloatBE(value);
      else bytes.writeInt32BE(value | 0);
      const words = [bytes.readUInt16BE(0), bytes.readUInt16BE(2)].slice(this.wide[name] ? 0 : 1);
      words.forEach((word, index) => this.registers.set(this.addresses[name] + index, word));
    }
  }

  get(name) {
    const high = this.registers.get(this.addresses[name]) << 16;
    return this.wide[name] ? high | this.registers.get(this.addresses[name] + 1) : high >> 16;
  }

  answer(pdu) {
    const [code, address] = [pdu[0], pdu.readUInt16BE(1)];
    const refuse = (exception) => (this.ignoresUnknown ? undefined : Buffer.of(code | 0x80, exception));
    if (this.silent) return undefined;
    if (!this.functions.includes(code)) return refuse(1);
    const span = Array.from({ length: code === 6 ? 1 : pdu.readUInt16BE(3) }, (_, index) => address + index);
    if (span.some((at) => !this.registers.has(at))) return refuse(2);
    if (code === 3) {
      if (span.length > this.maxRead || span.some((at) => this.unreadable.has(at))) return refuse(2);
      this.reads.push(span);
      const words = span.map((at) => this.registers.get(at));
      return Buffer.of(3, 2 * span.length, ...words.flatMap((word) => [word >> 8, word & 0xff]));
    }
    this.writeRequests += 1;
    const nameAt = (at) =>
      Object.keys(this.addresses).find(
        (name) => this.addresses[name] === at || (this.wide[name] && this.addresses[name] === at - 1),
      );
    const names = [...new Set(span.map(nameAt))];
    if (names.some((name) => this.unwritable.has(name))) return refuse(3);
    const before = names.map((name) => this.get(name));
    span.forEach((at, index) => this.registers.set(at, pdu.readUInt16BE(code === 6 ? 3 : 6 + 2 * index)));
    names.forEach((name, index) => {
      this.writes.push([name, this.get(name)]);
      if (this.deaf.has(name)) this.set({ [name]: before[index] });
    });
    this.written(names);
    return pdu.subarray(0, 5);
  }
}

/** 100 kW, delivering 80 kW, with limits in steps of 0.1 %. */
// prettier-ignore
export const INVERTER_VALUES = {
  W: 8000, W_SF: 1, WRtg: 100, WRtg_SF: 3, VArRtgQ1: 50, VArRtg_SF: 3, WMax: 100, WMax_SF: 3,
  WMaxLimPct: 1000, WMaxLimPct_SF: -1, VArPct_SF: -1,
};
export const inverter = (values = {}, ids = [1, 103, 120, 121, 123], base = 40000) =>
  new MockDevice(ids, { ...INVERTER_VALUES, ...values }, base);

/** The same inverter with the models of the 700 series. */
export const derInverter = (values = {}, ids = [1, 701, 702, 703, 704, 713]) =>
  new MockDevice(ids, {
    InvSt: 3,
    W: 8000,
    W_SF: 1,
    WMaxRtg: 100,
    WMax: 0xffff,
    RatedW_SF: 3,
    VarMaxInjRtg: 50,
    VarMaxAbsRtg: 40,
    RatedVar_SF: 3,
    WMaxLimPct: 1000,
    WMaxLimPctRvrt: 1000,
    WMaxLimPct_SF: -1,
    WSetPct_SF: -1,
    VarSetPct_SF: -1,
    ...values,
  });

export const battery = (values = {}) =>
  inverter(
    { WChaMax: 100, WChaMax_SF: 3, ChaState: 555, ChaState_SF: -1, OutWRte: 100, InWRte: 100, ...values },
    [1, 103, 120, 121, 123, 124],
  );

export const meter = (values = {}, id = 203) =>
  new MockDevice([1, id], {
    W: -500,
    W_SF: 2,
    VAR: 120,
    VAR_SF: 2,
    PPV: 4000,
    V_SF: -1,
    Hz: 5001,
    Hz_SF: -2,
    ...values,
  });

export const GATEWAY_IP = '10.0.0.2';

/** A meter at unit 1 and assets from unit 2 on, all behind one endpoint of a virtual network unless `meterApart`. */
export async function bench({
  assets = [],
  others = [],
  meter: meterDevice = meter(),
  asset = {},
  meterKeys = {},
  listening = true,
  replyMs = () => 0,
  meterApart = false,
}) {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const machine = new VirtualMachine(clock, network, '10.0.0.1');
  const units = [undefined, meterDevice, ...assets, ...others];
  let listener;
  const site = {
    clock,
    network,
    ...recordedDiagnostics(clock),
    plant: undefined,
    settings: undefined,
    connections: 0,
    sampled: 0,
    async listen() {
      const acceptor =
        (freeAtMs = 0) =>
        (connection) => {
          site.connections += 1;
          const answer = (frame) => {
            const pdu = units[frame[6]].answer(frame.subarray(7));
            if (pdu) connection.write(Buffer.of(frame[0], frame[1], 0, 0, 0, pdu.length + 1, frame[6], ...pdu));
          };
          // One request at a time, whichever connection it came on.
          const data = (frame) => {
            const nowMs = clock.monotonicMs();
            freeAtMs = Math.max(freeAtMs, nowMs) + replyMs(frame[6]);
            if (freeAtMs === nowMs) answer(frame);
            else clock.after(freeAtMs - nowMs, () => answer(frame));
          };
          connection.receive({ data, closed: () => undefined });
        };
      listener = await clock.until(network.host(GATEWAY_IP).listen({ host: GATEWAY_IP, port: 502 }, acceptor()));
      if (meterApart) await clock.until(network.host(GATEWAY_IP).listen({ host: GATEWAY_IP, port: 503 }, acceptor()));
    },
    unlisten: () => clock.until(listener.close()),
    boot() {
      const at = (unit) => ({ profile: 'sunspec', modbus: `tcp://${GATEWAY_IP}/${unit}` });
      site.settings = {
        meter: meterSettings.parse({
          ...at(1),
          ...(meterApart && { modbus: `tcp://${GATEWAY_IP}:503/1` }),
          ...meterKeys,
        }),
        assets: assets.map((_, index) =>
          assetSettings.parse({ name: `asset ${index}`, category: 'solar', rated_kw: 100, ...at(index + 2), ...asset }),
        ),
        maxMeterKw: 10_000,
      };
      const { log, alarms, settings } = site;
      site.plant = startPlant(settings, { hal: machine.boot(), log, alarms, sampled: () => (site.sampled += 1) });
    },
    restart() {
      machine.cutPower();
      site.boot();
    },
    /** Applies the command to every asset each 100 ms, as the main loop does. */
    async hold(command, ms = 100) {
      for (let passed = 0; passed < ms; passed += 100) {
        site.plant.apply(assets.map(() => command));
        await clock.advance(100);
      }
    },
    meter: () => site.plant.readings().meter,
    asset: (index = 0) => site.plant.readings().assets[index],
  };
  if (listening) await site.listen();
  site.boot();
  await clock.advance(150);
  return site;
}

export const limit = (kw, qKvar = undefined) => ({ minKw: -kw, maxKw: 0, qKvar });
