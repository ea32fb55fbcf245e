import { between, Drift, type Draw } from './noise.ts';

/** What the site draws beyond anybody's control. */
export class SiteLoad {
  baseKw = 0;
  baseKvar = 0;
  /** The standard deviation of a wander of a few seconds. */
  noiseKw = 0;
  /** A motor of this size switches on and off, minutes apart. */
  stepKw = 0;
  /** Makes the motor switch at this fixed interval. */
  stepEveryMs: number | undefined;
  pKw = 0;
  qKvar = 0;

  private readonly wander: Drift;
  private motorOn = false;
  private untilSwitchMs: number;

  constructor(private readonly draw: Draw) {
    this.wander = new Drift(draw, 3_000);
    this.untilSwitchMs = this.spellMs();
  }

  step(dtMs: number): void {
    this.untilSwitchMs = Math.min(this.untilSwitchMs, this.stepEveryMs ?? Infinity) - dtMs;
    if (this.untilSwitchMs <= 0) {
      this.motorOn = !this.motorOn;
      this.untilSwitchMs = this.spellMs();
    }
    const motorKw = this.motorOn ? this.stepKw : 0;
    this.pKw = Math.max(this.baseKw + motorKw + this.noiseKw * this.wander.step(dtMs), 0);
    this.qKvar = this.baseKvar + motorKw / 2;
  }

  private spellMs(): number {
    return this.stepEveryMs ?? between(this.draw, 30_000, 300_000);
  }
}
