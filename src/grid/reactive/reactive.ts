import { valueOf } from '../../control/reading.ts';
import type { GridContext, GridInterfaceKind } from '../grid-interface.ts';
import type { GatedInterface } from '../reactive-gate.ts';
import { Announcements } from './announcements.ts';
import { Cabinet } from './cabinet/cabinet.ts';
import type { Channel } from './channel.ts';
import { openLedgerRecorder } from './ledger/recorder.ts';
import { NetflexChannel } from './netflex-channel.ts';
import { ReactiveService, type ServiceMemory } from './service.ts';
import { type ReactiveSettings, reactiveSettings } from './settings.ts';

export const reactive: GridInterfaceKind<ReactiveSettings, ServiceMemory> = {
  settings: reactiveSettings,
  start: startReactive,
};

async function startReactive(
  settings: ReactiveSettings,
  context: GridContext,
  memory?: ServiceMemory,
): Promise<GatedInterface<ServiceMemory>> {
  const [announcements, ledger] = await Promise.all([
    Announcements.open(settings, context),
    openLedgerRecorder(context),
  ]);
  const service = new ReactiveService(settings, context, announcements);
  if (memory) service.resume(memory);
  const channel: Channel = settings.cabinet
    ? await Cabinet.open(settings.cabinet, context, service)
    : new NetflexChannel(service, settings.market_reasons);

  return {
    gate: channel.gate,
    constraints: () => service.constraints(),
    observe(snapshot) {
      service.observe(snapshot);
      channel.observe?.(snapshot);
      const { wallMs, monotonicMs, clockSynchronised } = snapshot;
      const sample = valueOf(snapshot.meter);
      const availability = service.availability();
      const unreachable = availability.kind === 'available' && !channel.linkUp;
      ledger.record({
        wallMs,
        monotonicMs,
        clockSynchronised,
        pKw: sample?.pKw,
        qKvar: sample?.qKvar,
        setpointKvar: service.askedKvar,
        availability: unreachable ? { kind: 'unavailable', reason: 'no-link' } : availability,
      });
    },
    status: () => ({ linkUp: channel.linkUp }),
    siteChanged: ({ site }) => void (service.site = site),
    handOver: () => service.memory(),
    async stop() {
      announcements.stop();
      await Promise.all([channel.stop?.(), ledger.close()]);
    },
  };
}
