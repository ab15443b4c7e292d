import { expect, test } from 'vitest';
import { bearer, send } from '../emulator.js';
import { access, asking, decisions, editing, record, records, user } from './requests.js';

const evaluate = async (pdp, body) => (await access(pdp, 'evaluation', body)).json;

test('a decision comes from the policy, with properties of the request laid over it', async () => {
  const pdp = await records();
  expect(await evaluate(pdp, asking('edit', '1'))).toEqual({ decision: true });
  expect(await evaluate(pdp, asking('edit', '2'))).toEqual({ decision: false });
  const taken = { ...asking('edit'), resource: record('2', { owner: 'ada' }), unknown: 1 };
  expect(await evaluate(pdp, taken)).toEqual({ decision: true });
});

test('the context scopes the query, and a scope that is not text gets a warning', async () => {
  const pdp = await records();
  const within = (organization) => evaluate(pdp, { ...asking('read'), context: { organization } });
  expect([await within('acme'), await within('other'), await within(7)]).toEqual(
    [false, true, true].map((decision) => ({ decision })),
  );
  expect((await pdp.stats()).warnings).toEqual({ 'ignored-field': 1 });
});

test('pending step-up is a denial with an obligation, until the context has the level', async () => {
  const pdp = await records();
  expect(await evaluate(pdp, asking('publish'))).toEqual({
    decision: false,
    context: {
      acr_values: 'aal2',
      obligations: [{ id: expect.any(String), type: 'step-up', properties: { acr_value: 'aal2' } }],
    },
  });
  const raised = { ...asking('publish'), context: { acr: 'aal2' } };
  expect(await evaluate(pdp, raised)).toEqual({ decision: true });
  expect((await evaluate(await records({ verifyAal: true }), raised)).decision).toBe(false);
});

test.each([
  ['subject is missing', { subject: undefined }],
  ['subject must be an object', { subject: 'ada' }],
  ['subject.type is missing', { subject: { id: 'ada' } }],
  ['subject.id must be a string', { subject: user(7) }],
  ['subject.id must be a string', { subject: user('') }],
  ['subject.id must be a string of 1 to 2048', { subject: user('x'.repeat(2049)) }],
  ['action.name is missing', { action: {} }],
  ['action.properties must be an object', { action: { name: 'read', properties: [] } }],
  ['resource is missing', { resource: undefined }],
  ['resource.properties must be an object', { resource: record('1', 'mine') }],
  ['context must be an object', { context: 'now' }],
])('it is a 400 that says "%s"', async (message, change) => {
  const pdp = await records();
  for (const route of ['evaluation', 'evaluations']) {
    const { status, json } = await access(pdp, route, { ...asking('read'), ...change });
    expect([status, json.message]).toEqual([400, expect.stringContaining(message)]);
  }
});

test.each([
  ['The body is empty', '', 'application/json'],
  ['not valid JSON', '{"subject":', 'application/json'],
  ['must be an object', '[]', 'application/json; charset=utf-8'],
  ['Content-Type', asking('read'), 'text/plain'],
  ['Content-Type', asking('read'), 'application/jsonl'],
  ['Content-Type', asking('read'), 'json'],
])('a body or a label that will not do is a 400: %s', async (message, body, type) => {
  const pdp = await records();
  for (const route of ['evaluation', 'evaluations', 'search/subject']) {
    const { status, json } = await access(pdp, route, body, { 'content-type': type });
    expect([status, json.message]).toEqual([400, expect.stringContaining(message)]);
  }
});

test('X-Request-ID comes back on answers, refusals and faults', async () => {
  const pdp = await records({ requireAuth: true });
  const id = { 'x-request-id': 'r-1' };
  const signed = { ...id, ...bearer('t') };
  const answers = [
    await access(pdp, 'evaluation', asking('read'), signed),
    await access(pdp, 'evaluation', {}, signed),
    await access(pdp, 'evaluation', asking('read'), id),
    await access(pdp, 'nowhere', {}, signed),
    await send('GET', `${pdp.url}/access/v1/evaluation`, undefined, signed),
    await access(pdp, 'evaluation', ' '.repeat(2 ** 20 + 1), signed),
    await access(pdp, 'evaluation', asking('read'), { ...signed, 'x-pdp-fault': 'status-503' }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 400, 401, 404, 405, 413, 503]);
  for (const { headers } of answers) expect(headers['x-request-id']).toBe('r-1');
  for (const { status, json } of answers.slice(1)) {
    expect(json).toEqual({ status, message: expect.any(String) });
  }
  expect(answers[2].headers['www-authenticate']).toMatch(/^Bearer/);
});

test("the routes are served under any prefix, but not under an ended sandbox's", async () => {
  const pdp = await records();
  const sandbox = await pdp.createSandbox({ policy: {} });
  const under = (baseUrl) => access({ baseUrl }, 'evaluation', asking('read'));
  expect((await under(`${pdp.url}/realms/shop/authzen`)).json).toEqual({ decision: true });
  expect((await under(`${sandbox.url}/stores/1`)).json).toEqual({ decision: false });
  await sandbox.close();
  expect((await under(sandbox.url)).status).toBe(404);
});

test('discovery names the base that it was asked about, and routes that work', async () => {
  const pdp = await records({ requireAuth: true });
  const sandbox = await pdp.createSandbox();
  const wellKnown = '/.well-known/authzen-configuration';
  for (const [url, base] of [
    [pdp.url + wellKnown, pdp.url],
    [`${pdp.url}${wellKnown}/s/${sandbox.id}`, sandbox.url],
    [sandbox.url + wellKnown, sandbox.url],
  ]) {
    const { policy_decision_point, supported_obligations, ...endpoints } = (await send('GET', url))
      .json;
    expect([policy_decision_point, Object.keys(endpoints).length]).toEqual([base, 5]);
    expect(supported_obligations).toEqual(['step-up', 'custom']);
    for (const endpoint of Object.values(endpoints)) {
      expect(endpoint).toContain(`${base}/access/v1/`);
      expect((await send('POST', endpoint, asking('read'), bearer('t'))).status).toBe(200);
    }
  }
});

test("an item's key replaces the default whole", async () => {
  const pdp = await records();
  const body = {
    ...asking('edit'),
    resource: record('2', { owner: 'ada' }),
    evaluations: [{}, { resource: record('2') }, { subject: user('bo') }],
  };
  expect(await decisions(pdp, body)).toEqual([true, false, false]);
  const scoped = { ...asking('read'), context: { organization: 'acme' } };
  expect(await decisions(pdp, { ...scoped, evaluations: [{}, { context: {} }] })).toEqual([
    false,
    true,
  ]);
});

test('an invalid item is denied with its error, and the others are answered', async () => {
  const body = { ...editing(), evaluations: [{}, 7, { resource: record('1') }] };
  const { evaluations } = (await access(await records(), 'evaluations', body)).json;
  const invalid = (text) => ({
    decision: false,
    context: { error: { status: 400, message: expect.stringContaining(text) } },
  });
  expect(evaluations).toEqual([
    invalid('resource is missing'),
    invalid('An item'),
    { decision: true },
  ]);
});

test.each([
  ['execute_all', ['1', '2', '3'], [true, false, true]],
  ['deny_on_first_deny', ['1', '2', '3'], [true, false]],
  ['deny_on_first_deny', ['1', 7, '3'], [true, false]],
  ['permit_on_first_permit', ['2', '1', '3'], [false, true]],
])('%s over %j gives %j', async (evaluations_semantic, ids, expected) => {
  const body = { ...editing(...ids), options: { evaluations_semantic } };
  expect(await decisions(await records(), body)).toEqual(expected);
});

test('a batch with no items is a single evaluation', async () => {
  const pdp = await records();
  for (const evaluations of [undefined, []]) {
    const { json } = await access(pdp, 'evaluations', { ...asking('edit'), evaluations });
    expect(json).toEqual({ decision: true });
  }
});

test.each([
  ['evaluations must be a list', { evaluations: {} }],
  ['options must be an object', { options: 'all' }],
  ['evaluations_semantic must be one of', { options: { evaluations_semantic: 'some' } }],
  ['subject must be an object', { subject: 'ada' }],
  ['1001 items, and the limit is 1000', { evaluations: Array(1001).fill({}) }],
])('a batch is refused whole when %s', async (message, change) => {
  const { status, json } = await access(await records(), 'evaluations', {
    ...editing('1'),
    ...change,
  });
  expect([status, json.message]).toEqual([400, expect.stringContaining(message)]);
});

test('a full batch that shares a large context is answered and journalled, under random rules too', async () => {
  const pdp = await records({ faults: [{ probability: 0.5, fault: 'deny' }], seed: 1 });
  const body = { ...editing(...Array(1000).fill('1')), context: { text: 'x'.repeat(900_000) } };
  const granted = (await decisions(pdp, body)).filter(Boolean).length;
  expect(granted / 1000).toBeCloseTo(0.5, 1);
  expect((await pdp.journal()).entries[0].items).toHaveLength(1000);
});

test('a batch whose expressions cost too much in all is refused', async () => {
  const costly = 'context.list.all(a, context.list.all(b, a == b))';
  const pdp = await records({ policy: { rules: [{ permissions: ['*'], if: costly }] } });
  const context = { list: Array(200).fill(1) };
  expect(await decisions(pdp, { ...editing('1', '2'), context })).toEqual([true, true]);
  const { status, json } = await access(pdp, 'evaluations', {
    ...editing(...Array(1000).fill('1')),
    context,
  });
  expect([status, json.message]).toEqual([400, expect.stringContaining('Ask for less at once')]);
});
