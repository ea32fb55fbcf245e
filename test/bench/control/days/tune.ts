import { PiLoop } from './baselines.ts';
import { score, sumPercent } from './score.ts';

const CHOICES = {
  shareBy: ['rating', 'output'],
  kiPerS: [0.02, 0.04, 0.07, 0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.6, 2.4, 3.6],
  kp: [0, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.4],
  feedForward: [0, 0.5, 1],
  headroom: [0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5],
};

/**
 * The gains with the least over + lost on the very day and seed that is judged. From a rule-of-thumb start, each
 * gain in turn moves through its choices while that gains 1 % or more, until none does.
 */
export function tunePi(day) {
  const tried = new Map();
  const attempt = (gains) => {
    const key = JSON.stringify(gains);
    if (!tried.has(key)) tried.set(key, { gains, result: score(day, new PiLoop(day.plant, gains)) });
    return tried.get(key);
  };
  const delayS = ((day.plant.assets[0].deadTimeMs ?? 200) + (day.plant.meterPeriodMs ?? 200)) / 1000;
  const kiPerS = CHOICES.kiPerS.findLast((choice) => choice <= 0.5 / delayS);
  let best = attempt({ kiPerS, kp: 0.35, feedForward: 0.5, headroom: 0.02, shareBy: 'output' });
  for (let earlier; earlier !== best;) {
    earlier = best;
    for (const [name, choices] of Object.entries(CHOICES)) {
      for (const direction of [1, -1]) {
        for (let index = choices.indexOf(best.gains[name]) + direction; index in choices; index += direction) {
          const other = attempt({ ...best.gains, [name]: choices[index] });
          if (sumPercent(other.result) > 0.99 * sumPercent(best.result)) break;
          best = other;
        }
      }
    }
  }
  return { ...best, runs: tried.size };
}
