import type { Clock } from '../../../hal/clock.ts';
import type { Constraint } from '../../control/constraint.ts';
import type { Log } from '../../diagnostics/log.ts';
import type { CommandReceived } from '../../diagnostics/received-command.ts';
import { constraintsOf, type Terms } from './constraints.ts';
import { isValidLimit, type Limit } from './limit.ts';
import { type Mode, modeAtStart, nextMode, type Setpoint } from './modes.ts';
import { afterReason, isValidReason, pairSetpoint, type WaitingReason } from './reason.ts';
import type { SafeSettingsBook } from './safe-settings-book.ts';
import { isValidSetting, type SafeSetting, type SafeSettings } from './safe-settings.ts';

export interface EndpointOptions {
  readonly clock: Clock;
  readonly log: Log;
  readonly commandReceived?: CommandReceived;
  readonly terms: Terms;
  readonly book: SafeSettingsBook;
  /** The mode to go on in, when only the interface has restarted. */
  readonly mode?: Mode;
  /** Told whenever the mode, the settings or the constraints may have changed. */
  readonly changed: () => void;
}

/** What the operator's messages and the passing of time do to the mode. It knows nothing of IEC 61850. */
export class CustomerEndpoint {
  private current: Mode;
  private linked = false;
  private reason?: WaitingReason;

  constructor(private readonly options: EndpointOptions) {
    this.current = options.mode ?? modeAtStart(options.book.settled);
  }

  get mode(): Mode {
    return this.current;
  }

  get linkUp(): boolean {
    return this.linked;
  }

  get safeSettings(): SafeSettings {
    return this.options.book.settled;
  }

  constraints(): Constraint[] {
    const { book, terms } = this.options;
    return constraintsOf(this.current, book.settled, book.waitingLimits, terms);
  }

  setLink(up: boolean): void {
    this.linked = up;
    this.step();
  }

  /** Lets WMaxFto run. Each cycle calls it, so a fallback time of any length needs no timer. */
  tick(): void {
    if (this.current.kind === 'operational' && !this.linked) this.step();
  }

  receiveReason(code: number): 'accepted' | 'out-of-range' {
    this.reason = afterReason(this.reason, code, this.options.clock.monotonicMs());
    this.tell('reason', `${code}`, isValidReason(code) ? undefined : 'it is not from 0 to 9999');
    if (isValidReason(code)) return 'accepted';
    this.options.log.warn('reason disregarded', { reason: code, cause: 'it is not from 0 to 9999' });
    return 'out-of-range';
  }

  /** Rules i and j. Whatever becomes of a setpoint, it has used up the reason (h). */
  receiveSetpoint(limit: Limit): 'accepted' | 'out-of-range' | 'no-reason' {
    const { clock, log } = this.options;
    const pairing = pairSetpoint(this.reason, clock.monotonicMs());
    this.reason = undefined;
    if (!isValidLimit(limit)) {
      log.warn('setpoint disregarded', { ...limit, cause: 'it is out of range' });
      this.tell('setpoint', inWords(limit), 'it is out of range');
      return 'out-of-range';
    }
    if (pairing.kind === 'disregarded') {
      log.warn('setpoint disregarded', { ...limit, cause: pairing.cause });
      this.tell('setpoint', inWords(limit), pairing.cause);
      return 'no-reason';
    }
    log.info('setpoint accepted', { ...limit, reason: pairing.code });
    this.tell('setpoint', `${inWords(limit)} for reason ${pairing.code}`);
    this.step({ limit, reason: pairing.code });
    return 'accepted';
  }

  async receiveSetting(setting: SafeSetting): Promise<'accepted' | 'out-of-range' | 'not-stored'> {
    const { book, log, changed } = this.options;
    const [name, text] =
      setting.kind === 'limit'
        ? ['safe-mode setpoint', inWords(setting.limit)]
        : ['fallback time', `${setting.seconds} s`];
    if (!isValidSetting(setting)) {
      this.tell(name, text, 'it is out of range');
      const value = setting.kind === 'limit' ? setting.limit.value : setting.seconds;
      log.warn('safe-mode setting refused', { setting: setting.kind, value, cause: 'it is out of range' });
      return 'out-of-range';
    }
    const storing = book.submit(setting);
    changed();
    const stored = await storing;
    this.tell(name, text, stored ? undefined : 'it could not be stored');
    this.step();
    return stored ? 'accepted' : 'not-stored';
  }

  private tell(name: string, value: string, refusedBecause?: string): void {
    this.options.commandReceived?.({ name, value, refusedBecause });
  }

  private step(received?: Setpoint): void {
    const { clock, log, book, changed } = this.options;
    const inputs = { nowMs: clock.monotonicMs(), linkUp: this.linked, safeSettings: book.settled, received };
    const earlier = this.current.kind;
    this.current = nextMode(this.current, inputs);
    if (this.current.kind !== earlier) log.info('RTI mode changed', { from: earlier, to: this.current.kind });
    changed();
  }
}

function inWords({ unit, value }: Limit): string {
  return `${Number(value.toPrecision(7))} ${unit === 'mw' ? 'MW' : '%'}`;
}
