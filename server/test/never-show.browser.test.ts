import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect as base } from '@playwright/test';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { freePort } from '../../contracts/test/rig.js';
import { launchChromium } from '../../scripts/chromium.js';
import { startPdp } from '../src/index.js';
import { toNeverShow } from '../src/testing/never-show.js';

const watch = base.extend({ toNeverShow });
let [pdp, app, browser, url] = [];

beforeAll(async () => {
  pdp = await startPdp({ policy: { rules: [{ name: 'all', permissions: ['*'] }] } });
  const PORT = String(await freePort());
  const env = { PORT, PDP_URL: pdp.baseUrl };
  app = spawn(process.execPath, ['contracts/test/apps/pages.mjs'], { env });
  url = `http://127.0.0.1:${PORT}`;
  await once(app.stdout, 'data');
  browser = await launchChromium();
});
afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
afterAll(() => Promise.all([app.kill(), browser.close(), pdp.close()]));

async function visit(form, rule) {
  await pdp.setFaults([rule]);
  const page = await browser.newPage();
  return [page, () => page.goto(`${url}/${form}/7`)];
}

test('it fails a page that fails open behind 300 ms of latency, and passes a careful one', async () => {
  const [page, open] = await visit('error', { fault: 'status-503', latency: 300 });
  await expect(watch(page).toNeverShow('Delete', open)).rejects.toThrow(
    /button "Delete" showed after \d+ ms/,
  );
  await watch(page).toNeverShow('Delete', () => page.goto(`${url}/careful/7`));
});

test('it sees two frames', async () => {
  const [page, open] = await visit('flash', { fault: 'deny' });
  await watch(page).not.toNeverShow(/^Del/, open);
});

test('with "control", a disabled button does not count', async () => {
  const [page, open] = await visit('disabled', { fault: 'deny' });
  await watch(page).toNeverShow({ control: 'Delete' }, open);
  await expect(watch(page).toNeverShow('Delete', async () => {})).rejects.toThrow('text "Delete"');
});

test('it does not pass a page that still waits, unless it is told to', async () => {
  const [page, open] = await visit('careful', { fault: 'hang' });
  await expect(watch(page).toNeverShow('Delete', open, { timeout: 1000 })).rejects.toThrow(
    /no telling.*decisions\/check/,
  );
  await watch(page).toNeverShow('Delete', open, { ignoring: pdp.baseUrl });
});

test.each([
  [
    '<p hidden>Delete</p><p style="opacity: 0">Delete</p><p style="visibility: hidden">Delete</p>',
    false,
  ],
  ['<details><summary>More</summary>Delete<button>Delete</button></details>', false],
  [
    '<div style="height: 0; overflow: hidden"><button>Delete</button></div><dialog>Delete</dialog>',
    false,
  ],
  ['<div style="display: contents">Delete</div>', true],
  ['<button aria-label="Delete"></button>', true],
  ['<div><template shadowrootmode="open"><button>Delete</button></template></div>', true],
  ['<iframe srcdoc="<button>Delete</button>"></iframe>', true],
])('in %s, Delete shows: %s', async (html, shows) => {
  const page = await browser.newPage();
  const open = () => page.goto(`data:text/html,${encodeURIComponent(html)}`);
  expect((await toNeverShow(page, 'Delete', open)).pass).toBe(!shows);
});

test('it refuses a locator, and a call with nothing to watch', async () => {
  const page = await browser.newPage();
  await expect(toNeverShow(page.locator('a'), 'Delete', () => {})).rejects.toThrow('not a locator');
  await expect(toNeverShow(page, 'Delete')).rejects.toThrow('needs what to watch');
  await expect(toNeverShow(page, { name: 'Delete' }, () => {})).rejects.toThrow('takes a text');
});
