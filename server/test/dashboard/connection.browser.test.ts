import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, browserForFile } from '../browser.js';
import { check, DENIED, emulator, GRANTED } from '../emulator.js';
import { button, connection, faultBar, rows } from './parts.js';

const { open } = browserForFile();

test('with a control token the page asks for it, refuses a wrong one, and then is live', async () => {
  const pdp = await emulator({ controlToken: 'open-sesame' });
  const page = await open(pdp.url);
  for (const wrong of ['wrong', 'ключ']) {
    await page.getByLabel('Control token').fill(wrong);
    await button(page, 'Unlock').click();
    await page.getByText('refused that token').waitFor();
    expect(await connection(page)).toBe('Locked');
  }
  await page.getByLabel('Control token').fill('open-sesame');
  await page.keyboard.press('Enter');
  await button(page, 'outage').click();
  await eventually(() => faultBar(page)).toContain('outage');
  expect((await check(pdp)).status).toBe(503);
  await eventually(() => rows(page).count()).toBe(1);
});

test('a token in the address is used, taken out of it, and kept over a reload', async () => {
  const pdp = await emulator({ controlToken: 'a+b/c==' });
  const page = await open(`${pdp.url}/#token=a+b/c==`);
  await eventually(() => connection(page)).toBe('Live');
  expect(page.url()).toBe(`${pdp.url}/__pdp/`);
  await page.reload();
  await eventually(() => connection(page)).toBe('Live');
});

test('the page says when the emulator is gone, and follows the one that takes its place', async () => {
  const first = await emulator();
  await check(first, GRANTED);
  const page = await open(first.url);
  await eventually(() => rows(page).count()).toBe(1);
  await first.close();
  await eventually(() => connection(page)).toBe('Reconnecting');
  expect(await button(page, 'outage').isDisabled()).toBe(true);

  const second = await emulator({ port: Number(new URL(first.url).port), latency: '1ms' });
  await eventually(() => connection(page)).toBe('Live');
  await check(second, DENIED);
  await eventually(() => rows(page).allTextContents()).toEqual([
    expect.stringContaining('user:eve'),
  ]);
  expect(await faultBar(page)).toContain('latency 1ms');
});

test('a request whose end was lost from the event stream does not stay pending', async () => {
  const pdp = await emulator({ fault: 'hold' });
  const answer = check(pdp);
  await pdp.waitForRequests(1);
  const page = await open(pdp.url);
  // The stream is open and silent, as for a reader whose events the emulator drops.
  await page.addInitScript(() => {
    const real = fetch;
    window.fetch = async (url, init) =>
      url === 'events' ? new Response(new ReadableStream()) : real(url, init);
  });
  await page.reload();
  await eventually(() => rows(page).textContent()).toContain('pending');
  await pdp.release();
  await answer;
  await eventually(() => rows(page).textContent()).toMatch(/hold.* m?s$/);
});

test("a sandbox's page shows and drives only that sandbox, and says when it has ended", async () => {
  const pdp = await emulator();
  const sandbox = await pdp.createSandbox();
  await check(pdp, GRANTED);
  await check(sandbox, DENIED);
  const page = await open(sandbox.url);
  await eventually(() => rows(page).allTextContents()).toEqual([
    expect.stringContaining('user:eve'),
  ]);
  expect(await page.getByRole('banner').textContent()).toContain(sandbox.baseUrl);
  await button(page, 'outage').click();
  await eventually(() => faultBar(page)).toContain('outage');
  expect([(await check(sandbox)).status, (await check(pdp)).status]).toEqual([503, 200]);
  await sandbox.close();
  await page.getByText('There is no such sandbox').waitFor();
});

test('a broken save of the policy shows until it is mended', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'pdpkit-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const policy = join(folder, 'pdp.yaml');
  writeFileSync(policy, 'permissions: { a: {} }\n');
  const page = await open((await emulator({ policy })).url);
  writeFileSync(policy, 'permissions: { a: { requireStepUp: true } }\n');
  await eventually(() => page.getByRole('alert').textContent()).toMatch(
    /not reloaded.*pdp.yaml:1.*requiresStepUp/s,
  );
  writeFileSync(policy, 'permissions: { b: {} }\n');
  await eventually(() => page.getByRole('alert').count()).toBe(0);
});

test('the theme follows the system until one is chosen, and the choice is kept', async () => {
  const page = await open((await emulator()).url, { colorScheme: 'dark' });
  const isDark = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
  expect(await isDark()).toBe(true);
  await button(page, 'Theme: auto').click();
  await page.reload();
  await button(page, 'Theme: light').waitFor();
  expect(await isDark()).toBe(false);
});
