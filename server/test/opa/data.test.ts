import { gzipSync } from 'node:zlib';
import { OPAClient } from '@open-policy-agent/opa';
import { expect, test } from 'vitest';
import { DOCUMENTS, documents, lastEntry, warningKinds } from '../documents.js';
import { emulator, send } from '../emulator.js';

const asking = (action, id = '1') => ({ user: 'ada', action, resource: `doc:${id}` });
const data = (pdp, body, headers?) => send('POST', `${pdp.url}/v1/data/authz/allow`, body, headers);

async function queryFor(pdp, input) {
  await data(pdp, { input });
  return (await lastEntry(pdp)).query;
}

test('the SDK gets verdicts from the emulator and from a sandbox, and step-up is no grant', async () => {
  const root = await documents('opa');
  const sandbox = await root.createSandbox();
  for (const pdp of [root, sandbox]) {
    const opa = new OPAClient(pdp.baseUrl);
    expect(await opa.evaluate('authz/allow', asking('edit'))).toBe(true);
    expect(await opa.evaluate('authz/allow', asking('edit', '2'))).toBe(false);
    expect(await opa.evaluate('authz/allow')).toBe(false);
    const inputs = { a: asking('edit'), b: asking('edit', '2'), c: asking('publish') };
    expect(await opa.evaluateBatch('authz/allow', inputs)).toEqual({ a: true, b: false, c: false });
    const { dialect, items } = await lastEntry(pdp);
    expect(dialect).toBe('opa');
    expect(items.map(({ outcome }) => outcome)).toEqual(['granted', 'denied', 'step-up']);
  }
});

test('an input is read under any label, gzipped, from the URL, or bare', async () => {
  const pdp = await documents('opa');
  const input = asking('edit');
  for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'json', '']) {
    expect((await data(pdp, { input }, { 'content-type': type })).json).toEqual({ result: true });
  }
  const packed = gzipSync(JSON.stringify({ input }));
  expect((await data(pdp, packed, { 'content-encoding': 'gzip' })).json).toEqual({ result: true });
  const search = new URLSearchParams({ input: JSON.stringify(input) });
  expect((await send('GET', `${pdp.url}/v1/data/a?${search}`)).json).toEqual({ result: true });
  expect((await send('POST', `${pdp.url}/v0/data/a`, input)).text).toBe('true');
  expect((await send('POST', `${pdp.url}/v0/data/a`, asking('publish'))).text).toBe('false');
  expect(await send('GET', `${pdp.url}/health`)).toMatchObject({ status: 200, text: '{}' });
});

test.each([
  [{ subject: 'team:a', permission: 'p', object: 'doc:1' }, 'team:a', 'p', 'doc:1'],
  [{ principal: 7, action: { name: 'p' }, resource: 'report' }, 'user:7', 'p', 'report'],
  [{ user: { id: 'ada' }, resource: { type: 'doc', id: 1 } }, 'user:ada', 'authz/allow', 'doc:1'],
  [
    { subject: { type: 'bot', id: 'b' }, resource: { type: 'doc' } },
    'bot:b',
    'authz/allow',
    'doc:',
  ],
  [{ method: 'GET' }, 'anonymous:anonymous', 'authz/allow', null],
  [{ user: [], action: true, resource: {} }, 'anonymous:anonymous', 'authz/allow', null],
])('the input %j is a query, with all of it as the context', async (input, ...names) => {
  const [subject, permission, resource] = names;
  const query = await queryFor(await documents('opa'), input);
  expect(query).toMatchObject({ subject, permission, resource, context: input });
});

test('rules see the properties of entities, the path and the whole input', async () => {
  const tests = [
    'subject.properties.role == "admin"',
    'resource.properties.open',
    'action.properties.opaPath == "access/v1/may it"',
    'context.hour == 9',
  ];
  const pdp = await emulator({
    policy: { rules: [{ permissions: ['p'], if: tests.join(' && ') }] },
  });
  const resource = { type: 'doc', id: '1', properties: { open: true } };
  const input = { user: { id: 'ada', role: 'admin' }, action: 'p', resource, hour: 9 };
  const opa = new OPAClient(pdp.url);
  expect(await opa.evaluate('access/v1/may it', input)).toBe(true);
  expect(await opa.evaluate('other', input)).toBe(false);
});

test('a rule for users does not cover an input that names nobody', async () => {
  const pdp = await documents('opa');
  const input = { action: 'view', resource: 'doc:1' };
  expect((await data(pdp, { input })).json).toEqual({ result: false });
  expect((await data(pdp, asking('view'))).json).toEqual({ result: false });
  expect(await warningKinds(pdp)).toEqual(['no-input']);
});

test("the policy's pointers say where the input has things, and where the result has its boolean", async () => {
  const opa = { subject: '/who/0', permission: '/a~1b', resource: '/on', result: '/allow' };
  const pdp = await documents('opa', { policy: { ...DOCUMENTS, opa } });
  const input = { who: ['ada'], 'a/b': 'edit', on: 'doc:1', user: 'bo' };
  const client = new OPAClient(pdp.url);
  expect(await client.evaluate('authz', input)).toEqual({ allow: true });
  expect(await client.evaluateBatch('authz', { input })).toEqual({ input: { allow: true } });
  expect((await send('POST', `${pdp.url}/v0/data/authz`, input)).json).toEqual({ allow: true });
  expect(await client.evaluate('authz', asking('edit'))).toEqual({ allow: false });
  expect(await warningKinds(pdp)).toContain('unmapped-input');
});

test('a policy is refused if a pointer is none', async () => {
  const policy = { opa: { subject: 'input.user' } };
  await expect(emulator({ policy })).rejects.toThrow(/opa\.subject.*JSON pointer/s);
});

test("refusals have OPA's statuses and codes", async () => {
  const pdp = await documents('opa');
  const inputs = Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [i, {}]));
  const refusals = [
    await data(pdp, '{"input":'),
    await data(pdp, []),
    await data(pdp, gzipSync('{}').subarray(0, 12), { 'content-encoding': 'gzip' }),
    await send('GET', `${pdp.url}/v1/data/a?input={`),
    await send('POST', `${pdp.url}/v1/data/%E0%A4%A`, {}),
    await send('POST', `${pdp.url}/v0/data/a`, 'nope'),
    await send('POST', `${pdp.url}/v1/batch/data/a`, { inputs: [] }),
    await send('POST', `${pdp.url}/v1/batch/data/a`, { inputs }),
  ];
  for (const [index, { status, json }] of refusals.entries()) {
    const error = { code: 'invalid_parameter', message: expect.any(String) };
    expect([index, status, json]).toEqual([index, 400, error]);
  }
  const guarded = await documents('opa', { requireAuth: true });
  expect(await data(guarded, {})).toMatchObject({ status: 401, json: { code: 'unauthorized' } });
  const failed = await data(pdp, {}, { 'x-pdp-fault': 'status-500' });
  expect(failed).toMatchObject({ status: 500, json: { code: 'internal_error' } });
});
