import type { AlarmKind } from '../diagnostics/alarm-list.ts';

export const CYCLE_FAILED: AlarmKind = {
  code: 'cycle-failed',
  severity: 'fault',
  meaning: 'A control cycle ended in an error. The assets keep their last limits and the watchdog is not fed.',
  remedy: 'The watchdog restarts Koppel if this lasts. Report the cause, with the log, to the maintainers.',
};

export const CYCLE_OVERRUN: AlarmKind = {
  code: 'cycle-overrun',
  severity: 'warning',
  meaning: 'Control cycles keep coming late.',
  remedy: 'Look for another program that loads the controller, or poll the assets less often.',
};

export const METER_FROZEN: AlarmKind = {
  code: 'meter-frozen',
  severity: 'fault',
  meaning: 'The meter answers, but its value is frozen. Limits are kept as if the site had no load.',
  remedy: 'Restart the meter, and check any gateway on the way that may serve old values.',
};

export const ASSET_NOT_FOLLOWING: AlarmKind = {
  code: 'asset-not-following',
  severity: 'fault',
  meaning: 'An asset accepts its limit and stays beyond it. The other assets make up for it as far as they can.',
  remedy:
    'Enable remote control on the device and turn off rival schedules. If it takes over 15 s to begin, set its response_s.',
};

export const CONTROL_OSCILLATING: AlarmKind = {
  code: 'control-oscillating',
  severity: 'warning',
  meaning:
    'The plant swung around its limit within the last hour. Koppel has damped that by allowing for older readings.',
  remedy: 'Look for a meter or a logger whose values are very late, or for another controller on the same plant.',
};

export const BREAKER_CONTACT_FAILED: AlarmKind = {
  code: 'breaker-contact-failed',
  severity: 'fault',
  meaning: 'The contact to a breaker cannot be driven, so an emergency stop would only command the assets to zero.',
  remedy: "Check the output module and the contact's entry in the board file.",
};

export const LED_FAILED: AlarmKind = {
  code: 'led-failed',
  severity: 'warning',
  meaning: 'A status LED cannot be driven, so what it shows means nothing. Control goes on.',
  remedy: "Check the LED's entry in the board file, and that Koppel may write to it.",
};

export const CARRIER_LOST: AlarmKind = {
  code: 'carrier-lost',
  severity: 'warning',
  meaning: 'An Ethernet port that had a link has lost it.',
  remedy: 'Check the cable and the device at its other end. For a port that is no longer used, restart Koppel.',
};

export const ETHERNET_PORT_MISSING: AlarmKind = {
  code: 'ethernet-port-missing',
  severity: 'warning',
  meaning: 'The state of an Ethernet port of the board cannot be read.',
  remedy: 'Compare the interface in the board file with the names that `ip link` lists.',
};
