import { expect, test } from 'vitest';
import { documents, lastEntry, warningKinds } from '../documents.js';
import { emulator, outcome, send } from '../emulator.js';
import { clientOf, editing, store, tuple } from './requests.js';

/** A client, and a check that takes tuples as text, over these written tuples. */
async function withTuples(texts, policy = {}) {
  const pdp = await emulator({ dialect: 'openfga', policy });
  const fga = clientOf(pdp);
  if (texts.length > 0) await fga.writeTuples(texts.map(tuple));
  const holds = async (text, ...contextual) =>
    (await fga.check({ ...tuple(text), contextualTuples: contextual.map(tuple) })).allowed;
  return { pdp, fga, holds };
}

function relation(text, more = {}) {
  const { user, ...rest } = tuple(text);
  return { subject: user, ...rest, ...more };
}

test('the SDK gets verdicts from the emulator and from a sandbox, and step-up is no grant', async () => {
  const root = await documents('openfga');
  for (const pdp of [root, await root.createSandbox()]) {
    const fga = clientOf(pdp);
    expect(await fga.check(tuple('user:ada edit doc:1'))).toEqual({
      allowed: true,
      resolution: '',
    });
    expect((await fga.check(tuple('user:ada publish doc:1'))).allowed).toBe(false);
    const checks = ['edit doc:1', 'edit doc:2', 'publish doc:1'].map((t) => tuple(`user:ada ${t}`));
    const { result } = await fga.batchCheck({ checks });
    expect(result.map(({ allowed }) => allowed)).toEqual([true, false, false]);
    const { dialect, items } = await lastEntry(pdp);
    expect(dialect).toBe('openfga');
    expect(items.map((item) => item.outcome)).toEqual(['granted', 'denied', 'step-up']);
    const listing = { user: 'user:ada', type: 'doc' };
    expect(await fga.listObjects({ ...listing, relation: 'edit' })).toEqual({
      objects: ['doc:1', 'doc:3'],
    });
    expect(await fga.listObjects({ ...listing, relation: 'publish' })).toEqual({ objects: [] });
  }
});

test('usersets nest, may have any relation, and may run in a circle', async () => {
  const { holds, fga } = await withTuples([
    'user:ada member group:a',
    'group:a#member member group:b',
    'group:b#member member group:a',
    'group:b#member admin org:x',
    'org:x#admin reader doc:1',
    'user:bo member org:x',
  ]);
  expect(await holds('user:ada reader doc:1')).toBe(true);
  expect(await holds('group:a#member reader doc:1')).toBe(true);
  expect(await holds('user:bo reader doc:1')).toBe(false);
  expect(await holds('user:ada writer doc:1')).toBe(false);
  await fga.deleteTuples([tuple('group:b#member admin org:x')]);
  expect(await holds('user:ada reader doc:1')).toBe(false);
});

test('a wildcard covers its own type, in a tuple but not in a grant or in Laravel IAM', async () => {
  const grants = [{ subject: 'user:*', permission: 'writer' }];
  const relations = [relation('user:* reader doc:2')];
  const { pdp, holds } = await withTuples(['user:* reader doc:1'], { grants, relations });
  expect(await holds('user:ada reader doc:1')).toBe(true);
  expect(await holds('user:ada reader doc:2')).toBe(true);
  expect(await holds('bot:ada reader doc:1')).toBe(false);
  expect(await holds('user:team#member reader doc:1')).toBe(false);
  expect(await holds('user:ada writer doc:1')).toBe(false);
  const laravel = { baseUrl: `${pdp.url}/api/iam/v1` };
  const asked = { subject: { id: 'ada' }, permission: 'p', relation: 'reader', resource: 'doc:2' };
  expect(await outcome(laravel, asked)).toBe('denied');
  expect(await outcome(laravel, { ...asked, subject: { id: '*' } })).toBe('granted');
});

test("a policy's relations keep their conditions and scopes, and a deny wins over a tuple", async () => {
  const { holds } = await withTuples(['user:ada member group:a', 'user:bo member group:a'], {
    permissions: { can_view: { relation: 'viewer' } },
    grants: [{ subject: 'user:bo', permission: 'viewer', effect: 'deny' }],
    relations: [
      relation('group:a#member viewer doc:1'),
      relation('group:a#member reader doc:1', { when: { day: { '==': 'Monday' } } }),
      relation('group:a#member writer doc:1', { organization: 'acme' }),
    ],
  });
  expect(await holds('user:ada viewer doc:1')).toBe(true);
  expect(await holds('user:ada can_view doc:1')).toBe(true);
  expect(await holds('group:a#member viewer doc:1')).toBe(true);
  expect(await holds('user:bo viewer doc:1')).toBe(false);
  expect(await holds('user:ada reader doc:1')).toBe(false);
  expect(await holds('user:ada writer doc:1')).toBe(false);
});

test("a written tuple passes nothing up to a parent, nor on to an owner's members", async () => {
  const { holds } = await withTuples([
    'folder:f parent doc:1',
    'user:ada viewer doc:1',
    'org:x owner doc:2',
    'user:ada member org:x',
  ]);
  expect(await holds('folder:f parent doc:1')).toBe(true);
  expect(await holds('user:ada viewer folder:f')).toBe(false);
  expect(await holds('user:ada owner doc:2')).toBe(false);
});

test.each(['written', 'in the policy'])('no relation implies another, %s', async (where) => {
  const texts = [
    'user:ada owner doc:1',
    'user:ada member group:a',
    'group:a viewer doc:2',
    'user:ada viewer folder:f',
    'doc:3 parent folder:f',
  ];
  const { holds } = await (where === 'written'
    ? withTuples(texts)
    : withTuples([], { relations: texts.map((text) => relation(text)) }));
  for (const text of texts) expect(await holds(text), text).toBe(true);
  for (const text of [
    'user:ada editor doc:1',
    'user:ada viewer doc:1',
    'user:ada viewer doc:2',
    'group:a#member viewer doc:2',
    'user:ada viewer doc:3',
  ]) {
    expect(await holds(text), text).toBe(false);
  }
});

test('in a batch, a malformed user is the error of its own item', async () => {
  const { pdp } = await withTuples(['user:ada edit doc:1']);
  const bad = { tuple_key: tuple('ada edit doc:1'), correlation_id: 'bad' };
  const { json } = await store(pdp, 'batch-check', { checks: [bad, ...editing(1).checks] });
  expect(json.result).toEqual({
    bad: { error: { input_error: 'validation_error', message: expect.stringContaining('"ada"') } },
    1: { allowed: true },
  });
  expect((await lastEntry(pdp)).items.map((item) => item.outcome)).toEqual([null, 'granted']);
});

test('a tuple with a condition is kept, grants nothing, and is warned of', async () => {
  const { pdp, fga, holds } = await withTuples([]);
  const key = { ...tuple('user:ada viewer doc:1'), condition: { name: 'in_office' } };
  await fga.writeTuples([key]);
  expect(await warningKinds(pdp)).toEqual(['condition-not-evaluated']);
  expect(await holds('user:ada viewer doc:1')).toBe(false);
  expect((await fga.read()).tuples[0].key).toEqual(key);
});

test('contextual tuples count for their own check or list only', async () => {
  const { pdp, fga, holds } = await withTuples(['group:a#member viewer doc:1']);
  const joining = 'user:ada member group:a';
  expect(await holds('user:ada viewer doc:1', joining)).toBe(true);
  expect(await holds('user:ada viewer doc:1')).toBe(false);
  const tuple_key = tuple('user:ada viewer doc:1');
  const checks = [
    { tuple_key, correlation_id: 'with', contextual_tuples: { tuple_keys: [tuple(joining)] } },
    { tuple_key, correlation_id: '__proto__' },
  ];
  expect((await store(pdp, 'batch-check', { checks })).text).toBe(
    '{"result":{"with":{"allowed":true},"__proto__":{"allowed":false}}}',
  );
  const contextualTuples = [joining, 'user:ada viewer doc:9', 'user:ada viewer x:1'].map(tuple);
  const listing = { user: 'user:ada', relation: 'viewer', type: 'doc' };
  expect((await fga.listObjects({ ...listing, contextualTuples })).objects).toEqual([
    'doc:1',
    'doc:9',
  ]);
  expect((await fga.listObjects(listing)).objects).toEqual([]);
});

test('a list has at most 1,000 objects, and no userset or wildcard', async () => {
  const entities = Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [`doc:${i}`, {}]));
  const policy = { entities, rules: [{ permissions: ['view'] }] };
  const { fga } = await withTuples(['group:a#member view group:b', 'group:* view doc:1'], policy);
  const listing = { user: 'user:ada', relation: 'view' };
  expect((await fga.listObjects({ ...listing, type: 'doc' })).objects).toHaveLength(1000);
  expect((await fga.listObjects({ ...listing, type: 'group' })).objects).toEqual(['group:b']);
});

test('a request whose usersets take too much work is refused', async () => {
  const relations = Array.from({ length: 1500 }, (_, i) =>
    relation(`group:${i}#member member group:${(i + 1) % 1500}`),
  );
  const { pdp } = await withTuples([], { relations });
  const listing = { user: 'user:ada', relation: 'member', type: 'group' };
  const { status, json } = await store(pdp, 'list-objects', listing);
  expect([status, json.message]).toEqual([400, expect.stringContaining('look-ups')]);
});

const GOOD = tuple('user:ada viewer doc:1');
const key = (fields) => ({ tuple_key: { ...GOOD, ...fields } });

test.each([
  ['check', '{'],
  ['check', {}],
  ...['a:b', 'a#b', 'a@b', 'a b', '', 7].map((relation) => ['check', key({ relation })]),
  ...['ada', 'user:', 'user:*#member', 'user:a b'].map((user) => ['check', key({ user })]),
  ...['doc', 'doc:*', 'doc:1#viewer'].map((object) => ['check', key({ object })]),
  ['check', { ...key({}), context: [] }],
  ['check', { ...key({}), contextual_tuples: { tuple_keys: [{}] } }],
  ['batch-check', editing()],
  ['batch-check', editing(1, 1)],
  ['batch-check', editing(...Array(51).keys())],
  ['batch-check', { checks: [key({})] }],
  ['list-objects', { type: 'doc', relation: 'viewer' }],
  ['read', { page_size: 101 }],
  ['write', {}],
  ['write', { writes: { tuple_keys: [GOOD] }, deletes: { tuple_keys: [] } }],
  ['write', { writes: {}, deletes: { tuple_keys: [GOOD] } }],
  ['check', { ...key({}), authorization_model_id: 7 }],
  ['list-users', { object: { type: 'doc', id: '1' }, relation: 'viewer', user_filters: [] }],
  ['list-users', { object: 'doc:1', relation: 'viewer', user_filters: [{ type: 'user' }] }],
  ['streamed-list-objects', { type: 'doc', relation: 'viewer' }],
  ['write', { writes: { tuple_keys: [GOOD], on_duplicate: 'skip' } }],
  [
    'write',
    { writes: { tuple_keys: Array(51).fill(GOOD) }, deletes: { tuple_keys: Array(50).fill(GOOD) } },
  ],
])('a malformed %s is a validation_error (%#)', async (route, body) => {
  const { status, json } = await store(await documents('openfga'), route, body);
  expect([status, json]).toEqual([400, { code: 'validation_error', message: expect.any(String) }]);
});

test("unknown fields are ignored, and other refusals have OpenFGA's codes", async () => {
  const pdp = await documents('openfga');
  const body = { ...key({ user: 'user:ada@example.com', relation: 'view', x: 1 }), x: 1 };
  expect((await store(pdp, 'check', body)).json.allowed).toBe(true);
  expect((await store(pdp, 'batch-check', editing(...Array(50).keys()))).status).toBe(200);
  expect((await send('GET', `${pdp.url}/healthz`)).text).toBe('{"status":"SERVING"}');
  const guarded = await documents('openfga', { requireAuth: true });
  const refusals = [
    await store(guarded, 'check', body),
    await store(pdp, 'expand', body),
    await send('PUT', `${pdp.url}/stores`),
    await store(pdp, 'check', body, { 'x-pdp-fault': 'status-500' }),
  ];
  expect(refusals.map(({ status, json }) => `${status} ${json.code}`)).toEqual([
    '401 bearer_token_missing',
    '404 undefined_endpoint',
    '404 undefined_endpoint',
    '500 internal_error',
  ]);
});

test('contextual tuples count only under the names that OpenFGA reads', async () => {
  const { url } = await emulator({ policy: {} });
  const keys = [tuple('user:ada viewer doc:1')];
  const allowed = async (fields) =>
    (await send('POST', `${url}/stores/a/check`, { tuple_key: keys[0], ...fields })).json.allowed;
  expect(await allowed({ contextual_tuples: { tuple_keys: keys } })).toBe(true);
  expect(await allowed({ contextualTuples: { tuple_keys: keys } })).toBe(false);
  expect(await allowed({ contextual_tuples: { tupleKeys: keys } })).toBe(false);
});
