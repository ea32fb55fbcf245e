import { Register, type WriteContext } from './register.ts';
import type { Write } from './schema.ts';
import type { Target } from './targets.ts';

export type Targets = (write: Write) => Target;

/** Writes that belong together, in their order. */
export class Sequence {
  private readonly registers: readonly Register[];
  private sent?: { readonly counts: string; readonly atMs: number };

  constructor(
    writes: readonly Write[],
    private readonly context: WriteContext,
  ) {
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

  /** For a command: all its volatile registers go out when one value changes, and again in time. */
  async send(targets: Targets): Promise<boolean> {
    const { clock, profile } = this.context;
    const nowMs = clock.monotonicMs();
    const counts = this.registers.map(({ write }) => targets(write).counts).join();
    const repeat = counts !== this.sent?.counts || nowMs - this.sent.atMs >= profile.write.refresh_s * 1000;
    const held = await this.set(targets, repeat);
    if (repeat) this.sent = { counts, atMs: nowMs };
    return held;
  }

  /** For set-up: each register gets only what it lacks. */
  keep(targets: Targets): Promise<boolean> {
    return this.set(targets, false);
  }

  /** No fixed value follows a quantity that did not arrive: it could enable an old value, or arm an unsafe fallback. */
  private async set(targets: Targets, repeat: boolean): Promise<boolean> {
    let held = true;
    let blocked = false;
    for (const register of this.registers) {
      const { from } = register.write;
      if (blocked && from === undefined) {
        register.doubt();
        continue;
      }
      if (await register.set(targets(register.write), repeat)) continue;
      held = false;
      blocked ||= from !== undefined;
    }
    return held;
  }
}
