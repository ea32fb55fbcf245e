import { Scalar, stringify } from 'yaml';
import { PLANT_BOUNDS } from '../../bounds/plant.ts';
import { meterSettings } from '../settings.ts';
import type { AssetFit, Recognised } from './recognise.ts';
import type { ScanRequest } from './scan.ts';

/** The likeliest fits as keys of a site file. Nothing in them is text from a device. */
export function siteLines(devices: readonly Recognised[], { line, port, timeoutMs }: ScanRequest): string {
  const patience = timeoutMs === meterSettings.shape.timeout_ms.parse(undefined) ? {} : { timeout_ms: timeoutMs };
  const meters = devices.flatMap(({ address, fits }) => {
    const fit = fits.find(({ role }) => role === 'meter');
    return fit ? [{ profile: fit.profile, modbus: address, ...patience }] : [];
  });
  const assets = devices.flatMap(({ address, fits }) => {
    const fit = fits.find((each) => each.role === 'asset');
    return fit ? [{ ...assetKeys(fit, address), profile: fit.profile, modbus: address, ...patience }] : [];
  });
  const sensors = devices.flatMap(({ address, fits }) => {
    const fit = fits.find(({ role }) => role === 'sensor');
    return fit ? [{ name: nameOf('sensor', address), profile: fit.profile, modbus: address, ...patience }] : [];
  });
  const [meter, another] = meters;
  if (!meter && assets.length === 0 && sensors.length === 0) return '';
  const keys = {
    ...(line.kind === 'rtu' && { serial: { [line.port]: port } }),
    ...(meter && {
      meter: another
        ? { ...meter, modbus: remark(meter.modbus, 'one of several meters: name the one at the connection point') }
        : meter,
    }),
    ...(assets.length > 0 && { assets }),
    ...(sensors.length > 0 && { sensors }),
  };
  return stringify(keys, { lineWidth: 0 });
}

function nameOf(kind: string, address: string): string {
  const place = address.replace(/^\w+:\/\/(?:\/.*\/(?=.*\/))?|:502(?=\/)/g, '').replace(/[^\w.]+/g, '-');
  return `${kind}-${place.slice(-(PLANT_BOUNDS.nameLength - kind.length - 1))}`;
}

function assetKeys({ category, ratedKw, values }: AssetFit, address: string): object {
  const seenKw = Math.min(Math.max(1, Math.ceil(Math.abs(values?.pKw ?? 0))), PLANT_BOUNDS.ratedKw);
  return {
    name: nameOf(category, address),
    category: remark(category, 'assumed: change it for another kind of machine'),
    rated_kw: ratedKw ?? remark(seenKw, 'REPLACE with the nameplate value: the device states no rating'),
  };
}

function remark(value: string | number, comment: string): Scalar {
  return Object.assign(new Scalar(value), { comment: ` ${comment}` });
}
