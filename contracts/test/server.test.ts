import { expect, test } from 'vitest';
import { verifyServer } from '../src/index.js';
import { KIT_LIMITS } from '../src/verify/runner/limits.js';
import { driftQueries } from '../src/verify/server/drift-queries.js';
import { createPace } from '../src/verify/server/pace.js';
import { emulator, idsWith, pdpkit, serve } from './rig.js';

const pdp = await emulator();
const production = await emulator({ production: true });
const limited = await emulator({ rateLimit: '1/s' });
const policy = await pdp.getPolicy();

async function compare(served, local = policy) {
  const [{ baseUrl }, { url }] = await Promise.all(
    [served, local].map((each) => pdp.createSandbox({ policy: each })),
  );
  const { cases } = await verifyServer({
    baseUrl,
    url,
    only: 'verdict/drift',
    requestsPerMinute: 10_000,
  });
  return cases[0];
}

test('the emulator passes, and is only read', async () => {
  const { baseUrl, journal } = await pdp.createSandbox();
  const report = await verifyServer({ baseUrl, strict: true });
  expect([idsWith(report, 'fail'), idsWith(report, 'skip')]).toEqual([[], ['wire/unauthorized']]);
  for (const { route } of (await journal()).entries)
    expect(['check', 'list', 'health']).toContain(route);
});

test.each(policy.grants.map((grant, index) => [grant.subject, index]))(
  'a grant to %s (%i) that only the policy has is drift',
  async (subject, index) => {
    const { status, detail } = await compare({
      ...policy,
      grants: policy.grants.toSpliced(index, 1),
    });
    expect(status).toBe('fail');
    expect(detail).toContain(`{"subject":{"type":"user","id":"${subject.slice(5)}"}`);
  },
);

test.each([{}, { organization: 'acme' }, { resource: 'item:archive' }])(
  'a grant that only the server has is drift (%j)',
  async (scope) => {
    const grant = { subject: 'user:bo', permission: 'shop:item.delete', ...scope };
    const { detail } = await compare({ ...policy, grants: [...policy.grants, grant] });
    expect(detail).toMatch(/shop:item\.delete.*\n.*the server asks for step-up.*the policy denies/);
  },
);

test.each([
  [20, []],
  [21, ['and 1 more']],
])('of %i differences, twenty are shown', async (count, more) => {
  const grants = Array.from({ length: count }, (_, id) => ({
    subject: `user:${id}`,
    permission: 'a:b',
  }));
  const { detail } = await compare({}, { grants });
  expect(detail.match(/the server denies/g)).toHaveLength(20);
  expect(detail.match(/and \d+ more/g) ?? []).toEqual(more);
});

test('a bound that has moved by one is drift', async () => {
  expect(
    (await compare(JSON.parse(JSON.stringify(policy).replace('500', '501')))).detail,
  ).toContain('"amount":501');
});

test.each([
  ['allowed-string-false', 'wire/verdict-schema'],
  ['step-up', 'verdict/default-deny'],
  ['array-body', 'wire/envelope'],
  ['redirect-307', 'wire/envelope'],
  ['html-content-type', 'wire/content-type'],
  ['status-400', 'wire/missing-subject'],
])('a server that answers with %s fails %s', async (fault, id) => {
  // The control case comes first, and has to pass for any other to run.
  const after = id === 'wire/envelope' ? 0 : 1;
  const { baseUrl } = await pdp.createSandbox({ faults: [{ fault, after }] });
  expect(idsWith(await verifyServer({ baseUrl, only: id }), 'fail')).toEqual([id]);
});

test.each([
  [0, 'pass'],
  [1, 'fail'],
])('an answer %i bytes over the limit is a %s', async (over, status) => {
  const server = await serve((_, response) =>
    response.end('{"data":{}}'.padEnd(KIT_LIMITS.answerBytes + over)),
  );
  const { cases } = await verifyServer({ baseUrl: server.origin, only: 'wire/envelope' }).finally(
    server.close,
  );
  expect(cases[0].status).toBe(status);
});

test.concurrent('the emulator passes with --production, against its own policy', async () => {
  const flags = ['--strict', '--token', 't', '--policy', 'examples/shop.policy.yaml'];
  const { code, stdout } = await pdpkit('verify', 'server', production.baseUrl, ...flags);
  expect(stdout).toMatch(/agree on \d+ queries[^]*passed, 0 failed\.\n$/);
  expect(code).toBe(0);
});

test.concurrent('a 429 is waited out', async () => {
  const { summary } = await verifyServer({
    baseUrl: limited.baseUrl,
    only: 'verdict/default-deny',
  });
  expect(summary).toMatchObject({ ok: true, passed: 1 });
});

test.concurrent.for([
  [3, 'pass'],
  [4, expect.stringContaining('keeps answering 429')],
])('three 429s in a row are waited out, and no more (%i)', async ([times, outcome], { expect }) => {
  const { baseUrl, journal } = await pdp.createSandbox({
    faults: [{ fault: 'status-429', times }],
  });
  const result = await verifyServer({ baseUrl, only: 'wire/envelope' }).then(
    ({ cases }) => cases[0].status,
    ({ message }) => message,
  );
  expect(result).toEqual(outcome);
  expect((await journal()).entries).toHaveLength(4);
});

test('it cannot run without the token that the server asks for, or without a server', async () => {
  await expect(verifyServer({ baseUrl: production.baseUrl })).rejects.toThrow('Give it --token');
  const { baseUrl } = await pdp.createSandbox({ faults: [{ fault: 'reset' }] });
  await expect(verifyServer({ baseUrl })).rejects.toThrow('No answer came');
});

test('the 110th request of a minute goes at once, and the 111th waits', () => {
  const book = createPace(KIT_LIMITS.requestsPerMinute);
  const waits = Array.from({ length: 111 }, (_, now) => book(now));
  expect(waits).toEqual([...Array(110).fill(0), 60_000 - 110]);
});

test('the list of queries says when it was cut off', () => {
  const { length } = driftQueries(policy, 500).queries;
  expect(driftQueries(policy, length).isWhole).toBe(true);
  expect(driftQueries(policy, length - 1)).toMatchObject({
    isWhole: false,
    queries: { length: length - 1 },
  });
});
