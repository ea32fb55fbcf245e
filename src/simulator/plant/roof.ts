const RADIANS = Math.PI / 180;
/** The Low Countries in late April, when the sun is up from 5 to 19 h solar time. */
const LATITUDE = 51.7 * RADIANS;
const DECLINATION = 11.5 * RADIANS;
const TILT = 30 * RADIANS;
/** Light from the rest of the sky, as a part of the direct beam. */
const DIFFUSE = 0.12;

/** A pitched roof under a clear sky. */
export class Roof {
  /** The light is worked out once a second, because it would be most of a step's cost. */
  private second = NaN;
  private light = 0;

  /** From -90 for east to 90 for west. */
  constructor(private readonly azimuthDeg: number) {}

  /** In kW/m², which is also the fraction of full sun. */
  lightAt(solarHour: number): number {
    const second = Math.floor(solarHour * 3600);
    if (second !== this.second) this.light = lightOn(this.azimuthDeg * RADIANS, (second / 3600 - 12) * 15 * RADIANS);
    this.second = second;
    return this.light;
  }
}

function lightOn(azimuth: number, hourAngle: number): number {
  const { sin, cos } = Math;
  const up = sin(LATITUDE) * sin(DECLINATION) + cos(LATITUDE) * cos(DECLINATION) * cos(hourAngle);
  if (up <= 0) return 0;
  const south = sin(LATITUDE) * cos(DECLINATION) * cos(hourAngle) - cos(LATITUDE) * sin(DECLINATION);
  const west = cos(DECLINATION) * sin(hourAngle);
  const incidence = up * cos(TILT) + sin(TILT) * (south * cos(azimuth) + west * sin(azimuth));
  // The beam weakens with the air that it passes through.
  const beam = 1.353 * 0.7 ** ((1 / up) ** 0.678);
  return beam * (Math.max(incidence, 0) + DIFFUSE);
}
