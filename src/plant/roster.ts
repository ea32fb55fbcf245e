import { isDeepStrictEqual } from 'node:util';
import { type PortSettings, portSettingsOf, type SerialSettings } from './lines.ts';
import { formatModbusLine, modbusAddressOf } from './modbus-address.ts';
import { builtInProfile, type Profiles } from './profiles/catalogue.ts';
import type { Profile } from './profiles/schema.ts';
import type { AssetSettings, MeterSettings, NamedMeterSettings, SensorSettings } from './settings.ts';

/** The part of a site file that lists devices. */
export interface Devices {
  readonly meter: MeterSettings;
  readonly meters?: readonly NamedMeterSettings[];
  readonly assets: readonly AssetSettings[];
  readonly sensors?: readonly SensorSettings[];
  readonly serial?: SerialSettings;
  /** Built-in profiles need not be among them. */
  readonly profiles?: Profiles;
}

interface EntryOf<Role, Settings> {
  readonly role: Role;
  /** Its role and address: what makes it the same device in another site file. */
  readonly key: string;
  /** What logs and alarms call it. */
  readonly subject: string;
  readonly settings: Settings;
  readonly profile: Profile;
  /** Absent on Modbus TCP. */
  readonly port?: PortSettings;
}

export type MeterEntry = EntryOf<'meter', MeterSettings> | EntryOf<'further-meter', NamedMeterSettings>;
export type AssetEntry = EntryOf<'asset', AssetSettings>;
export type SensorEntry = EntryOf<'sensor', SensorSettings>;
export type Entry = MeterEntry | AssetEntry | SensorEntry;

export interface Disturbance {
  readonly role: Entry['role'];
  /** As the present settings call it. */
  readonly name: string;
  /** `restarted`: it has no reading until it is found anew. `dropped`: it keeps its last command, and is left alone. */
  readonly effect: 'restarted' | 'dropped';
}

/** What a driver is built on. The other keys can change under a running one. */
const DRIVER_KEYS = ['timeout_ms', 'invert', 'invert_q', 'category', 'rated_kw'];

/** Every device of a site, in the order of the site file. */
export function rosterOf({ meter, meters = [], assets, sensors = [], serial = {}, profiles }: Devices): Entry[] {
  function entry<Role extends Entry['role'], Settings extends Entry['settings']>(
    role: Role,
    subject: string,
    settings: Settings,
  ): EntryOf<Role, Settings> {
    const address = modbusAddressOf(settings.modbus);
    return {
      role,
      key: `${role} ${formatModbusLine(address)}/${address.unit}`,
      subject,
      settings,
      profile: profiles?.get(settings.profile) ?? builtInProfile(settings.profile),
      port: address.kind === 'rtu' ? portSettingsOf(serial, address.port) : undefined,
    };
  }
  return [
    entry('meter', 'meter', meter),
    ...meters.map((each) => entry('further-meter', `meter ${each.name}`, each)),
    ...assets.map((each) => entry('asset', each.name, each)),
    ...sensors.map((each) => entry('sensor', `sensor ${each.name}`, each)),
  ];
}

/** Whether the device that runs on `before` can go on as `after`. */
export function carriesOver(before: Entry, after: Entry): boolean {
  const essence = ({ key, profile, port, settings }: Entry): unknown[] => [
    key,
    profile,
    port,
    Object.fromEntries(Object.entries(settings).filter(([name]) => DRIVER_KEYS.includes(name))),
  ];
  return isDeepStrictEqual(essence(before), essence(after));
}

/** The running devices that `Plant.reconfigure` would not leave alone. A new device disturbs none. */
export function disturbedDevices(before: Devices, after: Devices): Disturbance[] {
  const next = rosterOf(after);
  return rosterOf(before)
    .filter((old) => !next.some((entry) => carriesOver(old, entry)))
    .map(({ role, key, subject }) => {
      const stays = next.some((entry) => entry.key === key || (entry.role === role && entry.subject === subject));
      return { role, name: subject, effect: stays ? 'restarted' : 'dropped' };
    });
}
