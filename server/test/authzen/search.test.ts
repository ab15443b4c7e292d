import { expect, test } from 'vitest';
import { access, asking, readable, record, records, user } from './requests.js';

const search = async (pdp, what, body) => (await access(pdp, `search/${what}`, body)).json;

test('each search lists what is granted, and ignores an id or an action that it is given', async () => {
  const pdp = await records();
  expect(await search(pdp, 'subject', asking('edit', '2'))).toEqual({ results: [user('bo')] });
  expect(await search(pdp, 'resource', asking('edit', '2'))).toEqual({
    results: [record('1'), record('3')],
  });
  // Publishing still needs step-up, so it is not among them.
  expect(await search(pdp, 'action', asking('nothing'))).toEqual({
    results: [{ name: 'read' }, { name: 'edit' }],
  });
});

test('an unknown type or id finds nothing', async () => {
  const pdp = await records();
  const none = { results: [] };
  expect(await search(pdp, 'resource', { ...readable, resource: { type: 'ship' } })).toEqual(none);
  expect(await search(pdp, 'subject', asking('edit', '99'))).toEqual(none);
});

test.each([
  ['subject', 'resource.id is missing', readable],
  ['subject', 'subject.type is missing', { ...asking('read'), subject: {} }],
  ['resource', 'subject.id is missing', { ...readable, subject: { type: 'user' } }],
  ['resource', 'action is missing', { ...readable, action: undefined }],
  ['action', 'resource is missing', { subject: user('ada') }],
  ['resource', 'page must be an object', { ...readable, page: 2 }],
  ['resource', 'page.limit must be', { ...readable, page: { limit: -1 } }],
  ['resource', '0 to 10000', { ...readable, page: { limit: 10_001 } }],
  ['resource', 'page.token is not one', { ...readable, page: { token: 'made-up' } }],
])('a search for %s is a 400 when %s', async (what, message, body) => {
  expect(await search(await records(), what, body)).toEqual({
    status: 400,
    message: expect.stringContaining(message),
  });
});

test('a token carries its limit, ends with an empty one, and fits no other search', async () => {
  const pdp = await records();
  const page = (given, change = {}) =>
    search(pdp, 'resource', { ...readable, page: given, ...change });
  const first = await page({ limit: 1 });
  const token = first.page.next_token;
  const second = await page({ token });
  const third = await page({ token: second.page.next_token, limit: 1 });
  expect([first, second, third].map(({ results }) => results)).toEqual(
    ['1', '2', '3'].map((id) => [record(id)]),
  );
  expect(third.page).toEqual({ next_token: '' });
  for (const change of [
    { subject: user('bo') },
    { context: { a: 1 } },
    { page: { token, limit: 2 } },
  ]) {
    expect((await page({ token }, change)).message).toContain('another search');
  }
});

test('after a first page of no results, the token still leads to the end', async () => {
  const pdp = await records();
  const first = await search(pdp, 'resource', { ...readable, page: { limit: 0 } });
  const rest = await search(pdp, 'resource', {
    ...readable,
    page: { token: first.page.next_token },
  });
  expect([first.results.length, rest.results.length, rest.page.next_token]).toEqual([0, 3, '']);
});

test('more than 10,000 results come in pages, though none were asked for', async () => {
  const ids = Array.from({ length: 10_001 }, (_, n) => `record:${n}`);
  const entities = Object.fromEntries(ids.map((id) => [id, {}]));
  const pdp = await records({ policy: { entities, rules: [{ permissions: ['read'] }] } });
  const first = await search(pdp, 'resource', readable);
  const rest = await search(pdp, 'resource', {
    ...readable,
    page: { token: first.page.next_token },
  });
  expect([first.results.length, rest.results]).toEqual([10_000, [record('10000')]]);
});
