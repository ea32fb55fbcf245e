/** @import { ApiAsset, ApiStatus } from '../../api/types.ts' */
import { byId, fill, html, svg, table } from './dom.js';
import { capitalised, kilowatts } from './format.js';

const COLUMNS = { Asset: 'name', State: '', 'Of its rating': 'gauge', Power: 'number' };
const STATES = {
  unknown: { name: 'Unknown', tone: 'limit' },
  free: { name: 'Free', tone: 'good' },
  limited: { name: 'Held back', tone: 'limit' },
  ramping: { name: 'Ramping', tone: 'limit' },
  'not-following': { name: 'Not following', tone: 'bad' },
  off: { name: 'Off', tone: 'limit' },
};

/** @param {ApiStatus} status */
export function showAssets({ assets }) {
  const rows = assets.map((asset) => [
    [html('b', '', asset.name), html('small', '', asset.category.replaceAll('_', ' '))],
    [
      stateOf(asset),
      html('small', '', capitalised(asset.text)),
      asset.learned.text !== null && html('small', '', `Learned: ${asset.learned.text}`),
    ],
    gauge(asset),
    kilowatts(asset.p_kw),
  ]);
  fill(byId('assets'), table(COLUMNS, rows, 'No assets are controlled.'));
}

/** @param {ApiAsset} asset */
function stateOf({ online, state }) {
  if (!online) return html('span', 'state bad', 'No answer');
  return html('span', `state ${STATES[state].tone}`, STATES[state].name);
}

/**
 * A bar for the power, with a mark at the limit that holds it.
 * @param {ApiAsset} asset
 */
function gauge({ p_kw, rated_kw, held_by, command_min_kw, command_max_kw }) {
  if (p_kw === null || !rated_kw) return undefined;
  const share = (/** @type {number} */ kw) => `${Math.min((100 * Math.abs(kw)) / rated_kw, 100).toFixed(1)}%`;
  const limitKw = held_by && (p_kw > 0 ? command_max_kw : command_min_kw);
  return svg(
    'svg',
    { role: 'img', 'aria-label': share(p_kw) },
    svg('rect', { class: 'track', width: '100%', y: 2, height: 6 }),
    svg('rect', { class: 'fill', width: share(p_kw), y: 2, height: 6 }),
    limitKw !== null && svg('line', { class: 'mark', x1: share(limitKw), x2: share(limitKw), y1: -2, y2: 12 }),
  );
}
