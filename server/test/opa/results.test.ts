import { expect, test } from 'vitest';
import { lastEntry, warningKinds } from '../documents.js';
import { emulator, send } from '../emulator.js';

const rules = [{ permissions: ['*'], subject: 'user:ada' }];
const results = [
  { path: 'portal/open', granted: 'true', denied: 'no' },
  { path: 'portal/*', granted: { result: 'ALLOW' }, denied: { result: 'DENY' } },
  { path: 'gate/violations', granted: [], denied: ['suspended'] },
  { path: 'gate/deny', granted: false, denied: true },
  {
    path: 'gate/both',
    granted: { allow: true, deny: [], why: 'ok' },
    denied: { allow: false, deny: ['x'], why: 'no' },
  },
  { path: 'gate/set', granted: {} },
];
const POLICY = { rules, opa: { result: '/allow', results } };

const ask = async (pdp, path, user = 'ada') =>
  (await send('POST', `${pdp.url}/v1/data/${path}`, { input: { user } })).json.result;

/** An emulator in front of a PDP that gives `result` to everybody. */
async function inFrontOf(result, shapes = results) {
  const real = await emulator({
    policy: { rules, opa: { results: [{ path: '*', granted: result }] } },
  });
  return emulator({ dialect: 'opa', upstream: real.url, policy: { opa: { results: shapes } } });
}

test('the first glob that matches gives the shapes, and opa.result is the default', async () => {
  const pdp = await emulator({ policy: POLICY });
  const shapes = [
    ...results,
    { path: 'other', granted: { allow: true }, denied: { allow: false } },
  ];
  for (const { path, granted, denied } of shapes) {
    const asked = path.replace('*', 'a/b');
    expect([await ask(pdp, asked), await ask(pdp, asked, 'bo')]).toEqual([granted, denied]);
    await pdp.setFaults([{ fault: 'deny', times: 1 }]);
    expect(await ask(pdp, asked), path).toEqual(denied);
  }
  const inputs = { a: { user: 'ada' }, b: { user: 'bo' } };
  expect((await send('POST', `${pdp.url}/v1/batch/data/gate/violations`, { inputs })).json).toEqual(
    {
      responses: { a: { result: [] }, b: { result: ['suspended'] } },
    },
  );
});

test.each([
  ['allowed-null', 'portal/a', { result: null }],
  ['allowed-missing', 'portal/a', {}],
  ['undefined-result', 'gate/violations', undefined],
  ['allowed-string-false', 'gate/deny', 'false'],
])('%s on %s damages the verdict in its shape', async (fault, path, damaged) => {
  expect(await ask(await emulator({ policy: POLICY, fault }), path)).toEqual(damaged);
});

test.each([
  ['allowed-string-true', 'v1/data/portal/open'],
  ['allowed-object', 'v1/data/gate/set'],
  ['empty-object', 'v0/data/gate/set'],
])('%s does not apply on %s, where it would be a grant', async (fault, path) => {
  const pdp = await emulator({ policy: POLICY, fault });
  await send('POST', `${pdp.url}/${path}`, { user: 'bo', input: { user: 'bo' } });
  expect([(await lastEntry(pdp)).fault, await warningKinds(pdp)]).toEqual([
    null,
    ['fault-not-applicable'],
  ]);
});

test.each([
  ['portal/a', { result: 'ALLOW', user: 'ada' }, 'granted'],
  ['portal/a', { result: 'MAYBE' }, 'denied'],
  ['gate/violations', [], 'granted'],
  ['gate/violations', ['another'], 'denied'],
  ['gate/both', { allow: true, deny: [], why: 'owner' }, 'granted'],
  ['gate/both', { allow: true, deny: ['late'], why: 'ok' }, 'denied'],
])("an upstream's result on %s of %j is %s", async (path, result, outcome) => {
  const pdp = await inFrontOf(result);
  expect([await ask(pdp, path), (await lastEntry(pdp)).outcome]).toEqual([result, outcome]);
});

test('under --upstream, a grant that the policy leaves out is learnt from the real answer', async () => {
  const granted = { decision: 'PERMIT', rows: 3 };
  const pdp = await inFrontOf(granted, [{ path: '*', denied: { decision: 'DENY' } }]);
  expect([await ask(pdp, 'a'), (await lastEntry(pdp)).outcome]).toEqual([granted, 'granted']);
  await pdp.setFaults([{ fault: 'allowed-null', times: 1 }, { fault: 'deny' }]);
  expect(await ask(pdp, 'a')).toEqual({ decision: null, rows: 3 });
  expect(await ask(pdp, 'a')).toEqual({ decision: 'DENY' });
  const denying = await inFrontOf(['late'], [{ path: '*', denied: ['suspended'] }]);
  await ask(denying, 'a');
  expect((await lastEntry(denying)).outcome).toBe('denied');
});

test.each([
  [{ path: 'a' }, 'missing key "granted" or "denied"'],
  [{ path: 'a', granted: [], denied: [] }, 'are the same'],
  [{ path: '/v1/data/a', granted: 1 }, 'what follows /v1/data/'],
  [{ path: 'a', grant: 1 }, 'granted'],
  [{ granted: 1 }, 'path'],
])('the shape %j is refused', async (shape, words) => {
  await expect(emulator({ policy: { opa: { results: [shape] } } })).rejects.toThrow(words);
});
