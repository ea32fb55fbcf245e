import type { Disturbance } from '../../plant/roster.ts';
import { sourceInWords } from '../../service/in-words.ts';
import type { LinkChange, SiteChanges } from './site-changes.ts';

export const LEAVES_SAFE_MODE = 'Safe mode ends. Control starts afresh, and the plant may run up to its stored limits.';

/** A sentence for each way in which the plant or an operator will notice the changes. */
export function disturbancesOf(changes: SiteChanges): string[] {
  const { board, links, devices, newAssets, breakers, ratings, steering, emsRegisters } = changes;
  return [
    board &&
      'The board changes. Its outputs go to their state at stop, which may open a breaker, and every device is ' +
        'looked for anew. The plant may be held lower meanwhile.',
    ...devices.map(ofDevice),
    ...newAssets.map(
      (name) => `Asset ${name} is new to the controller. The others may be held lower until it answers.`,
    ),
    ratings && 'The contract or the rated power changes. Limits that refer to it move with it.',
    steering && 'The settings that steer the assets change. Assets may move to other limits or setpoints.',
    ...breakers.map(
      (direction) =>
        `The ${direction} breaker's contact changes. An old one stays as it is, and no emergency stop opens it. ` +
        'A new one closes, unless a stop is in force.',
    ),
    ...links.map(ofLink),
    emsRegisters && "Assets change places in the EMS's Modbus map. The EMS must follow, or it steers the wrong asset.",
  ].filter((sentence) => typeof sentence === 'string');
}

function ofDevice({ role, name, effect }: Disturbance): string {
  if (role === 'meter') return 'The meter is looked for anew. The plant may be held lower until it answers.';
  if (role !== 'asset') {
    return effect === 'dropped'
      ? `The ${name} is no longer read.`
      : `The ${name} has no reading until it is found anew.`;
  }
  return effect === 'dropped'
    ? `Asset ${name} is no longer steered. It keeps its last command, or falls back by its own timer.`
    : `Asset ${name} is looked for anew. The others may be held lower until it answers.`;
}

function ofLink({ name, effect }: LinkChange): string {
  const link = `The link with ${sourceInWords(name)}`;
  if (effect === 'restarted') return `${link} drops and starts again. Any limit that it has set keeps holding.`;
  if (effect === 'removed') return `${link} ends, and with it any limit that it has set, once the commit is kept.`;
  return `${link} starts. Any limit that is stored for it, or that its rules set at a start, applies at once.`;
}
