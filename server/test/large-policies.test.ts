import { expect, test } from 'vitest';
import { run, serve } from './command-line.js';
import { control, GRANTED, outcome, send } from './emulator.js';
import { folder } from './files.js';

// These do enough work to need V8's optimizer, which the tests' NODE_OPTIONS turn off.
const SMALL_HEAP = { node: ['--max-old-space-size=64'], env: { NODE_OPTIONS: '' } };
const many = (count, item, separator = '') =>
  Array.from({ length: count }, (_, i) => item(i)).join(separator);
const withList = (items) =>
  `{"grants": [{"subject": "user:a", "permission": "p", "when": {"n": {"in": [${items}]}}}]}`;
const grants = (count) =>
  `grants:\n${many(count, (i) => `- {subject: user:${i}, permission: p}\n`)}`;

function check(text) {
  const path = folder({ 'pdp.yaml': text })('pdp.yaml');
  return run(['check', 'user:1', 'p', '--policy', path], SMALL_HEAP);
}

test.each([
  ['a long list', () => withList('1,'.repeat(1_000_000))],
  ['keys without values', () => `x-a: {${many(350_000, (i) => `k${i}`, ',')}}`],
  ['nested items', () => `x-a:\n${'- - - - a\n'.repeat(150_000)}`],
  ['escapes', () => `x-a: "${'a\\n'.repeat(2_000_000)}"`],
  ['one long text', () => `x-a: €${'a'.repeat(40_000_000)}`],
  [
    'merge keys',
    () => `x-a: &a {${many(300, (i) => `k${i}: 1`, ',')}}\nx-b: [${'{<<: *a},'.repeat(3000)}]`,
  ],
  ['many entries', () => `roles: {r: {permissions: [${many(200_000, (i) => `p${i}`, ',')}]}}`],
])('a policy that %s would take past the heap is refused, with advice', async (_name, text) => {
  expect(await check(text())).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^\S+pdp.yaml {2}too large to load: .*max-old-space-size/),
  });
});

test('a policy that fits in a small heap loads', async () => {
  expect((await check(grants(30_000))).code).toBe(0);
});

test('the control API refuses one too and goes on serving, and earlier loads do not count', async () => {
  const pdp = await serve(['--quiet'], SMALL_HEAP);
  const put = (text, type) =>
    send('PUT', `${pdp.url}/__pdp/policy`, text, { 'content-type': type });
  for (const type of ['application/json', 'application/yaml']) {
    const refused = await put(withList(`${'[],'.repeat(3_000_000)}1`), type);
    expect(refused.json).toMatchObject({
      status: 400,
      detail: expect.stringContaining('too large'),
    });
  }
  expect(await outcome(pdp, GRANTED)).toBe('granted');
  for (let i = 0; i < 4; i += 1) {
    expect((await put(grants(15_000), 'application/yaml')).status).toBe(200);
  }
  expect((await control(pdp, 'GET', '/status')).json.policy.grants).toBe(15_000);
});
