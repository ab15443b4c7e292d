// Requests that OPA takes besides the usual one.
import { gzipSync } from 'node:zlib';
import { OPAClient } from '@open-policy-agent/opa';
import { expect, test } from 'vitest';
import { createPdpFetch } from '../../src/fetch/index.js';
import { documents, lastEntry, warningKinds } from '../documents.js';
import { send } from '../emulator.js';

const input = { user: 'ada', action: 'edit', resource: 'doc:1' };
const YAML = { 'content-type': 'application/x-yaml' };

test.each([
  ['/v1/data', { input }, {}],
  ['/v1/data/a', { Input: input }, {}],
  ['/v1/data/a', { input: { user: 'bo' }, INPUT: input }, {}],
  ['/v1/data/a', 'input: {user: ada, action: edit, resource: "doc:1"}', YAML],
])('POST %s with %j is read', async (path, body, headers) => {
  const pdp = await documents('opa');
  expect((await send('POST', pdp.url + path, body, headers)).json).toEqual({ result: true });
  expect((await lastEntry(pdp)).query.context).toEqual(input);
});

test('a body is refused if it is not known which spelling of its input comes last', async () => {
  const pdp = await documents('opa');
  const body = `{"input":{},"Input":${JSON.stringify(input)},"input":{"user":"bo"}}`;
  const { status, json } = await send('POST', `${pdp.url}/v1/data/a`, body);
  expect([status, json.message]).toEqual([400, expect.stringContaining('duplicate key "input"')]);
});

test("the SDK asks the default document, at a sandbox's root too", async () => {
  const pdp = await documents('opa');
  for (const each of [pdp, await pdp.createSandbox()]) {
    expect(await new OPAClient(each.url).evaluateDefault(input)).toBe(true);
    expect((await lastEntry(each)).query.properties.action.opaPath).toBe('system/main');
  }
});

test('YAML is read as version 1.1, and within the limits', async () => {
  const pdp = await documents('opa');
  const post = (text) => send('POST', `${pdp.url}/v0/data/a`, text, YAML);
  await post('{a: yes, b: "yes", c: 010, d: 2020-01-01}');
  expect((await lastEntry(pdp)).query.context).toEqual({
    a: true,
    b: 'yes',
    c: 8,
    d: '2020-01-01',
  });
  for (const text of ['a: [', 'a: &a [*a]', 'a: [.nan]', 'a: -.inf', `${'- '.repeat(100)}1`]) {
    expect((await post(text)).status, text).toBe(400);
  }
});

test('data can be written, and counts as a write', async () => {
  const pdp = await documents('opa');
  const url = `${pdp.url}/v1/data/acl/ada`;
  const patch = [
    { op: 'add', path: '/a', value: 1 },
    { op: 'remove', path: '/b' },
  ];
  for (const [method, body, status, write] of [
    ['PUT', '{', 400, undefined],
    ['PATCH', {}, 400, undefined],
    ['PUT', { role: 'admin' }, 204, { added: 1, deleted: 0 }],
    ['PATCH', patch, 204, { added: 1, deleted: 1 }],
    ['DELETE', undefined, 204, { added: 0, deleted: 1 }],
  ]) {
    expect([(await send(method, url, body)).status, (await lastEntry(pdp)).write]).toEqual([
      status,
      write,
    ]);
  }
  expect(await warningKinds(pdp)).toEqual(['data-not-kept']);
});

test.each([
  ['/access/v1/evaluation', gzipSync('{}')],
  ['/stores/a/check', gzipSync('{}')],
  ['/api/check/resources', gzipSync('{}')],
  ['/api/iam/v1/decisions/check', gzipSync('{}')],
  ['/v1/data/a', gzipSync('{}').subarray(0, 12)],
])('a gzipped body that %s cannot read is refused by its encoding', async (path, body) => {
  const pdp = await documents('opa');
  const { status, text } = await send('POST', pdp.url + path, body, { 'content-encoding': 'gzip' });
  expect([status >= 400, text]).toEqual([
    true,
    expect.stringContaining('Content-Encoding \\"gzip\\"'),
  ]);
});

test.each([
  ['JSON that only claims to be gzip', JSON.stringify({ input }), { 'content-encoding': 'gzip' }],
  [
    'YAML that only claims to be gzip',
    'input: {user: ada}',
    { ...YAML, 'content-encoding': 'gzip' },
  ],
  ['YAML that is not UTF-8', Buffer.from('input: {user: ada, x: "\xff"}', 'latin1'), YAML],
])('%s gets no verdict, over a socket or from pdpkit/fetch', async (_, body, headers) => {
  const url = `${(await documents('opa')).url}/v1/data/a`;
  for (const each of [fetch, createPdpFetch({ policy: {} })]) {
    expect((await each(url, { method: 'POST', body, headers })).status).toBe(400);
  }
});
