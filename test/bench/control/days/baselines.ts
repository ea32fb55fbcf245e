import { ClosedLoop, CYCLE_MS } from '../../../support/closed-loop.ts';
import { RATED_KW } from './days.ts';

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The limit as Koppel's own release setting lets it be used: a cut at once, a release along the ramp. */
export const ramped = (earlierKw, limitKw, settings) =>
  Math.min(limitKw, earlierKw + (settings.control.release_percent_per_s / 100 / 1000) * CYCLE_MS * totalKw(settings));

const totalKw = ({ assets }) => assets.reduce((sum, asset) => sum + asset.rated_kw, 0);

/** What the baselines share: Koppel's readings and release ramp, and the battery before any curtailment. */
class Baseline extends ClosedLoop {
  limitKw = Infinity;

  /** Here power is positive when produced. `outputKw` is the generators' less what the battery takes. */
  look() {
    this.limitKw = ramped(this.limitKw, -this.constraints[0].minKw, this.settings);
    const seen = { generatedKw: 0, outputKw: 0, outputKvar: 0, rangeKvar: 0, roomKw: 0 };
    this.settings.assets.forEach((asset, index) => {
      const { pKw, qKvar, socPercent, reactiveRangeKvar } = this.readings.assets[index].value;
      seen.outputKw -= pKw;
      seen.outputKvar += qKvar;
      seen.rangeKvar += reactiveRangeKvar;
      if (asset.category !== 'storage') seen.generatedKw -= pKw;
      else if (socPercent < asset.soc_max_percent) seen.roomKw += asset.rated_kw;
    });
    return seen;
  }

  get errorKw() {
    return this.limitKw + this.readings.meter.value.pKw;
  }

  /** Undefined without a target. */
  get errorKvar() {
    return this.constraints[1] && this.constraints[1].minKvar - this.readings.meter.value.qKvar;
  }

  /** Generators may make `outputKw` plus what the one battery can take, and the battery takes their surplus. */
  share(seen, outputKw, outputKvar, shareBy) {
    const chargeKw = clamp(seen.generatedKw - outputKw, 0, seen.roomKw);
    return this.settings.assets.map(({ category, rated_kw: ratedKw }, index) => {
      const qKvar = outputKvar === undefined ? undefined : (outputKvar * ratedKw) / totalKw(this.settings);
      if (category === 'storage') return { minKw: chargeKw, maxKw: ratedKw, qKvar };
      const part = ratedKw / RATED_KW;
      // By output, an array in the sun takes over what one in the shade cannot deliver.
      const leadKw = shareBy === 'output' ? -this.readings.assets[index].value.pKw - part * seen.generatedKw : 0;
      const capKw = part * (outputKw + seen.roomKw) + leadKw;
      return { minKw: -clamp(capKw, 0, ratedKw), maxKw: 0, qKvar };
    });
  }
}

/**
 * Once a second it aims at the measured output plus the meter's error, and moves at most 20 % of rated towards that.
 * It starts from measurements, not from its last command, so it neither winds up nor swings with dead time.
 */
export class SteppingLoop extends Baseline {
  outputKw = RATED_KW;
  outputKvar = 0;

  control() {
    const seen = this.look();
    if (this.nowMs % 1000 !== 0) return this.commands;
    const toward = (from, to) => from + clamp(to - from, -0.2 * RATED_KW, 0.2 * RATED_KW);
    // Headroom that is not in use costs no step.
    const fromKw = this.errorKw < 0 ? Math.min(this.outputKw, seen.outputKw) : this.outputKw;
    this.outputKw = toward(fromKw, seen.outputKw + this.errorKw);
    this.outputKvar =
      this.errorKvar === undefined ? undefined : toward(this.outputKvar ?? 0, seen.outputKvar + this.errorKvar);
    return (this.commands = this.share(seen, this.outputKw, this.outputKvar, 'output'));
  }
}

/**
 * Every cycle: output = feedForward × limit + kp × error + the integral of kiPerS × error.
 * Anti-windup: the output stays within `headroom` × rated of what would just fill the limit, and the integral is
 * calculated back from it. Q has an integrator with the same gain.
 */
export class PiLoop extends Baseline {
  integralKw = RATED_KW;
  outputKvar = 0;

  constructor(options, gains) {
    super(options);
    this.gains = gains;
  }

  control() {
    const { kp, kiPerS, feedForward, headroom, shareBy } = this.gains;
    const seen = this.look();
    const { errorKw, errorKvar } = this;
    const ki = (kiPerS * CYCLE_MS) / 1000;
    const directKw = feedForward * this.limitKw + kp * errorKw;
    const highestKw = Math.min(seen.outputKw + Math.max(errorKw, 0) + headroom * RATED_KW, RATED_KW);
    const outputKw = clamp(directKw + this.integralKw + ki * errorKw, -seen.roomKw, highestKw);
    this.integralKw = outputKw - directKw;
    this.outputKvar =
      errorKvar === undefined
        ? undefined
        : clamp((this.outputKvar ?? 0) + ki * errorKvar, -seen.rangeKvar, seen.rangeKvar);
    return this.share(seen, outputKw, this.outputKvar, shareBy);
  }
}
