import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { control, emulator, send } from '../emulator.js';

test('the root and /__pdp lead to the page, in a sandbox too, and nothing is journalled', async () => {
  const pdp = await emulator();
  const sandbox = await pdp.createSandbox();
  for (const { url } of [pdp, sandbox]) {
    for (const path of ['', '/__pdp']) {
      const { status, headers } = await send('GET', url + path);
      expect([status, new URL(String(headers.location), url).href]).toEqual([302, `${url}/__pdp/`]);
    }
  }
  expect((await pdp.journal()).entries).toEqual([]);
});

test('the page and its assets need no token, cannot be framed, and the data does need one', async () => {
  const pdp = await emulator({ controlToken: 't' });
  const page = await control(pdp, 'GET', '/');
  expect(page.headers['content-security-policy']).toMatch(
    /default-src 'none'.*frame-ancestors 'none'/,
  );
  const assets = page.text.match(/\/assets\/[^"]+/g)!;
  expect(assets).toHaveLength(3);
  for (const path of assets) {
    const { status, headers } = await control(pdp, 'GET', path);
    expect([status, headers['cache-control']]).toEqual([200, expect.stringContaining('immutable')]);
  }
  expect(
    (await control(pdp, 'GET', '/', undefined, { 'if-none-match': page.headers.etag })).status,
  ).toBe(304);
  for (const path of ['/evaluate', '/grid']) {
    expect((await control(pdp, 'POST', path, {})).status).toBe(401);
  }
});

test('the page is closed to other sites and host names', async () => {
  const pdp = await emulator();
  for (const headers of [{ host: 'shop.example' }, { origin: 'https://shop.example' }]) {
    expect((await control(pdp, 'GET', '/', undefined, headers)).status).toBe(403);
  }
});

test.each(['missing.js', '..%2Findex.html', '..%2F..%2F..%2Fpackage.json', '%00'])(
  'there is no asset %s',
  async (name) => {
    const { status, json } = await control(await emulator(), 'GET', `/assets/${name}`);
    expect([status, json.detail]).toEqual([404, expect.stringContaining('has no file')]);
  },
);

test('the licences of the bundled libraries ship with the page', () => {
  const licences = readFileSync('dist/dashboard/LICENSES.txt', 'utf8');
  for (const name of ['react', 'react-dom', 'scheduler', 'uplot']) {
    expect(licences).toMatch(new RegExp(`^${name} [\\d.]+ \\(MIT\\)\\n\\n.*MIT`, 'm'));
  }
});
