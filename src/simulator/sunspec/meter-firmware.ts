import type { Meter } from '../plant/meter.ts';
import { instrument, type Firmware } from './firmware.ts';
import { METER } from './models.ts';
import { exponentFor, RegisterImage } from './register-image.ts';

/** A balanced three-phase meter, positive on import. */
export function meterFirmware(meter: Meter, fullPowerKw: number): Firmware {
  const image = new RegisterImage('Simulated meter', 'meter', [METER]);
  image.set({ Evt: 0 });
  const powerExponent = exponentFor(fullPowerKw * 1000, 0);

  let shown: Meter['sample'] | undefined;
  function measure(): void {
    if (meter.sample === shown) return;
    shown = meter.sample;
    const { pKw, qKvar, voltageV, frequencyHz } = shown;
    const va = Math.hypot(pKw, qKvar) * 1000;
    const phaseV = voltageV / Math.sqrt(3);
    const totalA = phaseV > 0 ? va / phaseV : 0;
    const [w, q] = [pKw * 1000, qKvar * 1000];
    image.setScaled('W_SF', powerExponent, { W: w, WphA: w / 3, WphB: w / 3, WphC: w / 3 });
    image.setScaled('VAR_SF', powerExponent, { VAR: q, VARphA: q / 3, VARphB: q / 3, VARphC: q / 3 });
    image.setScaled('VA_SF', powerExponent, { VA: va, VAphA: va / 3, VAphB: va / 3, VAphC: va / 3 });
    image.setScaled('A_SF', -1, { A: totalA, AphA: totalA / 3, AphB: totalA / 3, AphC: totalA / 3 });
    image.setScaled('V_SF', -1, {
      PhV: phaseV,
      PhVphA: phaseV,
      PhVphB: phaseV,
      PhVphC: phaseV,
      PPV: voltageV,
      PhVphAB: voltageV,
      PhVphBC: voltageV,
      PhVphCA: voltageV,
    });
    image.setScaled('Hz_SF', -2, { Hz: frequencyHz });
  }

  return instrument(image, measure);
}
