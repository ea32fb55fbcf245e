import { RtiOperator } from '../../../src/simulator/operators/rti-operator.ts';
import { RESTARTS } from '../faults.ts';
import { asClient, listeningFor } from './addresses.ts';
import { anyLimit, Book } from './book.ts';

const PORT = 102;
const REASON = 1;
const ENDING_A_SETPOINT = [...RESTARTS, 'rti cable', 'controller cable', 'corrupted frames'];

/** A Dutch operator's endpoint: setpoints, and the safe-mode setpoint that must be stored. */
export function rti(world, dice) {
  const operator = new RtiOperator(asClient(world, 'rti', PORT));
  const setpoint = new Book(world, 'rti setpoint', 0);
  const safe = new Book(world, 'rti safe setpoint', 0);
  let commissioned = false;

  let confirmedSinceMs = -Infinity;

  async function limit(percent) {
    const sentMs = world.clock.monotonicMs();
    const confirmed = await setpoint.send(percent, () => operator.limit({ percent }, REASON));
    if (confirmed) confirmedSinceMs = sentMs;
    return confirmed;
  }

  const mayBeSafe = () => world.faults.suffered(ENDING_A_SETPOINT, world.clock.monotonicMs() - confirmedSinceMs);
  const setSafe = () => safe.send(dice.between(1, 40), (percent) => operator.setSafeMode({ percent, fallbackS: 60 }));

  async function audit() {
    await operator.connected();
    commissioned ||= await setSafe();
    const shown = await operator.read('DWMX1$SP$WMaxSetPct$setMag$f');
    if (!commissioned || shown === undefined) return false;
    safe.audit(shown);
    return true;
  }

  return {
    interfaces: { rti: { ...listeningFor('rti', PORT), max_capacity_kw: world.ratedKw } },
    async act() {
      await audit();
      await (dice.chance(0.2) ? setSafe() : limit(anyLimit(dice, 10)));
    },
    release: async () => (await audit()) && limit(100),
    // After a restart or a lost link the safe setpoint rules, also where it is the looser one.
    netPercent: () => Math.max(setpoint.loosest, confirmedSinceMs < 0 || mayBeSafe() ? safe.loosest : 0),
  };
}
