import { once } from 'node:events';
import { createServer } from 'node:http';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../../scripts/chromium.js';

const APP = `
  import { createPdpFetch } from 'pdpkit/fetch';
  const policy = "rules: [{ permissions: [view], if: subject.id.matches('^ad') }]";
  window.ask = (id, faults) =>
    createPdpFetch({ policy, faults, seed: 1 })('/access/v1/evaluation', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ subject: { type: 'user', id }, action: { name: 'view' }, resource: { type: 'item', id: '7' } }),
      signal: faults[0]?.fault === 'hang' ? AbortSignal.timeout(50) : undefined,
    })
      .then(async (response) => (response.ok ? (await response.json()).decision : response.status))
      .catch((error) => error.name);`;

test('bundled for a browser, it answers in Chromium and sends nothing', async () => {
  const stdin = { contents: APP, resolveDir: process.cwd() };
  const [{ text }] = (await build({ stdin, bundle: true, write: false })).outputFiles;
  const site = createServer((_request, response) => response.end()).listen(0, '127.0.0.1');
  await once(site, 'listening');
  const browser = await launchChromium();
  onTestFinished(() => browser.close().finally(() => site.close()));
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${site.address().port}/`);
  await page.addScriptTag({ content: text });
  const sent = [];
  page.on('request', (request) => sent.push(request.url()));
  const ask = (id, ...faults) => page.evaluate((args) => window.ask(...args), [id, faults]);

  expect([await ask('ada'), await ask('bo')]).toEqual([true, false]);
  expect(await ask('ada', { latency: '1ms..5ms' })).toBe(true);
  const outcomes = {
    'status-503': 503,
    deny: false,
    sliced: true,
    'redirect-302': true,
    'redirect-loop': 'TypeError',
    'truncated-json': 'SyntaxError',
    'reset-mid-body': 'TypeError',
    'bad-gzip': 'TypeError',
    garbage: 'TypeError',
    hang: 'TimeoutError',
  };
  for (const [fault, outcome] of Object.entries(outcomes)) {
    expect(await ask('ada', { fault }), fault).toBe(outcome);
  }
  expect(sent).toEqual([]);
});
