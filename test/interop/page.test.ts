import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { builtBundle, eventually, type RunningProcess, startKoppel } from '../support/bundle.ts';
import { DESKTOP, launchChromium, PHONE, scrollsSideways, watchedPage } from './peers/chromium.ts';

let browser: Browser;
let demo: RunningProcess;
let url: string;

beforeAll(async () => {
  [browser] = await Promise.all([launchChromium(), builtBundle()]);
  demo = await startKoppel(['demo']);
  [url] = await demo.waitFor(/http:\/\/127\.0\.0\.1:\d+\//);
});
afterAll(() => browser.close());

async function visit(device: object = DESKTOP, prepare?: (page: Page) => Promise<unknown>) {
  const watched = await watchedPage(browser, device);
  onTestFinished(() => watched.page.close());
  await prepare?.(watched.page);
  await watched.page.goto(url);
  return watched;
}

const shows = (page: Page, selector: string, text: string | RegExp) =>
  eventually(async () => expect(await page.locator(selector).innerText()).toMatch(text));
const press = (page: Page, group: string, name: string) =>
  page.getByRole('group', { name: group }).getByRole('button', { name, exact: true }).click();
const figure = async (page: Page, name: string) =>
  Number((await page.locator(`#figures dt:text-is("${name}") + dd`).innerText()).replace(/[^\d.]/g, ''));

/** The real answers of a route, changed on their way to the page. */
const altering = (route: string, alter: (json) => object) => async (page: Page) => {
  await page.route(`${url}api/${route}*`, async (call) =>
    call.fulfill({ json: alter(await (await call.fetch()).json()) }),
  );
  onTestFinished(() => page.unrouteAll({ behavior: 'ignoreErrors' }));
};

test("the plant follows a visitor's limit and emergency stop, and the page says why", async () => {
  const { page, requests, errors } = await visit();
  await shows(page, '#links', /netflex\s+Up/);
  await press(page, 'Sky', 'Sun');
  await press(page, 'Injection limit', '30 %');

  await shows(page, '#binding', /held back by Fluvius Netflex \(congestion\)/);
  await eventually(async () => expect(await figure(page, 'Export')).toBeNear(900, 35));
  expect(await figure(page, 'Export limit')).toBe(900);
  await shows(page, 'header', /Demo park\s+Running/);
  await shows(page, '#assets', /roof[^]*Held back[^]*field[^]*battery/);
  await shows(page, '#live-chart .read-out', /Export limit 900 kW/);
  await demo.waitFor(/runs on for its visitor/);

  await press(page, 'Emergency stop', 'Stop');
  await shows(page, '#binding', /All production is stopped by Fluvius Netflex/);
  await eventually(async () => expect(await figure(page, 'Import')).toBeNear(300, 35));

  await shows(page, '#events', /netflex/i);
  await press(page, 'Span of the history', 'Week');
  await shows(page, '#history-note', /^1[45] Jun .* to 2[12] Jun/);
  await shows(page, '#curtailed', /netflex\s+congestion\s+(Measured|Referenced|Rough), from [a-z' ]+\s+\d/);
  expect(requests.filter((address) => !address.startsWith(url))).toEqual([]);
  expect(errors).toEqual([]);
});

test('the chart leaves gaps open, and reads out what a finger points at', async () => {
  const { time_ms: nowMs } = await (await fetch(`${url}api/status`)).json();
  const seconds = (from: number, count: number, p_kw: number | null) =>
    Array.from({ length: count }, (_, at) => ({
      time_ms: nowMs - (from - at) * 1000,
      p_kw,
      min_kw: -800,
      max_kw: 2000,
      curtailed_kw: 100,
    }));
  // Three stretches, parted by a lost meter and by a time with no records.
  const answers = [
    [...seconds(150, 50, -700), ...seconds(100, 10, null), ...seconds(90, 20, -500), ...seconds(20, 20, -300)],
  ];
  const { page } = await visit(
    PHONE,
    altering('recent', () => ({ format: 1, points: answers.pop() ?? [] })),
  );
  await shows(page, '#live-chart .read-out', /Export 300 kW/);
  expect((await page.locator('#live-chart .line-power').getAttribute('d'))?.match(/M/g)).toHaveLength(3);

  await page.locator('#live-chart svg').tap({ position: { x: 90, y: 100 } });
  await shows(page, '#live-chart .read-out', /Export 700 kW\s+Export limit 800 kW\s+Available to export 800 kW/);
  await page.locator('#live-chart svg').tap({ position: { x: 240, y: 100 } });
  await shows(page, '#live-chart .read-out', /Power –/);
});

test('hostile names stay text, and nothing scrolls sideways on a phone', async () => {
  const name = `<img src=x onerror=alert(1)><script>alert(1)</script>${'W'.repeat(80)}`;
  const origin = { source: name, reason: name };
  const hostile = altering('status', (status) => ({
    ...status,
    site: name,
    binding: { by: [origin], text: name },
    limits_text: [name],
    assets: status.assets.map((asset) => ({ ...asset, name, text: name })),
    links: [{ name, up: false, safe_because: name, details: { peer: name } }],
    schedule: [{ ...origin, from_ms: status.time_ms + 600_000, to_ms: null, text: name }],
    alarms: [
      {
        code: 'meter-lost',
        severity: 'fault',
        subject: name,
        cause: name,
        meaning: name,
        remedy: 'Check the cable.',
        since_ms: 0,
      },
    ],
  }));
  const { page, errors } = await visit(PHONE, hostile);

  for (const part of ['site', 'binding', 'limits', 'assets', 'links', 'schedule', 'alarms'])
    await shows(page, `#${part}`, name);
  await shows(page, '#alarms', 'What to do: Check the cable.');
  await shows(page, '#schedule', 'in 10 min');
  expect(await page.locator('body img, body script').count()).toBe(0);
  expect(await scrollsSideways(page)).toBe(false);
  expect(errors).toEqual([]);
});

test("the demo refuses a move from another site's page, and one that it does not have", async () => {
  const post = async (number: string, headers = {}) =>
    (await fetch(`${url}demo/move?number=${number}`, { method: 'POST', headers })).status;
  expect(await post('0', { Origin: 'https://example.com' })).toBe(403);
  expect(await post('0', { 'Sec-Fetch-Site': 'cross-site' })).toBe(403);
  expect(await post('99')).toBe(400);
  expect((await fetch(`${url}demo/move?number=0`)).status).toBe(405);
});

test("the page shows each asset's state and learned response, and the quality of the available power", async () => {
  const learned = { text: 'responds after 2.4 s' };
  const states = ['ramping', 'not-following', 'off'];
  const { page, errors } = await visit(
    DESKTOP,
    altering('status', (status) => ({
      ...status,
      power: { ...status.power, available_kw: 1234, available_quality: 'rough' },
      assets: status.assets.map((asset, index) => ({ ...asset, state: states[index], learned })),
    })),
  );
  await shows(page, '#assets', /Ramping[^]*Learned: responds after 2.4 s[^]*Not following[^]*Off/);
  expect(await figure(page, 'Available, rough')).toBe(1234);
  expect(errors).toEqual([]);
});

test('the page warns when control stands still', async () => {
  const { page } = await visit(
    DESKTOP,
    altering('status', (status) => ({ ...status, healthy: false })),
  );
  await shows(page, '#stale', /NOT LIVE.*no control cycles/);
});

test('the page warns when the controller has gone', async () => {
  const { page } = await visit();
  await eventually(async () => expect(await page.title()).toBe('Demo park · Koppel'));
  expect(await page.locator('#stale').isVisible()).toBe(false);

  expect(await demo.stop('SIGINT')).toBe(0);
  await shows(page, '#stale', /NOT LIVE: no answer from the controller since \d+ Jun/);
  expect(await page.locator('#stale').isVisible()).toBe(true);
  expect(await page.title()).toMatch(/^NOT LIVE/);
});
