import type { Clock, Timer } from '../../hal/clock.ts';
import type { AnalogOutput, ContactInput, ContactOutput, Io } from '../../hal/io.ts';
import { causeOf, type Log } from '../diagnostics/log.ts';

interface Force<Value> {
  readonly value: Value;
  readonly release: () => void;
}

/** What control wants of the outputs of one kind, and what a test puts in its place. */
interface Outputs<Value> {
  readonly wanted: Map<string, Value>;
  readonly forced: Map<string, Force<Value>>;
  /** Where a test leaves an output that control does not use. */
  readonly idle: Value;
}

export interface ForcibleParts {
  readonly clock: Clock;
  readonly log: Log;
  /** Contacts that a test may open, but never close unless control wants them closed. */
  readonly breakers: () => readonly (string | undefined)[];
}

/** Terminals whose outputs an installer can hold at a value for a while. */
export class ForcibleIo implements Io {
  private readonly contacts: Outputs<boolean> = { wanted: new Map(), forced: new Map(), idle: false };
  private readonly currents: Outputs<number> = { wanted: new Map(), forced: new Map(), idle: 0 };

  constructor(
    private readonly io: Io,
    private readonly parts: ForcibleParts,
  ) {}

  contactInput(name: string): Promise<ContactInput> {
    return this.io.contactInput(name);
  }

  async contactOutput(name: string, closed: boolean): Promise<ContactOutput> {
    const output = await this.io.contactOutput(name, this.want(this.contacts, name, closed));
    return { set: (state) => output.set(this.want(this.contacts, name, state)) };
  }

  async analogOutput(name: string): Promise<AnalogOutput> {
    const output = await this.io.analogOutput(name);
    return { set: (milliamps) => output.set(this.want(this.currents, name, milliamps)) };
  }

  async force(name: string, value: boolean | number, forMs: number): Promise<Timer> {
    if (typeof value === 'number') {
      const output = await this.io.analogOutput(name);
      output.set(value);
      return this.hold(this.currents, name, value, output, forMs);
    }
    if (value && this.mustStayOpen(name)) {
      throw new Error(`${name} is a breaker contact, and only control may close it: a stop may be in force`);
    }
    return this.hold(this.contacts, name, value, await this.io.contactOutput(name, value), forMs);
  }

  isForcedOpen(name: string): boolean {
    return this.contacts.forced.get(name)?.value === false;
  }

  releaseAll(): void {
    for (const force of [...this.contacts.forced.values(), ...this.currents.forced.values()]) force.release();
  }

  private mustStayOpen(name: string): boolean {
    return this.parts.breakers().includes(name) && this.contacts.wanted.get(name) !== true;
  }

  private want<Value>({ wanted, forced }: Outputs<Value>, name: string, value: Value): Value {
    wanted.set(name, value);
    return this.mustStayOpen(name) ? value : (forced.get(name)?.value ?? value);
  }

  private hold<Value>(
    { wanted, forced, idle }: Outputs<Value>,
    name: string,
    value: Value,
    output: { set(value: Value): void },
    forMs: number,
  ): Timer {
    const { clock, log } = this.parts;
    const release = (): void => {
      timer.cancel();
      if (forced.get(name) !== force) return;
      forced.delete(name);
      try {
        output.set(wanted.get(name) ?? idle);
        log.info('forced output released', { terminal: name });
      } catch (error) {
        log.warn('forced output released, but not driven', { terminal: name, cause: causeOf(error) });
      }
    };
    const force = { value, release };
    const timer = clock.after(forMs, release);
    forced.set(name, force);
    log.warn('output forced', { terminal: name, value, forMs });
    return { cancel: release };
  }
}
