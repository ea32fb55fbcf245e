import { canProduce, totalRatedKw } from '../../control/site.ts';
import type { Ports } from '../../service/commission/operators/ports.ts';
import type { PhysicsOptions } from '../../simulator/plant/physics.ts';
import type { SimulatedPlant } from '../../simulator/simulated-plant.ts';
import type { SiteSettings } from '../../site/site-schema.ts';
import { ratingsOf } from '../../site/tuning.ts';
import { BREAKER_CONTACTS, fileBoardText } from '../file-board.ts';
import { enexisOverModbus, enexisOverWires } from './enexis.ts';
import { netflexStandIn, reactiveOverNetflex } from './fluvius.ts';
import { eliaStandIn, openadrStandIn } from './platforms.ts';
import { reactiveCabinet } from './reactive-cabinet.ts';
import { rtiStandIn } from './rti.ts';
import type { StandIn, Surroundings } from './stand-in.ts';

export const SITE_PATH = '/site.yaml';
const BOARD_PATH = '/board.yaml';
const WEATHER_SHARE = 0.9;
const LOAD_SHARE = 0.02;

/** The site's generators and storage in steady, good weather. Flexible loads are left out. */
export function physicsOf(settings: SiteSettings): PhysicsOptions {
  const assets = ratingsOf(settings)
    .assets.map((asset, at) => ({
      ...asset,
      reactiveRangeKvar: settings.assets[at]?.rated_kvar,
      availableKw: asset.category === 'storage' ? undefined : WEATHER_SHARE * asset.ratedKw,
    }))
    .filter(canProduce);
  if (assets.length === 0) throw new Error('A simulation needs a generator or storage in the site file');
  return { assets, loadKw: Math.min(LOAD_SHARE * totalRatedKw(assets), settings.site.import_kw / 2) };
}

/** The files of the simulated controller, and its operators. Only named sections are taken over, so no real address is. */
export function simulatedSite(
  own: SiteSettings,
  plant: SimulatedPlant,
  around: Surroundings,
): { readonly files: Readonly<Record<string, string>>; readonly ports: Ports } {
  const breakers = {
    production: own.breakers.production && BREAKER_CONTACTS.production,
    consumption: own.breakers.consumption && BREAKER_CONTACTS.consumption,
  };
  const { interfaces } = own;
  const netflex = interfaces.netflex && netflexStandIn(interfaces.netflex, breakers, around);
  const reactive = interfaces.reactive?.cabinet
    ? reactiveCabinet(interfaces.reactive, interfaces.reactive.cabinet, around)
    : interfaces.reactive && netflex && reactiveOverNetflex(interfaces.reactive, netflex, around);
  const enexis = interfaces.enexis?.wired
    ? enexisOverWires(interfaces.enexis.wired, around)
    : interfaces.enexis?.modbus && enexisOverModbus(interfaces.enexis.modbus, around);
  const rti = interfaces.rti && rtiStandIn(interfaces.rti, around);
  const elia = interfaces.elia && eliaStandIn(interfaces.elia, around);
  const openadr = interfaces.openadr && openadrStandIn(interfaces.openadr, around);
  const standIns = Object.entries<StandIn<object> | undefined>({ netflex, reactive, enexis, rti, elia, openadr });

  const siteFile = {
    site: own.site,
    board: BOARD_PATH,
    control: own.control,
    breakers,
    meter: { ...plant.siteFile.meter, poll_ms: own.meter.poll_ms },
    assets: plant.siteFile.assets.map((device) => ({
      ...own.assets.find(({ name }) => name === device.name),
      ...device,
      invert_q: false,
    })),
    interfaces: Object.fromEntries(standIns.map(([key, standIn]) => [key, standIn?.settings])),
  };
  return {
    files: {
      [SITE_PATH]: JSON.stringify(siteFile),
      [BOARD_PATH]: fileBoardText('/io'),
      ...elia?.files,
      ...openadr?.files,
    },
    ports: {
      netflex: netflex?.port,
      reactive: reactive?.port,
      enexis: enexis?.port,
      rti: rti?.port,
      elia: elia?.port,
      openadr: openadr?.port,
    },
  };
}
