import * as z from 'zod';
import { SITE_BOUNDS } from '../bounds/site.ts';
import { contactOutput } from '../config/fields.ts';
import { gridInterfaces } from '../grid/interfaces.ts';
import { serialSettings } from '../plant/lines.ts';
import { assetSettings, meterSettings, namedMeterSettings, sensorSettings } from '../plant/settings.ts';
import { emsSettings } from '../service/ems/settings.ts';
import { fleetSettings } from '../service/fleet/settings.ts';
import { updateSettings } from '../service/update/settings.ts';
import { webSettings } from '../service/web/settings.ts';
import { BOARD_NAMES, DEFAULT_BOARD, isBoardPath } from './boards.ts';
import { assetControlKeys, controlSettings } from './control-settings.ts';

type Kinds = typeof gridInterfaces;
type InterfaceKeys = { [Key in keyof Kinds]: z.ZodOptional<Kinds[Key]['settings']> };

const interfaceKeys = Object.fromEntries(
  Object.entries(gridInterfaces).map(([key, kind]) => [key, kind.settings.optional()]),
) as InterfaceKeys;

const interfaces = z
  .strictObject(interfaceKeys)
  .refine(({ reactive, netflex }) => reactive?.channel !== 'netflex' || netflex !== undefined, {
    path: ['reactive', 'channel'],
    error: 'cabinet, or else an `interfaces.netflex` section to carry the setpoints',
  });

const contractKw = z.number().min(0).max(SITE_BOUNDS.contractKw);

const ratings = z.strictObject({
  name: z
    .string()
    .refine(
      (text) => text !== '' && text.length <= SITE_BOUNDS.nameChars && !/[\p{Cc}\p{Zl}\p{Zp}]/u.test(text),
      `a name of 1 to ${SITE_BOUNDS.nameChars} characters on one line`,
    )
    .describe('What logs call this site.'),
  import_kw: contractKw.describe('Contracted offtake, in kW. A net consumption limit is a percentage of this.'),
  export_kw: contractKw.describe('Contracted injection, in kW. A net injection limit is a percentage of this.'),
  capacity_kva: z
    .number()
    .positive()
    .max(SITE_BOUNDS.contractKw)
    .optional()
    .describe('Contracted apparent power, in kVA.'),
});

const breakers = z.strictObject({
  production: contactOutput.optional().describe('Closed while the generators may run.'),
  consumption: contactOutput.optional().describe('Closed while the flexible loads may run.'),
});

const log = z.strictObject({
  level: z.enum(['debug', 'info', 'warn', 'error']).default('info').describe('The least serious lines to write.'),
});

export const siteSchema = z.strictObject({
  site: ratings.describe('The grid connection, as its contract states it.'),
  board: z
    .string()
    .refine(
      (text) => isBoardPath(text) || BOARD_NAMES.includes(text.toLowerCase()),
      `a built-in board (${BOARD_NAMES.join(', ')}) or the path of a board file, such as my-board.yaml`,
    )
    .default(DEFAULT_BOARD)
    .describe('The controller that Koppel runs on.'),
  serial: serialSettings
    .default({})
    .describe(
      'Line settings of the RS485 buses, by the port as the rtu:// addresses spell it. Without them, 9600 8N1.',
    ),
  meter: meterSettings.describe('The meter at the connection point.'),
  meters: z
    .array(namedMeterSettings)
    .max(SITE_BOUNDS.meters)
    .default([])
    .describe('Further meters, for delivery points that have their own. Control does not use them.'),
  assets: z
    .array(assetSettings.extend(assetControlKeys))
    .max(SITE_BOUNDS.assets)
    .default([])
    .describe("The machines that Koppel steers. Each has its own name and Modbus address; the meter may share one's."),
  sensors: z
    .array(sensorSettings)
    .max(SITE_BOUNDS.sensors)
    .default([])
    .describe('Irradiance sensors, from which Koppel estimates what limited solar assets could give.'),
  control: controlSettings.prefault({}).describe('How the plant is regulated.'),
  breakers: breakers.prefault({}).describe('Contact outputs of the board that an emergency stop opens.'),
  interfaces: interfaces.prefault({}).describe('The grid operators. Several may run at once.'),
  ems: emsSettings.optional().describe("The interface for the site's own energy manager or trader. Off when left out."),
  web: webSettings.optional().describe('The read-only status page, with its JSON and metrics. Off when left out.'),
  fleet: fleetSettings.optional().describe("The link to a fleet's MQTT broker. Off when left out."),
  update: updateSettings.prefault({}).describe('Updates of Koppel itself.'),
  log: log.prefault({}).describe('The log.'),
});

export type SiteSettings = z.output<typeof siteSchema>;
