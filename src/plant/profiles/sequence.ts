import { Deferred } from '../write-spacing.ts';
import { Register, type WriteContext } from './register.ts';
import type { Write } from './schema.ts';
import type { Target } from './targets.ts';

export type Targets = (write: Write) => Target;

/** Writes that belong together, in their order. */
export class Sequence {
  private readonly registers: readonly Register[];
  private counts?: string;
  /** A command of which a register was taken and whose rest had to wait. Half of it may be no use. */
  private unfinished?: Targets;

  constructor(writes: readonly Write[], context: WriteContext) {
    this.registers = writes.map((write) => new Register(write, context));
  }

  trouble(): string | undefined {
    return this.registers.map((register) => register.trouble()).find(Boolean);
  }

  async readFirstQuantity(): Promise<number | undefined> {
    const counts = await this.registers.find(({ write }) => write.from !== undefined)?.read();
    return Number.isFinite(counts) ? counts : undefined;
  }

  /** Whether the device shows its override register on. */
  async readOverride(): Promise<boolean> {
    const register = this.registers.find(({ write }) => write.from === 'override');
    return register !== undefined && (await register.read()) === register.write.when_on;
  }

  /** For a command: a quantity goes out when it changes, with the list's fixed values, and each again in time. */
  async send(targets: Targets): Promise<boolean> {
    if (this.unfinished) await this.finish(this.unfinished);
    const counts = this.registers.map(({ write }) => targets(write).counts).join();
    const due = this.registers.filter((register) => !register.write.stored && register.isDue());
    const repeatsFixed = counts !== this.counts || due.some(({ write }) => write.from !== undefined);
    this.counts = counts;
    for (const register of this.registers) {
      if (due.includes(register) || (repeatsFixed && register.write.from === undefined)) register.doubt();
    }
    return this.finish(targets);
  }

  private async finish(targets: Targets): Promise<boolean> {
    const hadBegun = this.unfinished === targets;
    const lacking = this.registers.filter((register) => !register.holds(targets(register.write)));
    this.unfinished = undefined;
    try {
      return await this.keep(targets);
    } catch (error) {
      const hasBegun = lacking.some((register) => register.holds(targets(register.write)));
      if (error instanceof Deferred && (hadBegun || hasBegun)) this.unfinished = targets;
      throw error;
    }
  }

  /**
   * Each register gets only what it lacks.
   * No fixed value follows a quantity that did not arrive: it could enable an old value, or arm an unsafe fallback.
   */
  async keep(targets: Targets): Promise<boolean> {
    let held = true;
    let blocked = false;
    for (const register of this.registers) {
      const { from } = register.write;
      if (blocked && from === undefined) {
        register.doubt();
        continue;
      }
      if (await register.set(targets(register.write))) continue;
      held = false;
      blocked ||= from !== undefined;
    }
    return held;
  }
}
