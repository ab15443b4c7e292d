import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { verifyServer } from '../src/index.js';
import { emulator, idsWith, pdpkit, serve } from './rig.js';

const pdp = await emulator({ policy: {} });
const guarded = await emulator({ requireAuth: true });

const verify = (baseUrl, options = {}) =>
  verifyServer({ baseUrl, dialect: 'authzen', requestsPerMinute: 10_000, ...options });

const evaluation = {
  subject: { type: 'user', id: 'ada' },
  action: { name: 'edit' },
  resource: { type: 'record', id: '1' },
};
const policy = {
  entities: { 'user:ada': {}, 'user:bo': {}, 'record:1': { owner: 'ada' } },
  rules: [
    {
      permissions: ['edit'],
      subject: 'user:*',
      resource: 'record:*',
      if: 'resource.properties.owner == subject.id',
    },
  ],
};
const owners = await pdp.createSandbox({ policy });

/** A server that passes each request on to the emulator, and lets `change` alter the answer. */
async function altered(change) {
  const server = await serve(async (request, response) => {
    const body = await text(request);
    const { host, 'content-length': length, ...headers } = request.headers;
    const init = { method: request.method, headers, body: body || undefined };
    const real = await fetch(owners.url + request.url, init);
    const answer = { status: real.status, json: await real.json(), id: headers['x-request-id'] };
    change(answer, request.url, body);
    const echo = answer.id && { 'x-request-id': answer.id };
    response.writeHead(answer.status, { 'content-type': 'application/json', ...echo });
    response.end(JSON.stringify(answer.json));
  });
  onTestFinished(server.close);
  return server.origin;
}

test('the emulator passes every case, and is only read', async () => {
  const flags = ['--dialect', 'authzen', '--strict', '--token', 't'];
  const { code, stdout } = await pdpkit('verify', 'server', `${guarded.url}/access/v1`, ...flags);
  expect(stdout).toMatch(/holds: \d+ passed, 0 failed\.\n$/);
  expect(code).toBe(0);
  const routes = (await guarded.journal()).entries.map(({ route }) => route);
  expect(routes).not.toContain('relations');
});

test('a sandbox passes with a request of its own that is granted', async () => {
  const report = await verify(owners.url, { evaluation, strict: true });
  expect(idsWith(report, 'fail')).toEqual([]);
  expect(idsWith(report, 'skip')).toEqual(['wire/unauthorized', 'wire/www-authenticate']);
});

const grantAll = (answer) => Object.assign(answer, { status: 200, json: { decision: true } });

test.each([
  ['wire/evaluation', ({ json }) => (json.decision = 'false')],
  ['verdict/default-deny', grantAll],
  ['wire/missing-subject-id', grantAll],
  ['wire/invalid-json', (answer) => answer.status === 400 && (answer.status = 500)],
  ['wire/request-id', (answer) => (answer.id = 'another')],
  ['wire/request-id-on-error', (answer) => answer.status === 400 && delete answer.id],
  ['wire/unknown-fields', (answer, _, body) => body.includes('later') && (answer.status = 400)],
  ['batch/evaluations', ({ json }) => json.evaluations?.pop()],
  ['batch/evaluations', ({ json }) => json.evaluations?.push(json.evaluations.shift())],
  [
    'batch/deny-on-first-deny',
    ({ json }) => json.evaluations?.length === 1 && json.evaluations.push({ decision: true }),
  ],
  ['search/resource', ({ json }) => json.results?.push({ type: 'user', id: 'ada' })],
  ['search/action', ({ json }) => json.results?.push('edit')],
  ['search/subject-incomplete', (answer) => answer.status === 400 && (answer.status = 200)],
  [
    'wire/discovery',
    (answer, path) =>
      path.includes('well-known') &&
      Object.assign(answer, {
        status: 200,
        json: { policy_decision_point: 'https://other.example', access_evaluation_endpoint: '' },
      }),
  ],
])('a server that gets %s wrong fails it', async (id, change) => {
  const report = await verify(await altered(change), { evaluation, only: id });
  expect(idsWith(report, 'fail')).toEqual([id]);
});

test('a server with only the single evaluation holds, and the rest is skipped', async () => {
  const origin = await altered(
    (answer, path) => path.endsWith('/evaluation') || (answer.status = 404),
  );
  const report = await verify(origin, { strict: true });
  expect(report.summary.ok).toBe(true);
  expect(idsWith(report, 'pass').filter((id) => /^(batch|search)|discovery/.test(id))).toEqual([]);
});

test('drift from a rule is found, and an equal policy agrees', async () => {
  const drift = async (served) => {
    const { url } = await pdp.createSandbox({ policy: served });
    return (await verify(url, { url: owners.url, only: 'verdict/drift' })).cases[0];
  };
  expect(await drift(policy)).toMatchObject({ status: 'pass' });
  const { detail } = await drift({ ...policy, rules: [{ permissions: ['edit'] }] });
  expect(detail).toMatch(/"id":"bo".*\n.*the server grants; the policy denies/);
});

test('a grant on a resource with no type agrees with an equal policy', async () => {
  const { url } = await pdp.createSandbox({
    policy: {
      grants: [
        { subject: 'user:ada', permission: 'view' },
        { subject: 'user:ada', permission: 'edit', resource: '7' },
      ],
    },
  });
  const { cases } = await verify(url, { url, only: 'verdict/drift' });
  expect(cases).toMatchObject([{ status: 'pass' }]);
});

test.each([
  [{ evaluation: { subject: 'ada' } }, 'evaluation'],
  [{ evaluation, dialect: 'laravel' }, 'with the dialect authzen'],
])('the options %j are refused', (options, message) =>
  expect(verify(pdp.url, options)).rejects.toThrow(message),
);
