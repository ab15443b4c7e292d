import { expect, test } from 'vitest';
import { eventually, browserForFile } from '../browser.js';
import { ada, check, emulator, GRANTED, outcome, send } from '../emulator.js';
import { button, faultBar, rows } from './parts.js';

const { open } = browserForFile();
const rulesOf = async (pdp) => (await pdp.getFaults()).faults;

test('each switch changes the emulator, leaves other rules alone, and shows in the bar', async () => {
  const own = { match: { subject: 'user:bo' }, fault: 'reset', times: 2 };
  const pdp = await emulator({ faults: [own] });
  const page = await open(pdp.url);
  await eventually(() => faultBar(page)).toContain('reset for subject user:bo at most 2 times');

  await button(page, 'rate-limited').click();
  await button(page, '200ms').click();
  await page.getByLabel('Error rate').fill('30');
  await page.getByLabel('Fault on every decision').selectOption('status-502');
  await eventually(() => rulesOf(pdp)).toEqual([
    { fault: 'status-502' },
    { latency: '200ms' },
    { probability: 0.3, fault: 'status-503' },
    { probability: 0.5, fault: 'status-429' },
    own,
  ]);
  expect((await check(pdp)).status).toBe(502);
  await eventually(() => faultBar(page)).toMatch(
    /^Faults on.*rate-limited.*status-502.*latency 200ms.*status-503 on 30%.*and 1 more/,
  );
  expect(await page.title()).toContain('Faults on');

  await button(page, 'rate-limited').click();
  await page.getByRole('button', { name: /^Remove reset/ }).click();
  await eventually(() => rulesOf(pdp)).toHaveLength(3);
  await button(page, 'Turn all off').click();
  await eventually(() => faultBar(page)).toBe('No faults on');
  expect(await outcome(pdp, GRANTED)).toBe('granted');
  await eventually(() => page.title()).toBe('pdpkit');
});

test('the switches follow rules that were set elsewhere, and offer the whole catalogue', async () => {
  const pdp = await emulator({ scenario: 'outage' });
  const page = await open(pdp.url);
  await page.getByRole('button', { name: 'outage', pressed: true }).waitFor();
  const fault = page.getByLabel('Fault on every decision');
  expect((await fault.locator('optgroup option').allTextContents()).sort()).toEqual(
    (await pdp.catalogue()).map(({ name }) => name).sort(),
  );

  await pdp.setFaults([{ fault: 'status-418' }, { latency: { p50: 80, p99: '2s' } }]);
  await eventually(() => fault.inputValue()).toBe('status-418');
  expect(await page.getByLabel('Other latency').inputValue()).toBe('p50=80ms,p99=2s');
  expect(await button(page, 'outage').getAttribute('aria-pressed')).toBe('false');
});

test('a latency that cannot be read is refused with the reason, and changes nothing', async () => {
  const pdp = await emulator({ latency: '5ms' });
  const page = await open(pdp.url);
  await page.getByLabel('Other latency').fill('soon');
  await page.keyboard.press('Enter');
  expect(await page.getByRole('alert').textContent()).toMatch(/^latency: .*"soon"/);
  expect(await rulesOf(pdp)).toEqual([{ latency: '5ms' }]);
});

test('a held request shows as pending until it is released', async () => {
  const pdp = await emulator({ fault: 'hold' });
  const page = await open(pdp.url);
  const answer = outcome(pdp, GRANTED);
  await eventually(() => rows(page).textContent()).toMatch(/hold.*pending/);
  await button(page, 'Release 1 held answer').click();
  expect(await answer).toBe('granted');
  await eventually(() => rows(page).allTextContents()).toEqual([
    expect.stringMatching(/hold.* m?s$/),
  ]);
});

test('step-up is forced, its code shows until the clock passes it, and a reset undoes it all', async () => {
  const pdp = await emulator();
  const page = await open(pdp.url);
  await page.getByLabel('Permissions that need step-up').fill('shop:item.*');
  await page.getByRole('switch', { name: 'Force step-up' }).click();
  await eventually(() => faultBar(page)).toContain('step-up forced for shop:item.*');
  expect(await outcome(pdp, GRANTED)).toBe('step-up');

  await send('POST', `${pdp.url}/step-up/challenges`, { subject: ada });
  const codes = () => page.getByRole('region', { name: 'Step-up codes' }).textContent();
  await eventually(codes).toMatch(/user:ada.*123456/);
  await button(page, 'Advance the clock by 1h').click();
  await eventually(codes).toContain('No challenge');

  await button(page, 'Reset everything').click();
  await page.getByText('Waiting for the first request').waitFor();
  expect(await faultBar(page)).toBe('No faults on');
  expect(await outcome(pdp, GRANTED)).toBe('granted');
  await eventually(() => rows(page).count()).toBe(1);
});
