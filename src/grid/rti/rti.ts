import { isDeepStrictEqual } from 'node:util';
import manifest from '../../../package.json' with { type: 'json' };
import type { Constraint } from '../../control/constraint.ts';
import { canConsume, canProduce, type SiteRatings, totalRatedKw } from '../../control/site.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import { causeOf } from '../../diagnostics/log.ts';
import { createIed } from '../../protocols/iec61850/server/create-ied.ts';
import type { Ied, Updates } from '../../protocols/iec61850/server/ied.ts';
import type { IedModel } from '../../protocols/iec61850/server/model.ts';
import { SAFE_VALUES_HELD } from '../alarms.ts';
import type { GridContext, GridInterface, GridInterfaceKind, InterfaceStatus } from '../grid-interface.ts';
import { takeCommands } from './commands.ts';
import { constraintsOf, safeBecause, SOURCE, type Terms } from './constraints.ts';
import { CustomerEndpoint } from './customer-endpoint.ts';
import { allAssetsAvailable, Measurements } from './measurements.ts';
import { rtiModel } from './model.ts';
import type { Mode } from './modes.ts';
import { OperatorLink } from './operator-link.ts';
import { openReportStore, type ReportStore } from './report-store.ts';
import { SafeSettingsBook } from './safe-settings-book.ts';
import { type RtiSettings, rtiSettings } from './settings.ts';
import { actualValues, fixedValues, type Identity, modeValues, quarterValues } from './values.ts';

export const IDENTITY: Identity = { vendor: 'Koppel', model: 'Koppel', revision: manifest.version };

export const rti: GridInterfaceKind<RtiSettings, Mode> = {
  settings: rtiSettings,
  dependsOn: ({ tls = {} }) => ({ files: Object.values<string | undefined>(tls).filter((path) => path !== undefined) }),

  async start(settings, context, mode) {
    const { site, log } = context;
    const terms = { capacityKw: capacityOf(settings, site), frequencyReasons: settings.frequency_stability_reasons };
    if (!settings.allow && !settings.tls) log.warn('no allow-list: any peer that reaches the port can steer the plant');
    if (terms.frequencyReasons.length === 0 && site.assets.some(canConsume)) {
      log.warn('no frequency_stability_reasons: any limit may be met by consuming more');
    }
    const [book, reports] = await Promise.all([SafeSettingsBook.open(context, terms), openReportStore(context)]);
    return new Rti(settings, context, terms, book, reports, mode);
  },
};

class Rti implements GridInterface<Mode> {
  private readonly endpoint: CustomerEndpoint;
  private readonly ied: Ied;
  private readonly measurements: Measurements;
  private readonly link: OperatorLink;
  private offered: readonly Constraint[];
  private allAvailable = true;
  private stopped = false;

  constructor(
    private readonly settings: RtiSettings,
    private readonly context: GridContext,
    private readonly terms: Terms,
    private readonly book: SafeSettingsBook,
    private readonly reports: ReportStore,
    mode: Mode | undefined,
  ) {
    const { hal, site, log, alarms, commandReceived } = context;
    const model = rtiModel(settings.version);
    const quarterBlock = quarterBlockOf(model);
    this.endpoint = new CustomerEndpoint({
      clock: hal.clock,
      log,
      commandReceived,
      terms,
      book,
      mode,
      changed: () => this.publish(),
    });
    this.offered = this.endpoint.constraints();
    this.ied = createIed(model, {
      clock: hal.clock,
      restored: reports.restored,
      initial: {
        ...fixedValues(IDENTITY, settings.version, site.name),
        ...actualValues(undefined),
        ...quarterValues(undefined),
        ...this.modeValues(),
      },
      applicationTimed: [quarterBlock],
      onReportsChanged: () => void reports.save(this.ied.exportReports()),
      onHandlerError: (reference, error) => log.error('command failed', { reference, cause: causeOf(error) }),
    });
    takeCommands(this.ied, this.endpoint, settings);
    this.measurements = new Measurements(this.ied, quarterBlock, settings);
    alarms.set(SAFE_VALUES_HELD, SOURCE, this.status().safeBecause);
    this.link = new OperatorLink(settings, context, this.ied, IDENTITY, (up) => this.endpoint.setLink(up));
  }

  constraints(): readonly Constraint[] {
    return this.offered;
  }

  /** Nobody will be here to fall back after WMaxFto, so a stop leaves the plant within the safe setpoint. */
  unattended(): readonly Constraint[] {
    return constraintsOf({ kind: 'reboot', contacted: false }, this.endpoint.safeSettings, [], this.terms);
  }

  observe(snapshot: Snapshot): void {
    this.measurements.update(snapshot);
    this.endpoint.tick();
    if (allAssetsAvailable(snapshot) === this.allAvailable) return;
    this.allAvailable = !this.allAvailable;
    this.publish();
  }

  status(): InterfaceStatus {
    const { linkUp, mode, safeSettings } = this.endpoint;
    return { linkUp, safeBecause: safeBecause(mode, safeSettings) };
  }

  siteChanged({ site }: Pick<GridContext, 'site'>): void {
    this.terms.capacityKw = capacityOf(this.settings, site);
    this.ied.update(fixedValues(IDENTITY, this.settings.version, site.name));
    this.publish();
  }

  /** The controller has not rebooted: to the operator a restart of this interface is a lost link. */
  handOver(): Mode {
    return this.endpoint.mode;
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.link.stop();
    this.ied.close();
    await Promise.all([this.book.close(), this.reports.save(this.ied.exportReports())]);
  }

  private publish(): void {
    if (this.stopped) return;
    const { alarms, constraintsChanged } = this.context;
    this.ied.update(this.modeValues());
    alarms.set(SAFE_VALUES_HELD, SOURCE, this.status().safeBecause);
    const constraints = this.endpoint.constraints();
    if (isDeepStrictEqual(constraints, this.offered)) return;
    this.offered = constraints;
    constraintsChanged();
  }

  private modeValues(): Updates {
    return modeValues(this.endpoint.mode, this.endpoint.safeSettings, this.allAvailable, this.terms.capacityKw);
  }
}

function capacityOf(settings: RtiSettings, site: SiteRatings): number {
  return settings.max_capacity_kw ?? totalRatedKw(site.assets.filter(canProduce));
}

/** Its name differs between the versions. */
function quarterBlockOf(model: IedModel): string {
  const block = model.reportControls.find(({ dataSet }) => dataSet === 'DataSetMinMaxAvg');
  if (!block) throw new Error('the model has no report block for the quarter hours');
  return block.name;
}
