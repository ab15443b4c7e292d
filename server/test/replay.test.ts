// A replay never grants what the real PDP did not.
import { once } from 'node:events';
import { appendFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createPdpFetch } from '../src/fetch/index.js';
import { asking, entry, principal } from './cerbos/requests.js';
import { run } from './command-line.js';
import { DOCUMENTS, documents, warningKinds } from './documents.js';
import { emulator, send } from './emulator.js';
import { folder } from './files.js';
import { clientOf, tuple } from './openfga/requests.js';
import { replayOf } from './replay.js';

/** A PDP that gives one answer to everything. */
async function answering(answer) {
  const text = typeof answer === 'string' ? answer : JSON.stringify(answer);
  const server = createServer((_, response) => response.end(text));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

async function recordOne(dialect, path, body, answer) {
  const { replay, record } = await replayOf(await answering(answer), dialect, (recorder) =>
    send('POST', recorder.url + path, body),
  );
  const ask = async (otherBody = body, otherPath = path) =>
    (await send('POST', replay.url + otherPath, otherBody)).json;
  return { ask, replay, text: readFileSync(record, 'utf8') };
}

test.each([
  [{ result: { allow: true, deny: ['late'] } }],
  [{ result: ['suspended'] }],
  [{ result: [] }],
  [{ result: null }],
  [{}],
])("OPA's %j is replayed whole", async (answer) => {
  const { ask } = await recordOne('opa', '/v1/data/a', { input: { user: 'ada' } }, answer);
  expect(await ask()).toEqual(answer);
});

test.each([
  ['{"Input":{"user":"ada"}}', '{"Input":{"user":"bo"}}'],
  ['{"input":{"id":9007199254740993}}', '{"input":{"id":9007199254740992}}'],
  ['{"input":5}', '{"input":{"input":5}}'],
  ['{"input":{}}', '{}'],
])("OPA's grant for %s is not one for %s", async (recorded, changed) => {
  const { ask } = await recordOne('opa', '/v1/data/a', recorded, { result: true });
  expect([await ask(), await ask(changed)]).toEqual([{ result: true }, { result: false }]);
});

test('where OPA gives lists, an unrecorded query gets an error, or the denial that the policy shows', async () => {
  const upstream = await answering({ result: [] });
  const ask = ({ url }, user) => send('POST', `${url}/v1/data/violations`, { input: { user } });
  const unrecorded = async (policy) =>
    ask((await replayOf(upstream, 'opa', (recorder) => ask(recorder, 'ada'), policy)).replay, 'bo');
  expect(await unrecorded({})).toMatchObject({
    status: 500,
    text: expect.stringContaining('opa.results'),
  });
  const results = [{ path: 'violations', granted: [], denied: ['no'] }];
  expect((await unrecorded({ opa: { results } })).json).toEqual({ result: ['no'] });
});

test("Cerbos's grant holds only for its token and attributes, keeps its outputs, and hides the token", async () => {
  const withToken = (token, attr = { roles: ['a'] }) => ({
    ...asking(entry(1, 'view', 'edit')),
    principal: { ...principal, attr },
    auxData: token && { jwt: { token } },
  });
  const outputs = ['view', 'edit'].map((action) => ({ src: 'rule', val: action, action }));
  const actions = { view: 'EFFECT_ALLOW', edit: 'EFFECT_DENY' };
  const results = [{ resource: { id: '1', kind: 'doc' }, actions, outputs }];
  const { ask, text } = await recordOne('cerbos', '/api/check/resources', withToken('s3cret'), {
    results,
  });
  expect((await ask()).results).toEqual(results);
  for (const changed of [
    withToken('other'),
    withToken(undefined),
    withToken('s3cret', { roles: ['b'] }),
  ]) {
    expect((await ask(changed)).results[0].actions.view).toBe('EFFECT_DENY');
  }
  expect(text).not.toContain('s3cret');
});

test("AuthZEN's grant keeps its obligations, is in no search, and holds under no other prefix", async () => {
  const body = {
    subject: { type: 'user', id: 'ada' },
    action: { name: 'view' },
    resource: { type: 'doc', id: '1' },
  };
  const answer = { decision: true, context: { obligations: [{ id: 'w', type: 'watermark' }] } };
  const { ask } = await recordOne('authzen', '/access/v1/evaluation', body, answer);
  expect(await ask()).toEqual(answer);
  expect(await ask({ evaluations: [body] }, '/access/v1/evaluations')).toEqual({
    evaluations: [answer],
  });
  expect(await ask(body, '/access/v1/search/resource')).toEqual({ results: [] });
  expect(await ask(body, '/realms/b/access/v1/evaluation')).toEqual({ decision: false });
  const plain = { subject: body.subject, permission: 'view', resource: 'doc:1' };
  expect((await ask(plain, '/api/iam/v1/decisions/check')).data.allowed).toBe(false);
});

test("OpenFGA's grant holds only in its store and model, which are the ones that an app finds", async () => {
  const [store, model] = ['01JGFJJZ000000000000000001', '01JGFJJZ000000000000000002'];
  const body = { tuple_key: tuple('user:ada viewer doc:1'), authorization_model_id: model };
  const { ask, replay } = await recordOne('openfga', `/stores/${store}/check`, body, {
    allowed: true,
  });
  expect((await ask(body, '/stores/other/check')).allowed).toBe(false);
  for (const other of ['other', undefined]) {
    expect((await ask({ ...body, authorization_model_id: other })).allowed).toBe(false);
  }
  const fga = clientOf(replay);
  fga.storeId = (await fga.listStores()).stores[0].id;
  fga.authorizationModelId = (await fga.readLatestAuthorizationModel()).authorization_model.id;
  expect((await fga.check(body.tuple_key)).allowed).toBe(true);
});

test('a recorded plan answers no check, a recorded check no plan, and both agree with their policy', async () => {
  const planning = (action) => ({ principal, resource: { kind: 'doc' }, action });
  const plan = async ({ url }, action) =>
    (await send('POST', `${url}/api/plan/resources`, planning(action))).json.filter;
  const check = async ({ url }, ...asked) =>
    (await send('POST', `${url}/api/check/resources`, asking(entry(...asked)))).json.results[0]
      .actions;
  const real = await documents('cerbos');
  const { replay, record } = await replayOf(real.url, 'cerbos', async (recorder) => {
    await plan(recorder, 'edit');
    await check(recorder, 1, 'view');
  });
  expect(await plan(replay, 'edit')).toEqual(await plan(real, 'edit'));
  expect(await plan(replay, 'view')).toEqual({ kind: 'KIND_ALWAYS_DENIED' });
  expect(await check(replay, '*', 'edit')).toEqual({ edit: 'EFFECT_DENY' });
  const policy = folder({ 'p.json': JSON.stringify(DOCUMENTS) })('p.json');
  expect(await run(['test', policy, record])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 passed'),
  });
});

test.each(['Zk9xQ2pLm8Rt4VwYb7Nc3HsD6FgJ1aEu5TiO', 1.5e30])(
  'a filter of all but %s is not recorded, since a replay could not give that value back',
  async (value) => {
    const answer = {
      result: { query: { type: 'field', field: 'docs.id', operator: 'ne', value } },
    };
    const compile = ({ url }) =>
      send(
        'POST',
        `${url}/v1/compile/rows`,
        { input: { user: 'ada' } },
        { accept: 'application/vnd.opa.ucast.all+json' },
      );
    const { replay } = await replayOf(await answering(answer), 'opa', async (recorder) => {
      expect((await compile(recorder)).text).toBe(JSON.stringify(answer));
      expect(await warningKinds(recorder)).toEqual(['not-recorded']);
    });
    expect((await compile(replay)).json).toEqual({});
  },
);

describe('an integer beyond 2^53', () => {
  // As doubles, the first two are one number.
  const IDS = '[1790345678901234567,1790345678901234568,-9007199254740993,9007199254740991]';
  const input = { input: { user: 'ada' } };
  const evaluation = {
    subject: { type: 'user', id: 'ada' },
    action: { name: 'view' },
    resource: { type: 'doc', id: '7' },
  };

  test.each([
    ['opa', '/v1/data/a', input, `{"result":{"allow":true,"ids":${IDS}}}`],
    ['opa', '/v0/data/a', input.input, IDS],
    ['opa', '/v1/batch/data/a', { inputs: { a: {} } }, `{"responses":{"a":{"result":${IDS}}}}`],
    ['opa', '/v1/compile/a', input, `{"result":{"query":{"operator":"nin","value":${IDS}}}}`],
    ['authzen', '/access/v1/evaluation', evaluation, `{"decision":true,"context":{"ids":${IDS}}}`],
  ])('is replayed exactly in %s at %s', async (dialect, path, body, answer) => {
    const headers = { accept: 'application/vnd.opa.ucast.all+json' };
    const ask = ({ url }) => send('POST', url + path, body, headers);
    const { replay } = await replayOf(await answering(answer), dialect, ask);
    expect((await ask(replay)).text).toBe(answer);
    // As `verify app` does when it borrows an emulator.
    await replay.setPolicy(await replay.getPolicy());
    expect((await ask(replay)).text).toBe(answer);
  });

  test('is replayed exactly with no server too', async () => {
    const { replay } = await recordOne('opa', '/v1/data/a', input, `{"result":${IDS}}`);
    const fetch = createPdpFetch({ policy: await replay.getPolicy() });
    const asked = { method: 'POST', body: JSON.stringify(input) };
    expect(await (await fetch('http://pdp/v1/data/a', asked)).text()).toBe(`{"result":${IDS}}`);
  });

  test.each(['extra-fields', 'reformatted', 'item-error'])(
    "is left as it is in a real PDP's answer by %s",
    async (fault) => {
      const upstream = await answering(`{"responses":{"a":{"result":true},"b":{"result":${IDS}}}}`);
      const faults = [{ fault, times: 1 }];
      const pdp = await emulator({ policy: {}, dialect: 'opa', upstream, faults });
      const { text } = await send('POST', `${pdp.url}/v1/batch/data/a`, {
        inputs: { a: {}, b: {} },
      });
      expect(text.replace(/\s/g, '')).toContain(IDS);
      expect((await pdp.journal()).entries[0].items[0].fault).toBe(fault);
    },
  );

  test('is hidden under a secret name, and is not made of a text or a key that only looks like one', async () => {
    const held = 'bigint:1790345678901234567';
    const lookalikes = {
      a: 'id 1790345678901234567',
      b: `"${held}`,
      c: held,
      d: 'bigint::1790345678901234567',
      [held]: 1,
    };
    const texts = JSON.stringify(lookalikes).slice(1, -1);
    const answer = `{"result":{"session":1790345678901234599,${texts}}}`;
    const { replay, text } = await recordOne('opa', '/v1/data/a', input, answer);
    expect(text).not.toContain('1790345678901234599');
    expect((await send('POST', `${replay.url}/v1/data/a`, input)).text).toContain(texts);
  });
});

test.each([
  [{ deny: [] }, 500],
  [{ allow: true, deny: [] }, 200],
])('where OPA gives %j, an unrecorded query gets a %i', async (result, status) => {
  const { replay } = await recordOne(
    'opa',
    '/v1/data/gate',
    { input: { user: 'ada' } },
    { result },
  );
  const answer = await send('POST', `${replay.url}/v1/data/gate`, { input: { user: 'bo' } });
  expect(answer.status).toBe(status);
});

test('a plan from the rules of a recording leaves out what a recorded check denies', async () => {
  const real = await emulator({ policy: {} });
  const { record } = await replayOf(real.url, 'cerbos', ({ url }) =>
    send('POST', `${url}/api/check/resources`, asking(entry(2, 'view'))),
  );
  appendFileSync(record, 'rules: [{ permissions: [view] }]\n');
  const { url } = await emulator({ policy: record });
  const planning = { principal, resource: { kind: 'doc' }, action: 'view' };
  const operands = [{ variable: 'request.resource.id' }, { value: '2' }];
  expect((await send('POST', `${url}/api/plan/resources`, planning)).json.filter).toEqual({
    kind: 'KIND_CONDITIONAL',
    condition: {
      expression: { operator: 'not', operands: [{ expression: { operator: 'eq', operands } }] },
    },
  });
});

test('a contextual tuple does not turn what OpenFGA denied into a grant', async () => {
  const key = tuple('user:ada viewer doc:1');
  const body = { tuple_key: key, contextual_tuples: { tuple_keys: [key] } };
  const { ask } = await recordOne('openfga', '/stores/a/check', body, { allowed: false });
  expect((await ask()).allowed).toBe(false);
});

test('a recording of the first release gives the answers that it gave then', async () => {
  const replay = await emulator({ policy: 'server/test/data/first-recording.yaml' });
  const exchanges = JSON.parse(
    readFileSync('server/test/data/first-recording-answers.json', 'utf8'),
  );
  expect(exchanges).toHaveLength(15);
  for (const { path, body, answer } of exchanges) {
    expect((await send('POST', replay.url + path, body)).json, path).toMatchObject(answer);
  }
});
