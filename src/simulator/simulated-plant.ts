import type { Clock } from '../../hal/clock.ts';
import { formatEndpoint, type Listener, type Network } from '../../hal/network.ts';
import type { Category } from '../control/site.ts';
import type { MachineOptions } from './plant/machine-options.ts';
import { Physics, type PhysicsOptions } from './plant/physics.ts';
import { SimulatedDevice, UNIT, type LinkOptions } from './sunspec/device.ts';
import type { Firmware } from './sunspec/firmware.ts';
import { InverterFirmware, type FirmwareOptions } from './sunspec/inverter-firmware.ts';
import { meterFirmware } from './sunspec/meter-firmware.ts';
import { sensorFirmware } from './sunspec/sensor-firmware.ts';

const STEP_MS = 50;
const METER_NAME = 'meter';

export interface SimulatedAsset extends MachineOptions, FirmwareOptions, LinkOptions {
  /** The rating that the site file gives it, where that is not its true one. */
  readonly siteFileKw?: number;
}

export interface SimulatedPlantOptions extends PhysicsOptions {
  readonly clock: Clock;
  readonly network: Network;
  /** Each device listens on a free port of this address. */
  readonly host: string;
  readonly assets: readonly SimulatedAsset[];
  readonly meterReplyMs?: number;
  /** The time between two steps of the physics. A long simulation can afford fewer. */
  readonly stepMs?: number;
}

interface DeviceEntry {
  readonly profile: 'sunspec';
  readonly modbus: string;
}

interface NamedEntry extends DeviceEntry {
  readonly name: string;
}

interface AssetEntry extends NamedEntry {
  readonly category: Category;
  readonly rated_kw: number;
}

export interface SimulatedPlant {
  /** The plant's part of a site file. */
  readonly siteFile: {
    readonly meter: DeviceEntry;
    readonly assets: readonly AssetEntry[];
    readonly sensors?: readonly NamedEntry[];
  };
  readonly physics: Physics;
  /** By an asset's or a sensor's name, or `meter`. */
  device(name: string): SimulatedDevice;
  stop(): Promise<void>;
}

/** Runs the physics on a clock, and serves its meter, assets and sensors as SunSpec devices on Modbus TCP. */
export async function startSimulatedPlant(options: SimulatedPlantOptions): Promise<SimulatedPlant> {
  const { clock, network, host } = options;
  const physics = new Physics(options);
  const devices = new Map<string, SimulatedDevice>();
  const listeners: Listener[] = [];

  async function serve(name: string, firmware: Firmware, link?: LinkOptions): Promise<DeviceEntry> {
    if (devices.has(name)) throw new Error(`two simulated devices are named ${name}`);
    const device = new SimulatedDevice(firmware, clock, link);
    devices.set(name, device);
    const listener = await network.listen({ host, port: 0, admit: () => device.admits() }, (connection) =>
      device.serve(connection),
    );
    listeners.push(listener);
    return { profile: 'sunspec', modbus: `tcp://${formatEndpoint(listener.endpoint)}/${UNIT}` };
  }

  async function serveAll(): Promise<SimulatedPlant['siteFile']> {
    const meter = await serve(METER_NAME, meterFirmware(physics.meter, physics.fullPowerKw), {
      replyMs: options.meterReplyMs,
    });
    const assets: AssetEntry[] = [];
    for (const asset of options.assets) {
      const { name, category, ratedKw, siteFileKw = ratedKw } = asset;
      const entry = await serve(name, new InverterFirmware(physics.machine(name), physics, asset), asset);
      assets.push({ name, category, rated_kw: siteFileKw, ...entry });
    }
    const sensors: NamedEntry[] = [];
    for (const { name } of options.sensors ?? []) {
      const firmware = sensorFirmware(name, () => physics.irradianceWPerM2(name));
      sensors.push({ name, ...(await serve(name, firmware)) });
    }
    return { meter, assets, ...(sensors.length > 0 && { sensors }) };
  }

  let steppedAtMs = clock.monotonicMs();
  const timer = clock.every(options.stepMs ?? STEP_MS, () => {
    const dtMs = clock.monotonicMs() - steppedAtMs;
    steppedAtMs += dtMs;
    physics.step(dtMs);
    for (const device of devices.values()) device.step(dtMs);
  });

  async function stop(): Promise<void> {
    timer.cancel();
    await Promise.all(listeners.splice(0).map((listener) => listener.close()));
  }

  function device(name: string): SimulatedDevice {
    const found = devices.get(name);
    if (!found) throw new Error(`the simulated plant has no device named ${name}`);
    return found;
  }

  try {
    return { siteFile: await serveAll(), physics, device, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
