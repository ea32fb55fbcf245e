import { refuseClashes } from '../config/clashes.ts';
import type { Draft, TextField } from '../config/document.ts';
import { anyOf, quote } from '../config/problem.ts';
import { formatModbusLine, parseModbusAddress } from '../plant/modbus-address.ts';

type Checked = Pick<Draft<unknown>, 'fields' | 'findings'>;

const LISTS = { asset: 'assets', meter: 'meters', sensor: 'sensors' } as const;

/** Each list by itself: many inverters serve their meter's readings at their own address. */
export function refuseTwinDevices({ fields, findings }: Checked): void {
  const ofSiteMeter = fields.filter(({ keys }) => keys[0] === 'meter' && keys[1] === 'modbus');
  for (const [device, list] of Object.entries(LISTS)) {
    refuseClashes(fieldsOf(fields, list, 'name'), findings, {
      use: ({ text }) => text.normalize().toLowerCase(),
      expected: `a name of its own for each ${device}`,
    });
    refuseClashes([...(list === 'meters' ? ofSiteMeter : []), ...fieldsOf(fields, list, 'modbus')], findings, {
      use: ({ text }) => {
        const address = parseModbusAddress(text);
        return address && `${formatModbusLine(address)}/${address.unit}`;
      },
      expected: `a host, port or unit of its own for each ${device}`,
    });
  }
}

export function refuseUnknownDevices({ fields, findings }: Checked): void {
  for (const [device, list] of Object.entries(LISTS)) {
    const names = fieldsOf(fields, list, 'name').map(({ text }) => text);
    const expected = `a name from \`${list}\`${names.length > 0 ? `: ${anyOf(names)}` : ', but that list has none'}`;
    for (const { keys, text } of fields) {
      const refers = keys.at(-3) === 'delivery_points' && keys.at(-1) === device;
      if (refers && !names.includes(text)) findings.refuse(keys, expected, quote(text));
    }
  }
}

function fieldsOf(fields: readonly TextField[], list: string, key: string): TextField[] {
  return fields.filter(({ keys }) => keys[0] === list && keys[2] === key);
}
