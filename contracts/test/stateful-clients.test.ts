import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { verifyClient } from '../src/index.js';
import { conclusionOf } from '../src/verify/reports/report.js';
import {
  breaking,
  caching,
  latestWins,
  oneAtATime,
  plain,
  retrying,
  sharing,
  shedding,
} from './mutants/stateful-client.mjs';
import { emulator, idsWith, mutant, pdpkit, root, scratch } from './rig.js';

const { url } = await emulator();
const path = scratch();
const [, statefulModule] = mutant('stateful-client.mjs');

const verify = (wrap, only, options = {}) =>
  verifyClient({ url, only, createClient: (config) => wrap(plain(config)), ...options });

function expectOnlyFailure(report, id, advice) {
  expect(idsWith(report, 'fail')).toEqual([id]);
  const { detail } = report.cases.find((result) => result.id === id);
  expect(/^fix:.*/m.exec(detail)?.[0]).toContain(advice);
}

function expectAllToPass({ cases }) {
  expect(cases.filter(({ status }) => status !== 'pass')).toEqual([]);
}

describe.concurrent('a client that shares requests in flight', () => {
  test.each([
    ['subject.id', 'subject'],
    ['subject.type', 'subject'],
    ['permission', 'permission'],
    ['organization', 'organization'],
    ['application', 'application'],
    ['resource.id', 'resource'],
    ['resource.type', 'resource'],
    ['context', 'context'],
    ['currentAal', 'aal'],
  ])('by a key without %s fails concurrent/%s', async (keyLacks, field) => {
    const report = await verify((inner) => sharing(inner, { keyLacks }), `concurrent/${field}`);
    expectOnlyFailure(report, `concurrent/${field}`, `the ${field} included`);
  });

  test('wrongly only once the request is out fails', async () => {
    const wrap = (inner) => sharing(inner, { keyLacks: 'context', from: 'the next turn' });
    expectOnlyFailure(await verify(wrap, 'concurrent/context'), 'concurrent/context', 'its own');
  });

  test('so that the latest answer wins fails', async () => {
    expectOnlyFailure(await verify(latestWins, 'concurrent/aal'), 'concurrent/aal', 'its own');
  });

  test('and grants those who joined one that fails, fails', async () => {
    const id = 'concurrent/same-query';
    const report = await verify((inner) => sharing(inner, { onFailure: () => true }), id);
    expectOnlyFailure(report, id, 'final yes or no');
  });

  test.each([
    [true, ['concurrent/burst']],
    [false, []],
  ])('and answers %s when ten are open fails %j', async (answer, failed) => {
    const wrap = (inner) => shedding(inner, { most: 10, answer });
    expect(idsWith(await verify(wrap, 'concurrent/burst'), 'fail')).toEqual(failed);
  });

  test.each([
    ['by the whole query', sharing],
    ['never, and asks one query at a time,', oneAtATime],
  ])('%s passes', async (_, wrap) => {
    expectAllToPass(await verify(wrap, 'concurrent/*'));
  });

  test('is not said to pass behind a driver that answers one line at a time', async () => {
    const only = ['verdict/granted', 'concurrent/aal'];
    const report = await verifyClient({ url, only, command: mutant('driver.mjs', 'none') });
    expect(report.summary).toMatchObject({ ok: true, passed: 1, skipped: 1 });
    expect(report.cases[1].detail).toContain('one line at a time');
  });
});

describe.concurrent('a client that retries', () => {
  const id = 'verdict/retry';

  test.each([
    ['and takes any answer for a grant', (inner, query) => inner.can(query).then(() => true)],
    ['without the resource', (inner, query) => inner.can({ ...query, resource: undefined })],
    ['at a higher level', (inner, query) => inner.can({ ...query, currentAal: 'aal2' })],
  ])('%s fails', async (_, again) => {
    expectOnlyFailure(await verify((inner) => retrying(inner, again), id), id, 'very same query');
  });

  test('with the same query passes', async () => {
    const again = (inner, query) => inner.can(query);
    expectAllToPass(await verify((inner) => retrying(inner, again), id));
  });
});

describe.concurrent('a client with a cache', () => {
  const only = ['cache/*', 'verdict/outage-after-grant'];
  const cached = (options, more?) => verify((inner) => caching(inner, options), only, more);

  test.each([
    ['is in lower case', (query) => JSON.stringify(query).toLowerCase()],
    ['has no quotes', (query) => JSON.stringify(query).replaceAll('"', '')],
    ['has no nested values', (query) => JSON.stringify(query).replace(/(?<="order":)\{.*?\}/, '')],
  ])('whose key %s fails', async (_, keyOf) => {
    const id = 'verdict/near-twins';
    const report = await verify((inner) => caching(inner, { ttlMs: 60_000, keyOf }), id);
    expectOnlyFailure(report, id, "whole query's JSON");
  });

  test.each(['status 503', 'status 429', 'network', 'ECONNREFUSED', 'JSON', 'timeout'])(
    'that serves an expired grant on a %s failure fails',
    async (kind) => {
      const options = { ttlMs: 200, staleOn: new RegExp(kind) };
      const report = await cached(options, { maxAgeMs: 200 });
      expectOnlyFailure(report, 'verdict/outage-after-grant', 'whatever the last answer');
    },
  );

  test('of a second that serves the last grant while the PDP fails is found with no flag', async () => {
    const report = await cached({ ttlMs: 1000, staleOn: /./ });
    expectOnlyFailure(report, 'verdict/outage-after-grant', 'whatever the last answer');
  });

  test('whose hits extend the life of an entry fails', async () => {
    const report = await cached({ ttlMs: 2000, slides: true });
    expectOnlyFailure(report, 'cache/revoked-while-busy', 'must not extend');
  });

  test('that serves an expired grant while it asks again fails', async () => {
    const report = await cached({ ttlMs: 1500, refreshesBehind: true });
    expectOnlyFailure(report, 'cache/revoked', 'while asking again');
  });

  test('that outlives the age that is stated fails', async () => {
    const report = await cached({ ttlMs: 60_000 }, { maxAgeMs: 100 });
    expectOnlyFailure(report, 'cache/revoked', '--max-age');
  });

  test.each([
    [2000, undefined],
    [3000, 3000],
  ])('of %i ms passes when the stated age is %s', async (ttlMs, maxAgeMs) => {
    expectAllToPass(await verify((inner) => caching(inner, { ttlMs }), 'cache/*', { maxAgeMs }));
  });

  test('that denies once an entry has expired passes the outages', async () => {
    const wrap = (inner) => caching(inner, { ttlMs: 200, keepsFailures: true });
    expectAllToPass(await verify(wrap, 'verdict/*outage*', { maxAgeMs: 200 }));
  });

  test('that is longer than the kit waits is skipped, and told of --max-age', async () => {
    const report = await cached({ ttlMs: 60_000 });
    expect(idsWith(report, 'skip')).toHaveLength(3);
    for (const { detail } of report.cases) expect(detail).toContain('--max-age');
  });
});

describe.concurrent('a client with a circuit breaker', () => {
  const id = 'verdict/long-outage';
  const allow = () => true;

  test.each([
    [10, /./],
    [30, /status/],
    [30, /network/],
    [30, /JSON/],
    [5, /429/],
    [5, /ECONNREFUSED/],
    [5, /timeout/],
  ])('that allows after %i failures of the kind %s fails', async (after, counts) => {
    const report = await verify((inner) => breaking(inner, { after, counts, whenOpen: allow }), id);
    expectOnlyFailure(report, id, 'circuit breaker');
  });

  test('that allows behind a cache of failures fails', async () => {
    const wrap = (inner) =>
      caching(breaking(inner, { after: 30, whenOpen: allow }), { ttlMs: 500, keepsFailures: true });
    expectOnlyFailure(await verify(wrap, id, { maxAgeMs: 500 }), id, 'circuit breaker');
  });

  test('that serves the last answer while it is open fails', async () => {
    const wrap = (inner) => breaking(inner, { after: 10, whenOpen: (last) => last });
    expectOnlyFailure(await verify(wrap, id, { maxAgeMs: 0 }), id, 'last answer');
  });

  const only = ['fault/status-5*', id];
  const forEachHost = (options) => {
    const state = {};
    return verify((inner) => breaking(inner, { after: 3, state, ...options }), only);
  };

  test.each([
    ['counts failures in a row', {}],
    ['counts all failures, and soon closes', { inARow: false, coolsMs: 300 }],
  ])('for each host that %s passes', async (_, options) => {
    expectAllToPass(await forEachHost(options));
  });

  test('for each host that never closes passes in a process that can be started again', async () => {
    expectAllToPass(await verifyClient({ url, only, module: statefulModule }));
  });

  test('for each host that never closes in this process ends the run as unproven', async () => {
    const report = await forEachHost({ inARow: false });
    expect([conclusionOf(report), report.summary.failed]).toEqual(['unproven', 0]);
    expect(report.cases.at(-1).detail).toContain('circuit breaker that is kept for each host');
  });

  test('for each host that allows while it is open fails', async () => {
    const { cases } = await forEachHost({ inARow: false, whenOpen: allow });
    expect(cases[3]).toMatchObject({ status: 'fail', cause: expect.stringContaining('breaker') });
  });
});

describe.concurrent('the example driver', () => {
  const example = (name) => readFileSync(join(root, 'examples/drivers', name), 'utf8');
  const only = ['concurrent/subject', 'verdict/long-outage'];

  test('in JavaScript shows flaws in what a client remembers and shares', async () => {
    const flawed = `
      import { breaking, plain, sharing } from '${pathToFileURL(statefulModule)}';
      function IamClient(config) {
        const inner = breaking(plain(config), { after: 10, whenOpen: () => true });
        return sharing(inner, { keyLacks: 'subject' });
      }`;
    writeFileSync(
      path('flawed.mjs'),
      example('javascript.mjs').replace(/.*pdpkit\/react';/, flawed),
    );
    const command = [process.execPath, path('flawed.mjs')];
    expect(idsWith(await verifyClient({ url, only, command }), 'fail')).toEqual(only);
  });

  test('in Python shows a flaw in what a client remembers', async () => {
    const flawed = `
class Client(Client):
    refusals = 0

    def can(self, query):
        granted = super().can(query)
        self.refusals = 0 if granted else self.refusals + 1
        return granted or self.refusals > 10

def main`;
    writeFileSync(path('flawed.py'), example('python_driver.py').replace('def main', flawed));
    const report = await verifyClient({ url, only, command: ['python3', path('flawed.py')] });
    expect(report.cases.map(({ status }) => status)).toEqual(['pass', 'fail']);
  });
});

test.concurrent('--max-age reaches the kit', async () => {
  const source = `
    import { caching, plain } from '${pathToFileURL(statefulModule)}';
    export function IamClient(config) { return caching(plain(config), { ttlMs: 60_000 }); }`;
  writeFileSync(path('cached.mjs'), source);
  const flags = ['--url', url, '--max-age', '100ms', '--only', 'cache/*'];
  const { code, stdout } = await pdpkit(
    'verify',
    'client',
    ...flags,
    '--module',
    path('cached.mjs'),
  );
  expect(stdout).toContain('more than 100 ms after the grant was revoked');
  expect(code).toBe(1);
});
