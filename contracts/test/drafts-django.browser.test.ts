// From a recording that Playwright makes of Django's admin, to a suite that runs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { verifyApp } from '../../server/src/index.js';
import { drafting } from './drafting.js';

const { drafted, folder, saved } = drafting();

const APP = ['/usr/bin/python3', resolve('contracts/test/apps/django-admin.py')];
const RECORDING = join(folder, 'admin.zip');
const PASSWORD = 'correct horse';
let port;

async function useTheAdmin(page) {
  await page.goto(`http://127.0.0.1:${port}/admin/`);
  await page.fill('#id_username', 'ada');
  await page.fill('#id_password', PASSWORD);
  await page.click('[type=submit]');
  await page.click('text=Groups');
  await page.click('text=Add group');
  await page.fill('#id_name', 'Editors');
  await page.click('[name=_save]');
  await page.click('#result_list >> text=Editors');
  await page.click('.deletelink');
  await page.click('[type=submit]');
  await page.click('text=Log out');
  await page.waitForLoadState();
}

beforeAll(async () => {
  const env = { PORT: '0', APP_PASSWORD: PASSWORD };
  const app = spawn(APP[0], APP.slice(1), { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(app, 'close');
  const browser = await launchChromium();
  try {
    port = parseInt(await Promise.race([once(app.stdout, 'data'), ended.then(() => 'none')]));
    if (!port) throw new Error('The app did not start. Install python3-django.');
    const context = await browser.newContext({ recordHar: { path: RECORDING } });
    await useTheAdmin(await context.newPage());
    await context.close();
  } finally {
    await browser.close();
    app.kill();
    await ended;
  }
});

test.each([
  ['holds for a careful app', [], 0],
  ['finds that each route fails open in a broken one', ['FAILS_OPEN=1'], 8],
])(
  'the draft needs only a password, and %s',
  async (_, settings, failed) => {
    const { text, variables } = drafted('admin.zip', readFileSync(RECORDING));
    expect(variables).toEqual(['APP_PASSWORD']);
    expect(text).not.toMatch(RegExp(`${PASSWORD}|\\w{32}`));
    expect(text).toContain('POST /admin/auth/group/${NEW_GROUP_ID}/delete/');
    vi.stubEnv('APP_PASSWORD', 'another one');
    const { summary, routes } = await verifyApp({
      suite: saved('suite.yaml', text),
      command: ['env', `PORT=${port}`, ...settings, ...APP],
      dialect: 'authzen',
      only: 'fault/status-500',
    });
    expect(routes.map(({ checks }) => checks.length)).toEqual(Array(8).fill(1));
    expect(summary).toMatchObject({ failed, passed: 8 - failed });
  },
  300_000,
);
