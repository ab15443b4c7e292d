import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { ada, emulator, GRANTED, send, SHOP } from '../../server/test/emulator.js';
import { generatedFiles } from '../generated-files.js';

const read = (path) => readFileSync(path, 'utf8');

test('the generated files are up to date; "npm run generate" writes them', async () => {
  for (const [path, text] of Object.entries(await generatedFiles()))
    expect(read(path), path).toBe(text);
});

test("an editor's validator accepts real policies and scenarios, and marks a misspelt key", () => {
  const [isPolicy, isScenario] = ['policy', 'scenario'].map((name) =>
    new Ajv().compile(JSON.parse(read(`schemas/${name}.schema.json`))),
  );
  const recorded = JSON.parse(read('server/test/data/production-verdicts.json'));
  for (const { policy } of recorded) expect(isPolicy(policy)).toBe(true);
  expect(isPolicy(load(`x-anchors: []\n${read(SHOP)}`))).toBe(true);
  expect(isPolicy(load(read(SHOP).replace('effect', 'efect')))).toBe(false);
  expect(isScenario(load(read('examples/scenarios/flaky.yaml')))).toBe(true);
});

test('every operation in the OpenAPI document answers as it says', async () => {
  const document = JSON.parse(read('schemas/openapi.json'));
  const ajv = new Ajv2020({ strict: false }).addSchema(document, 'api');
  const root = await emulator();
  const everything = {
    ...GRANTED,
    action: { name: 'view' },
    resource: { type: 'item', id: '7' },
    relation: 'viewer',
    object: { type: 'item', id: '7' },
    actors: ['agent:a'],
    code: '123456',
  };
  const controlBodies = {
    faults: { faults: [] },
    'step-up': { permissions: [] },
    clock: { advance: 1 },
    tokens: { subject: ada },
    evaluate: { subject: 'user:ada', permission: 'p' },
  };
  const tuple_key = { user: 'user:ada', relation: 'viewer', object: 'item:7' };
  const principal = { id: 'ada', roles: ['user'] };
  const resources = [{ actions: ['view'], resource: { kind: 'item', id: '7' } }];
  const ownBodies = {
    '/v1/data/{path} patch': [{ op: 'remove', path: '/a' }],
    '/v1/compile': { query: 'data.authz.allow' },
    '/stores/{id}/list-users': { ...everything, user_filters: [{ type: 'user' }] },
    '/stores/{id}/streamed-list-objects': {
      ...tuple_key,
      type: 'item',
      contextual_tuples: { tuple_keys: [tuple_key] },
    },
    '/api/plan/resources': { principal, action: 'view', resource: { kind: 'item' } },
    '/api/check': {
      principal,
      actions: ['view'],
      resource: { kind: 'item', instances: { 7: {} } },
    },
    '/api/check_resource_batch': { principal, resources },
    '/v1/batch/data/{path}': { inputs: { a: {} } },
    '/stores/{id}/check': { tuple_key },
    '/stores/{id}/batch-check': { checks: [{ tuple_key, correlation_id: 'a' }] },
    '/stores/{id}/list-objects': { ...tuple_key, type: 'item' },
    '/stores/{id}/write': { writes: { tuple_keys: [tuple_key], on_duplicate: 'ignore' } },
    '/api/check/resources': { principal, resources },
  };
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
  );
  expect(operations.length).toBeGreaterThan(30);
  for (const { path, method, requestBody, responses } of operations) {
    if (path.endsWith('/events')) continue;
    const { url, checkpoint } = await root.createSandbox();
    await checkpoint();
    const { id } = (await send('POST', `${url}/step-up/challenges`, everything)).json;
    const body = path.startsWith('/__pdp')
      ? (controlBodies[path.slice(7)] ?? {})
      : (ownBodies[`${path} ${method}`] ?? ownBodies[path] ?? everything);
    const answer = await send(
      method.toUpperCase(),
      url + path.replace('{id}', id),
      requestBody && body,
      path === '/v1/compile/{path}' ? { accept: 'application/vnd.opa.sql.mysql+json' } : {},
    );
    expect(String(answer.status), path).toBe(Object.keys(responses)[0]);
    const schema = responses[answer.status].content?.['application/json'].schema ?? true;
    expect(
      ajv.validate(schema.$ref ? { $ref: `api${schema.$ref}` } : schema, answer.json),
      path,
    ).toBe(true);
  }
});
