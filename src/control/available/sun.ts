import { DAY_MS } from '../time.ts';

// All of Belgium and the Netherlands lies within a quarter of an hour of sun from this point.
const LATITUDE = radians(51.7);
const LONGITUDE = radians(5);
const YEAR_MS = 365.2422 * DAY_MS;
const AN_EQUINOX_MS = Date.UTC(2026, 2, 20, 15);

/** The sine of the sun's height, and 0 at night. Good to a few degrees, which is all that an estimate needs. */
export function sunHeight(wallMs: number): number {
  const declination = radians(23.44) * Math.sin((2 * Math.PI * (wallMs - AN_EQUINOX_MS)) / YEAR_MS);
  const hourAngle = 2 * Math.PI * ((wallMs % DAY_MS) / DAY_MS - 0.5) + LONGITUDE;
  return Math.max(
    0,
    Math.sin(LATITUDE) * Math.sin(declination) + Math.cos(LATITUDE) * Math.cos(declination) * Math.cos(hourAngle),
  );
}

function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}
