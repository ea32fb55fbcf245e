import type { Constraint, Direction } from '../control/constraint.ts';
import type { Envelope } from '../control/envelope.ts';
import { BREAKER_CONTACT_FAILED } from './alarms.ts';
import type { ForcibleIo } from './forcible-io.ts';
import { type ContactParts, KeptContact } from './kept-contact.ts';

/**
 * The contact to one direction's breaker: closed while the assets may run, open during an emergency stop.
 * Its first state comes from a cycle, so a stored stop is never lifted for a moment. An orderly stop leaves it as it is.
 */
export class Breaker {
  private readonly contact: KeptContact;

  constructor(
    readonly direction: Direction,
    readonly terminal: string,
    private readonly parts: ContactParts & { readonly io: ForcibleIo },
  ) {
    this.contact = new KeptContact(terminal, BREAKER_CONTACT_FAILED, parts);
  }

  /** To the controller, a contact that an installer holds open is a stop: that direction is switched off. */
  constraints(): Constraint[] {
    if (!this.parts.io.isForcedOpen(this.terminal)) return [];
    return [{ kind: 'emergency-stop', direction: this.direction, source: 'console', reason: 'breaker held open' }];
  }

  follow({ stops }: Envelope): void {
    this.contact.set(stops[this.direction] === undefined);
  }

  settled(): Promise<void> {
    return this.contact.settled();
  }
}
