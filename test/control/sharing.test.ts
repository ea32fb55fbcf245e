import { describe, expect, test } from 'vitest';
import {
  asset,
  consumptionLimit,
  emergencyStop,
  exportLimit,
  importLimit,
  productionLimit,
  reactiveBand,
  settledLoop,
} from '../support/closed-loop.ts';

const solar = asset('solar', 1000);
const battery = (more) => asset('storage', 400, more);
const powers = (loop, ...names) => names.map((name) => Math.round(loop.kw(name) / 10) * 10 + 0);

describe('the order', () => {
  const mixed = [asset('other', 300), asset('chp', 500, { lagMs: 1000 }), solar, asset('wind', 1000, { lagMs: 1000 })];

  test.each([
    [2700, [-200, -500, -1000, -1000]],
    [2200, [0, -200, -1000, -1000]],
    [1200, [0, 0, -600, -600]],
  ])('at %d kW, other production gives way first, then CHP, renewables last', (limitKw, expected) => {
    const loop = settledLoop({ assets: mixed }, [exportLimit(limitKw)]);
    expect(powers(loop, 'other', 'chp', 'solar', 'wind')).toEqual(expected);
  });

  test('priorities in the site file overrule it', () => {
    const chp = asset('chp', 500, { lagMs: 1000, settings: { priority: 90 } });
    expect(powers(settledLoop({ assets: [chp, solar] }, [exportLimit(800)]), 'chp', 'solar')).toEqual([-500, -300]);
  });

  test('solar in the dark takes nothing from the CHP', () => {
    const loop = settledLoop({ assets: [asset('chp', 500, { lagMs: 1000 }), solar], sun: 0 }, [exportLimit(400)]);
    expect(loop.exportKw).toBeNear(400, 2);
  });

  test('on offtake, storage helps first, then loads are shed, and vehicles last', () => {
    const assets = [battery(), asset('load', 300), asset('ev', 300)];
    const loop = settledLoop({ assets, loadKw: 500 }, [importLimit(900)]);
    expect(powers(loop, 'storage', 'load', 'ev')).toEqual([-200, 300, 300]);
    loop.constraints = [importLimit(300)];
    loop.run(30);
    expect(powers(loop, 'storage', 'load', 'ev')).toEqual([-400, 0, 200]);
  });

  test('what a shaded asset cannot deliver goes to the others, and comes back without an overshoot', () => {
    const loop = settledLoop({ assets: [solar, asset('solar', 1000, { name: 'east', availableKw: 200 })] }, [
      exportLimit(1000),
    ]);
    expect(loop.exportKw).toBeNear(1000, 3);
    loop.physics.machine('east').fixedAvailableKw = 1000;
    expect(loop.run(120).highest).toBeLessThan(1020);
    expect(powers(loop, 'solar', 'east')).toEqual([-500, -500]);
  });
});

describe('storage', () => {
  test.each([
    ['net', exportLimit],
    ['asset', productionLimit],
  ])('absorbs under a %s limit before renewables are curtailed', (_, limit) => {
    const loop = settledLoop({ assets: [solar, battery()] }, [limit(700)]);
    expect(powers(loop, 'solar', 'storage')).toEqual([-1000, 300]);
    loop.constraints = [limit(200)];
    loop.run(30);
    expect(powers(loop, 'solar', 'storage')).toEqual([-600, 400]);
    loop.constraints = [];
    loop.run(30);
    expect(powers(loop, 'solar', 'storage')).toEqual([-1000, 0]);
  });

  test('hands over in time as it fills up', () => {
    const loop = settledLoop({ assets: [solar, battery({ socPercent: 92 })] }, [exportLimit(600)]);
    expect(loop.run(900).highest).toBeLessThan(614);
    expect(loop.physics.machine('storage').socPercent).toBeNear(95, 0.05);
    expect(loop.exportKw).toBeNear(600, 5);
  });

  test('is not charged from the grid at night', () => {
    const loop = settledLoop({ assets: [solar, battery()], sun: 0 }, [exportLimit(0)]);
    expect(loop.run(120, () => loop.kw('storage')).highest).toBeLessThan(1);
  });

  test.each([
    ['the constraint forbids raising consumption', [exportLimit(700, { forbidsAbsorbing: true })]],
    ['consumption is stopped', [exportLimit(700), emergencyStop('consumption')]],
  ])('does not absorb when %s', (_, constraints) => {
    expect(powers(settledLoop({ assets: [solar, battery()] }, constraints), 'solar', 'storage')).toEqual([-700, 0]);
  });

  test('is not emptied below its lowest charge', () => {
    const loop = settledLoop({ assets: [battery({ socPercent: 10 }), asset('load', 300)], loadKw: 100 }, [
      importLimit(200),
    ]);
    expect(powers(loop, 'storage', 'load')).toEqual([0, 100]);
  });

  test('takes no more than the device says it can', () => {
    const loop = settledLoop({ assets: [solar, battery({ reports: { maxChargeKw: 100 } })] }, [exportLimit(600)]);
    expect(powers(loop, 'solar', 'storage')).toEqual([-700, 100]);
  });
});

describe('minimum power', () => {
  test('a CHP runs at its minimum or more, or not at all', () => {
    const loop = settledLoop({ assets: [asset('chp', 500, { lagMs: 1000, settings: { min_kw: 250 } })] }, [
      exportLimit(260),
    ]);
    expect(loop.exportKw).toBeNear(260, 2);
    loop.constraints = [exportLimit(240)];
    loop.run(20);
    expect(loop.exportKw).toBeNear(0, 1);
  });

  test('an on/off load that does not fit leaves its share to others, and rests before it restarts', () => {
    const boiler = asset('load', 300, { name: 'boiler', settings: { min_kw: 300, min_off_s: 120 } });
    const loop = settledLoop({ assets: [boiler, asset('load', 300)] }, [importLimit(400)]);
    expect(powers(loop, 'boiler', 'load')).toEqual([300, 100]);
    loop.constraints = [importLimit(250)];
    loop.run(20);
    expect(powers(loop, 'boiler', 'load')).toEqual([0, 250]);
    loop.constraints = [];
    expect(loop.run(95, () => loop.kw('boiler')).highest).toBeLessThan(1);
    loop.run(15);
    expect(powers(loop, 'boiler', 'load')).toEqual([300, 300]);
  });
});

describe('wishes', () => {
  const wishing = (options, wishes, constraints) => {
    const loop = settledLoop(options, constraints);
    loop.wishes = new Map(Object.entries(wishes));
    loop.run(40);
    return loop;
  };

  test.each([300, -300])('storage runs at a wished %d kW', (powerKw) => {
    expect(wishing({ assets: [solar, battery()] }, { storage: { powerKw } }).kw('storage')).toBeNear(powerKw, 1);
  });

  test('curtailment is granted and named', () => {
    const loop = wishing({ assets: [solar] }, { solar: { maxProductionKw: 100 } });
    expect([Math.round(loop.exportKw), loop.of('solar').heldBy.source]).toEqual([100, 'ems']);
  });

  test('discharging yields to a limit on injection', () => {
    const loop = wishing({ assets: [solar, battery()] }, { storage: { powerKw: -400 } }, [exportLimit(1100)]);
    expect(powers(loop, 'solar', 'storage')).toEqual([-1000, -100]);
  });

  test("charging yields to a limit on the assets' consumption", () => {
    const loop = wishing({ assets: [solar, battery()], sun: 0.1 }, { storage: { powerKw: 400 } }, [
      consumptionLimit(0),
    ]);
    expect(powers(loop, 'solar', 'storage')).toEqual([-100, 100]);
  });

  test('curtailment yields to a limit on offtake', () => {
    const loop = wishing({ assets: [solar], loadKw: 800 }, { solar: { maxProductionKw: 0 } }, [importLimit(500)]);
    expect(loop.physics.netKw).toBeNear(500, 5);
  });

  test('idle storage yields to a limit on offtake that nothing else can meet', () => {
    const loop = wishing({ assets: [battery()], loadKw: 700 }, { storage: { powerKw: 0 } }, [importLimit(500)]);
    expect(loop.physics.netKw).toBeNear(500, 5);
  });
});

describe('reactive power', () => {
  const local = (reactive, more) => settledLoop({ assets: [solar], control: { reactive }, ...more });

  test('a fixed power factor holds at the meter', () => {
    const { physics } = local({ power_factor: 0.98, power_factor_is: 'capacitive' }, { loadKw: 200, loadKvar: 60 });
    expect(physics.netKvar).toBeNear(-162.4, 2);
  });

  test.each([
    [0.1, 0],
    [0.4, 50],
    [1, 100],
  ])('Q(P) at a sun of %d gives %d kvar', (sun, kvar) => {
    const q_of_p = [
      { p_percent: 20, q_percent: 0 },
      { p_percent: 60, q_percent: 10 },
    ];
    expect(local({ q_of_p }, { sun }).physics.netKvar).toBeNear(kvar, 2);
  });

  test('a steep Q(U) on a weak grid settles on its curve', () => {
    const loop = local({
      q_of_u: [
        { voltage_v: 10_500, q_percent: 0 },
        { voltage_v: 10_600, q_percent: 30 },
      ],
    });
    const { lowest, highest } = loop.run(60, () => loop.physics.netKvar);
    expect(highest - lowest).toBeLessThan(2);
    expect(loop.physics.netKvar).toBeNear((loop.physics.voltageV - 10_500) * 3, 2);
  });

  test("an operator's band replaces the local curve", () => {
    const loop = settledLoop({ assets: [solar], control: { reactive: { power_factor: 0.95 } } }, [reactiveBand(-100)]);
    expect(loop.physics.netKvar).toBeNear(-100, 2);
  });

  test('what one asset does not give, another does', () => {
    const loop = settledLoop({ assets: [solar, asset('wind', 1000)] });
    loop.distort = (name, command) => (name === 'solar' ? { ...command, qKvar: 0 } : command);
    loop.constraints = [reactiveBand(300)];
    loop.run(40);
    expect(loop.physics.netKvar).toBeNear(300, 5);
  });

  test('an asset that wakes does not overshoot the target', () => {
    const loop = settledLoop({ assets: [solar] }, [reactiveBand(100)]);
    loop.physics.breakers.production = false;
    loop.run(60);
    loop.physics.breakers.production = true;
    expect(loop.run(30, () => loop.physics.netKvar).highest).toBeLessThan(110);
    expect(loop.physics.netKvar).toBeNear(100, 2);
  });

  test.each([
    ['gives only 80 % of what it is asked', {}],
    ['does not even report its Q', { reports: { qKvar: undefined } }],
  ])('the meter still agrees when the asset %s', (_, more) => {
    const loop = settledLoop({ assets: [asset('solar', 1000, more)], loadKvar: 40 });
    loop.distort = (_name, command) => ({ ...command, qKvar: 0.8 * (command.qKvar ?? 0) });
    loop.constraints = [reactiveBand(200)];
    // One that reports no Q shows its shortfall only at the meter, once the longest delay is over.
    loop.run(90);
    expect(loop.physics.netKvar).toBeNear(200, 3);
  });

  test('active power makes room for it inside the contracted kVA', () => {
    const loop = settledLoop({ assets: [solar], site: { capacity_kva: 1000 } }, [reactiveBand(280)]);
    expect([Math.round(loop.physics.netKvar), loop.of('solar').heldBy.reason]).toEqual([280, 'contracted kVA']);
    expect(loop.exportKw).toBeNear(960, 3);
  });
});
