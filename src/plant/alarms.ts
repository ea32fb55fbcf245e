import type { AlarmKind } from '../diagnostics/alarm-list.ts';

const CHECK_LINK =
  'Check its power, cable, address and unit id, that Modbus is enabled, and that no other client holds its only connection.';

export const METER_SILENT: AlarmKind = {
  code: 'meter-silent',
  severity: 'fault',
  meaning: 'The meter has given no usable reading for 5 s, or up to 15 s on a slow line.',
  remedy: CHECK_LINK,
};

export const ASSET_SILENT: AlarmKind = {
  code: 'asset-silent',
  severity: 'fault',
  meaning:
    'An asset has given no usable reading for 5 s, or up to 15 s on a slow line. Some inverters do this every night.',
  remedy: CHECK_LINK,
};

export const SENSOR_SILENT: AlarmKind = {
  code: 'sensor-silent',
  severity: 'warning',
  meaning: 'An irradiance sensor has given no usable reading for 5 s, or up to 15 s on a slow line. Limits still hold.',
  remedy: CHECK_LINK,
};

export const WRITE_REFUSED: AlarmKind = {
  code: 'asset-write-refused',
  severity: 'fault',
  meaning: 'An asset refuses a command, or does not keep it.',
  remedy: 'Allow control over Modbus in the device, and make sure that nothing else writes to it.',
};

export const UNCONTROLLABLE: AlarmKind = {
  code: 'asset-uncontrollable',
  severity: 'fault',
  meaning: 'An asset can be read, but lacks the registers that set its power.',
  remedy: 'Enable power control in the device, and check its category and profile in the site file.',
};

export const REVERT_TIMER_STUCK: AlarmKind = {
  code: 'asset-revert-timer',
  severity: 'warning',
  meaning: 'An asset drops its command after a time that cannot be switched off. Koppel repeats the command in time.',
  remedy: "Switch off the timeout in the device's own settings, or the limit ends when Koppel or the cable fails.",
};

export const RATING_DIFFERS: AlarmKind = {
  code: 'asset-rating-differs',
  severity: 'warning',
  meaning: "An asset's own maximum power differs by more than 10 % from rated_kw.",
  remedy: 'Correct rated_kw, or check that the address is that of the right device.',
};

export const FLASH_WEAR: AlarmKind = {
  code: 'asset-flash-wear',
  severity: 'warning',
  meaning: "An asset's stored registers were written too often in 24 hours. Raises are slowed; cuts are not.",
  remedy: 'Give it a higher priority so that others regulate, or steer it through a logger or a volatile register.',
};

export const OWN_LIMITER: AlarmKind = {
  code: 'asset-own-limiter',
  severity: 'warning',
  meaning: "An asset's own export limiter is on. Two loops on one limit drag production down.",
  remedy: "Switch it off in the device, or set it well above Koppel's limit so that it acts only as a backstop.",
};
