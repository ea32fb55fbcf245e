import type { AlarmKind } from '../../../diagnostics/alarm-list.ts';

export const CONTACTS_IRREGULAR: AlarmKind = {
  code: 'enexis-contacts-irregular',
  severity: 'fault',
  meaning: 'Not exactly one of K1 to K4 is closed. With K1 closed, or with none for long, the setpoint is 100 %.',
  remedy: 'Check the wires to Enexis terminals 1 to 8 and the supply that feeds the contacts. Then call Enexis.',
};

export const TERMINAL_FAILED: AlarmKind = {
  code: 'enexis-terminal-failed',
  severity: 'fault',
  meaning: 'An input or output that is wired to Enexis cannot be read or driven. Koppel keeps trying.',
  remedy: "Check the I/O module and the terminal's entry in the board file.",
};

export const OUTPUT_UNDER_TEST: AlarmKind = {
  code: 'enexis-output-under-test',
  severity: 'warning',
  meaning: 'A 0-20 mA output carries a test current, so Enexis reads a power that is not real.',
  remedy: 'Remove `test_ma` from the site file, and commit.',
};
