/** @import { ApiStatus } from '../../api/types.ts' */
import { byId, fill, html, table } from './dom.js';
import { amount, capitalised } from './format.js';

/** @param {ApiStatus['curtailed']} curtailed */
export function showCurtailed(curtailed) {
  const rows = curtailed
    .toSorted((a, b) => b.kwh - a.kwh)
    .map(({ source, reason, kwh, text }) => [
      source,
      [reason, html('small', '', capitalised(text ?? ''))],
      amount(kwh),
    ]);
  const total = [html('b', '', 'Total'), '', html('b', '', amount(curtailed.reduce((sum, { kwh }) => sum + kwh, 0)))];
  const columns = { Source: '', Reason: '', kWh: 'number' };
  fill(byId('curtailed'), table(columns, rows.length > 1 ? [...rows, total] : rows, 'Nothing was curtailed.'));
}
