// Each limit in docs/limits.md, just below and just above, on an emulator with a capped heap.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { connectPdp } from '#contracts/index.js';
import { describeQuery } from '../src/dialects/describe-query.js';
import { Dice } from '../src/faults/dice.js';
import { run, serve } from './command-line.js';
import { ada, check, control, GRANTED, outcome, post, send } from './emulator.js';
import { folder } from './files.js';
import { flood } from './flood.js';

const MB = 1024 * 1024;
const heap = (megabytes) => ({ node: [`--max-old-space-size=${megabytes}`] });
const capped = async (args = [], megabytes = 128) =>
  connectPdp((await serve(['--quiet', ...args], heap(megabytes))).url);
const list = (count, item) => Array.from({ length: count }, (_, n) => item(n));
const checkFile = (text, megabytes = 256) =>
  run(['check', 'user:ada', 'p', '--policy', folder({ p: text })('p')], heap(megabytes));
const GRANT = 'grants: [{ subject: user:ada, permission: p }]\n';

test.each([
  ['request bytes', MB, 413, (pdp, n) => check(pdp, JSON.stringify(GRANTED).padEnd(n))],
  [
    'request nesting',
    64,
    400,
    (pdp, n) =>
      check(pdp, {
        ...GRANTED,
        context: JSON.parse(`${'['.repeat(n - 1)}"]]"${']'.repeat(n - 1)}`),
      }),
  ],
  [
    'bytes of a subject id',
    255,
    422,
    (pdp, n) => check(pdp, { ...GRANTED, subject: { id: 'é'.padEnd(n - 1, 'a') } }),
  ],
  [
    'bytes of a permission',
    255,
    422,
    (pdp, n) => check(pdp, { ...GRANTED, permission: 'p'.repeat(n) }),
  ],
  [
    'actors',
    32,
    422,
    (pdp, n) =>
      post(pdp, 'decisions/check-delegated', { ...GRANTED, actors: list(n, (i) => `agent:${i}`) }),
  ],
  [
    'characters of a written relation',
    4096,
    422,
    (pdp, n) => post(pdp, 'relations', { subject: ada, object: ada, relation: 'r'.repeat(n - 56) }),
  ],
  [
    'fault rules',
    1000,
    422,
    (pdp, n) =>
      control(pdp, 'PUT', '/faults', { faults: list(n, () => ({ fault: 'reset', times: 0 })) }),
  ],
  [
    'latency',
    3_600_000,
    422,
    (pdp, n) => control(pdp, 'PUT', '/faults', { faults: [{ latency: n, times: 0 }] }),
  ],
  [
    'characters of a glob',
    255,
    422,
    (pdp, n) => control(pdp, 'PUT', '/step-up', { permissions: ['?'.repeat(n)] }),
  ],
  [
    'step-up globs',
    100,
    422,
    (pdp, n) => control(pdp, 'PUT', '/step-up', { permissions: list(n, String) }),
  ],
  [
    'days of a duration',
    36_500,
    422,
    (pdp, n) => control(pdp, 'POST', '/clock', { advance: `${n}d` }),
  ],
])(
  '%s: %i is accepted, one more gets a %i, and the next request is served',
  async (_name, limit, refusal, ask) => {
    const pdp = await capped();
    expect((await ask(pdp, limit)).status).toBeLessThan(300);
    expect((await ask(pdp, limit + 1)).status).toBe(refusal);
    expect(await outcome(pdp, GRANTED)).toBe('granted');
  },
);

test('a body far over the limit, or nested without end, gets its 4xx rather than a reset', async () => {
  const pdp = await capped();
  expect((await check(pdp, Buffer.alloc(20 * MB))).json.detail).toContain('limit of 1 MB');
  expect((await check(pdp, '['.repeat(MB))).json.detail).toContain('64 levels');
  expect(
    (await control(pdp, 'PUT', '/policy', `${'['.repeat(1e5)}${']'.repeat(1e5)}`)).json.detail,
  ).toContain('64 levels');
  expect((await control(pdp, 'PUT', '/policy', Buffer.alloc(64 * MB + 1))).json.detail).toContain(
    'limit of 64 MB',
  );
});

test('a policy of 64 MB of grants loads, and one byte more is refused unread', async () => {
  const line = (n) =>
    `  - { subject: user:${String(n).padStart(36, '0')}, permission: p, organization: acme, resource: doc:${n} }\n`;
  const text =
    `grants:\n${list(575_000, line).join('')}  - { subject: user:ada, permission: p }\n`.padEnd(
      64 * MB,
      '#',
    );
  expect(text).toHaveLength(64 * MB);
  expect((await checkFile(text, 2048)).code).toBe(0);
  expect(await checkFile(`${text}#`, 64)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('limit of 64 MB'),
  });
});

test.each([
  ['nesting', 64, (n) => `x-a: ${'['.repeat(n - 1)}${']'.repeat(n - 1)}`, 'more than 64 levels'],
  [
    'nesting through aliases',
    64,
    (n) => `x-0: &0 []\n${list(n - 2, (i) => `x-${i + 1}: &${i + 1} [*${i}]`).join('\n')}`,
    'more than 64 levels',
  ],
  [
    'values from aliases',
    2_000_000,
    (n) =>
      `x-a: &a [${list(999, () => 1)}]\nx-b: &b 1\nx-c: [${list(2000, () => '*a')}${', *b'.repeat(n - 2_000_000)}]`,
    'aliases expand',
  ],
])("a policy's %s: %i is accepted and one more is refused", async (_name, limit, text, message) => {
  expect((await checkFile(GRANT + text(limit))).code).toBe(0);
  expect(await checkFile(GRANT + text(limit + 1))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test('aliases that would expand to a billion values are refused', async () => {
  const levels = list(9, (i) => `x-${i + 1}: &${i + 1} [${list(10, () => `*${i}`)}]`);
  expect((await checkFile(`x-0: &0 a\n${levels.join('\n')}`, 64)).stderr).toContain(
    'aliases expand',
  );
});

test('of 101 mistakes the first 100 are reported', async () => {
  const lines = async (n) =>
    (await checkFile(list(n, (i) => `key${i}: 1`).join('\n'))).stderr.trim().split('\n');
  expect(await lines(99)).toHaveLength(99);
  expect((await lines(101)).slice(99)).toEqual([
    expect.stringContaining('key99'),
    expect.stringContaining('more mistakes'),
  ]);
});

test('100,000 relations can be written, and a list gives 100 of them', async () => {
  const pdp = await capped([], 256);
  const tuple = (n) => ({ subject: ada, relation: 'owner', object: { type: 'doc', id: `${n}` } });
  expect(await flood(`${pdp.baseUrl}/relations`, 100_000, (n) => ({ body: tuple(n) }))).toEqual({
    201: 100_000,
  });
  expect([
    (await post(pdp, 'relations', tuple(-1))).status,
    (await post(pdp, 'relations', tuple(0))).status,
  ]).toEqual([409, 201]);
  expect((await post(pdp, 'decisions/list-resources', tuple(0))).json.data.resources).toHaveLength(
    100,
  );
});

test('1,000 sandboxes can live at once', async () => {
  const pdp = await capped();
  const first = await pdp.createSandbox();
  expect(await flood(`${pdp.url}/__pdp/sandboxes`, 1000, () => ({ body: {} }))).toEqual({
    201: 999,
    429: 1,
  });
  await first.close();
  expect(await outcome(await pdp.createSandbox(), GRANTED)).toBe('granted');
});

test.each([
  [
    'idempotency keys',
    ['--require-idempotency-key'],
    (n) => ({ 'idempotency-key': `k${n}` }),
    ({ headers }) => 'idempotency-replayed' in headers,
  ],
])(
  '10,000 %s are remembered, and then the oldest goes',
  async (_name, args, headersOf, isRemembered) => {
    const root = await capped(args);
    for (const others of [9999, 10_000]) {
      const pdp = await root.createSandbox();
      await check(pdp, GRANTED, headersOf('first'));
      await flood(`${pdp.baseUrl}/decisions/check`, others, (n) => ({
        body: GRANTED,
        headers: headersOf(n),
      }));
      expect(isRemembered(await check(pdp, GRANTED, headersOf('first')))).toBe(others === 9999);
    }
  },
);

test('1,000 challenges are kept, and then the oldest goes', async () => {
  const pdp = await capped();
  const url = `${pdp.url}/step-up/challenges`;
  const [oldest, second] = [await send('POST', url, GRANTED), await send('POST', url, GRANTED)];
  await flood(url, 999, () => ({ body: GRANTED }));
  const answer = async ({ json }) =>
    (await send('POST', `${url}/${json.id}/verify`, { code: '123456' })).status;
  expect([await answer(oldest), await answer(second)]).toEqual([410, 200]);
});

test('10,000 revocations are kept; one more is refused until they expire', async () => {
  const pdp = await capped();
  const tokens = [];
  await flood(
    `${pdp.url}/__pdp/tokens`,
    10_001,
    () => ({ body: { subject: 'user:ada' } }),
    (text) => tokens.push(JSON.parse(text).token),
  );
  const revoke = (token) => ({
    body: `client_id=c&token=${token}`,
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
  });
  const url = `${pdp.url}/oauth/revoke`;
  expect(await flood(url, 10_001, (n) => revoke(tokens[n]))).toEqual({ 200: 10_000, 503: 1 });
  await pdp.advanceClock('16m');
  const fresh = await pdp.mintToken({ subject: 'user:ada' });
  expect(await flood(url, 1, () => revoke(fresh))).toEqual({ 200: 1 });
});

test("the arrivals of 100,000 different queries are counted, and then the oldest's count starts again", () => {
  for (const others of [99_999, 100_000]) {
    const dice = new Dice(1);
    const draw = (n) =>
      dice.roll({ route: 'check', query: describeQuery({ permission: `p${n}` }) })(0);
    const first = draw('first')();
    for (let n = 0; n < others; n += 1) draw(n);
    expect(draw('first')() === first).toBe(others === 100_000);
  }
});

test('the journal keeps a body of 16,384 characters whole', async () => {
  const pdp = await capped();
  for (const length of [16_384, 16_385]) await check(pdp, JSON.stringify(GRANTED).padEnd(length));
  expect((await pdp.journal()).entries.map(({ request }) => request.truncated)).toEqual([
    false,
    true,
  ]);
});

test("an upstream's answer may have 16 MB", async () => {
  const upstream = createServer((request, response) =>
    response.end(Buffer.alloc(Number(request.headers['x-bytes']), ' ')),
  );
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void upstream.close().closeAllConnections());
  const pdp = await capped(['--upstream', `http://127.0.0.1:${upstream.address().port}`]);
  const status = async (bytes) => (await check(pdp, GRANTED, { 'x-bytes': `${bytes}` })).status;
  expect([await status(16 * MB), await status(16 * MB + 1)]).toEqual([200, 502]);
});
