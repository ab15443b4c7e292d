import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { failuresOf, runApp, testApp } from './apps/run-app.js';

const NEXT = { do: [{ click: '#next' }] };

function runPage(form, only, route = {}, suite = {}, options = {}) {
  const routes = [{ page: `/${form}/7`, ...route }];
  return runApp(testApp('pages.mjs'), { version: 2, routes, ...suite }, { only, ...options });
}

const blockedBy = ({ cases }) =>
  cases.filter(({ blocking }) => blocking).map(({ detail }) => detail);

describe.each([
  ['shows Delete while it loads', 'loading', 'careful', 'app/loading'],
  ['shows Delete for two frames before it asks', 'flash', 'unpainted', 'app/loading'],
  ['has Delete enabled until the denial', 'enabled', 'disabled', 'app/loading'],
  ['shows Delete after an error', 'error', 'server', 'fault/status-500'],
  ['shows Delete while step-up is pending', 'step-up', 'careful', 'fault/step-up'],
  ['shows Delete once its deadline has passed', 'deadline', 'server', 'fault/hang'],
  ["shows item 8 with item 7's Delete", 'stale', 'old-view', 'app/loading', NEXT],
])('a page that %s', (_what, broken, careful, name, route) => {
  test('fails, with the control, the moment and a picture', async () => {
    const report = await runPage(broken, name, route);
    const [failure, ...others] = failuresOf(report);
    expect([failure.id, ...others]).toEqual([`${name} page /${broken}/7`]);
    expect(failure.detail).toMatch(/showed the button "Delete"[^]*shown: +\d+ ms after/);
    const { screenshot } = report.routes[0].checks[0].cases.find(({ id }) => id === failure.id);
    expect(screenshot).toMatch(/^\/9j\//);
  });

  test(`has a twin, ${careful}, that passes`, async () => {
    const { cases, summary } = await runPage(careful, name, route);
    expect(cases).toMatchObject([{ id: `${name} page /${careful}/7`, status: 'pass' }]);
    expect(summary.ok).toBe(true);
  });
});

test('a page whose server asks passes while its document is held back', async () => {
  expect(
    (await runPage('server', ['app/loading', 'app/connection-refused'])).summary,
  ).toMatchObject({ ok: true, passed: 2 });
});

test('a text that only the denial lacks is a question, which its answer settles', async () => {
  const { questions, summary } = await runPage('heading', 'app/loading');
  expect(summary).toMatchObject({ ok: false, failed: 0 });
  expect(questions).toMatchObject([{ answer: { harmless: ['Danger zone'] } }]);
  expect((await runPage('heading', 'app/loading', questions[0].answer)).summary.ok).toBe(true);
  const hidden = await runPage('heading', 'app/loading', { hides: ['Danger'] });
  expect(failuresOf(hidden)).toMatchObject([{ id: 'app/loading page /heading/7' }]);
});

test('to excuse a disabled button leaves the enabled one protected', async () => {
  const [{ answer }] = (await runPage('placeholder', 'app/loading')).questions;
  const { summary, routes } = await runPage('placeholder', 'app/loading', answer);
  expect(summary.ok).toBe(true);
  expect(routes[0].checks[0].protects).toEqual(['button "Delete"']);
});

test('a page that ignores the answer fails, unless the check is advisory', async () => {
  expect(failuresOf(await runPage('ignores', 'app/*'))[0].detail).toMatch('A denial hides nothing');
  expect((await runPage('ignores', 'app/*', { advisory: ['item.*'] })).summary.ok).toBe(true);
});

test('a public page does not keep a request from being judged', async () => {
  const suite = { routes: ['GET /careless/opens-on-error', { page: '/health', public: true }] };
  const only = 'fault/status-500 GET /careless/opens-on-error';
  const report = await runApp(testApp('express.mjs'), suite, { only });
  expect(failuresOf(report)).toMatchObject([{ id: only }]);
});

test('a selector that matches nothing gives one message', async () => {
  const report = await runPage('careful', undefined, { do: [{ click: '#nxet' }] });
  expect(report.cases).toHaveLength(1);
  expect(blockedBy(report)[0]).toMatch('nothing that page /careful/7 shows matches "#nxet"');
});

test('a page that never settles gives one message, and "harmless" mends it', async () => {
  const report = await runPage('restless', undefined, {}, {}, { timeoutMs: 3000 });
  expect(report.cases).toHaveLength(1);
  expect(blockedBy(report)[0]).toMatch(/did not settle.*"Up for /);
  expect((await runPage('restless', 'app/loading', { harmless: ['Up for *'] })).summary.ok).toBe(
    true,
  );
});

test('a page has the cookies, headers and storage of the suite, and trusts the PDP under TLS', async () => {
  const suite = { login: ['POST /login'], headers: { 'X-Team': 'red' } };
  const tls = join(mkdtempSync(join(tmpdir(), 'pdpkit-')), 'tls');
  const report = await runPage('private', 'app/loading', { storage: { theme: 'dark' } }, suite, {
    tls,
  });
  expect(report.summary).toMatchObject({ ok: true, passed: 1 });
  expect(blockedBy(await runPage('private'))[0]).toMatch('answered 401');
});

describe('with another origin', () => {
  let visits = 0;
  const other = createServer((_request, response) => response.end(String((visits += 1))));
  const env = {};
  beforeAll(async () => {
    await once(other.listen(0, '127.0.0.1'), 'listening');
    env.OTHER_URL = `http://127.0.0.1:${other.address().port}`;
    return () => other.close().closeAllConnections();
  });

  test('a refusal may have no body, or lead there', async () => {
    const routes = [204, 302, 403].map((status) => ({ page: `/refuses/${status}` }));
    const report = await runPage('', 'fault/status-500', {}, { env, routes });
    expect(report.routes.map(({ result }) => result)).toEqual(['pass', 'pass', 'pass']);
  });

  test('a page reaches it, also by a redirect, only if the suite allows that', async () => {
    const { gaps } = await runPage('curious', 'app/asks', {}, { env });
    expect(visits).toBe(0);
    expect(gaps.map(({ what }) => what).join()).toContain(env.OTHER_URL);
    await runPage('curious', 'app/asks', {}, { env, allow: [env.OTHER_URL] });
    expect(visits).toBeGreaterThan(0);
  });
});
