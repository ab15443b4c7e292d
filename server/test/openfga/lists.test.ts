import { describe, expect, test } from 'vitest';
import { lastEntry, OWN_AND_RELAYED } from '../documents.js';
import { emulator } from '../emulator.js';
import { clientOf, store, tuple } from './requests.js';

const TUPLES = [
  'user:ada reader doc:1',
  'group:a#member reader doc:1',
  'user:bo member group:a',
  'user:* reader doc:2',
  'user:ada reader doc:2',
];
const LISTING = { user: 'user:ada', relation: 'reader', type: 'doc' };

async function usersOf(fga, id, filter = { type: 'user' }, contextualTuples?) {
  const asked = { object: { type: 'doc', id }, relation: 'reader', user_filters: [filter] };
  return (await fga.listUsers({ ...asked, contextualTuples })).users;
}

async function streamed(fga) {
  const objects = [];
  for await (const { object } of fga.streamedListObjects(LISTING)) objects.push(object);
  return objects;
}

const user = (id) => ({ object: { type: 'user', id } });

describe.each(OWN_AND_RELAYED)('in %s answer', (_, start) => {
  async function withTuples() {
    const pdp = await start('openfga');
    const fga = clientOf(pdp);
    await fga.writeTuples(TUPLES.map(tuple));
    return { pdp, fga };
  }

  test('list-users gives users, usersets and wildcards', async () => {
    const { pdp, fga } = await withTuples();
    expect(await usersOf(fga, '1')).toEqual([user('ada'), user('bo')]);
    expect((await lastEntry(pdp)).items).toMatchObject([
      { query: { subject: 'user:*', permission: 'reader', resource: 'doc:1' }, listed: 2 },
    ]);
    expect(await usersOf(fga, '1', { type: 'group', relation: 'member' })).toEqual([
      { userset: { type: 'group', id: 'a', relation: 'member' } },
    ]);
    expect(await usersOf(fga, '2')).toEqual([{ wildcard: { type: 'user' } }, user('ada')]);
    expect(await usersOf(fga, '3', undefined, [tuple('user:cy reader doc:3')])).toEqual([
      user('cy'),
    ]);
    await pdp.setFaults([{ match: { resource: 'doc:1' }, fault: 'empty-list' }]);
    expect(await usersOf(fga, '1')).toEqual([]);
  });

  test('a streamed list has a line for each object, and can be emptied or end in an error', async () => {
    const { pdp, fga } = await withTuples();
    expect(await streamed(fga)).toEqual(['doc:1', 'doc:2']);
    expect(await lastEntry(pdp)).toMatchObject({ route: 'list', items: [{ listed: 2 }] });
    await pdp.setFaults([{ fault: 'empty-list' }]);
    expect(await streamed(fga)).toEqual([]);

    await pdp.setFaults([{ fault: 'broken-next-page' }]);
    const response = await fetch(`${pdp.url}/stores/${fga.storeId}/streamed-list-objects`, {
      method: 'POST',
      body: JSON.stringify(LISTING),
    });
    const lines = (await response.text()).trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { result: { object: 'doc:1' } },
      { error: { code: 13 } },
    ]);
    expect((await store(pdp, 'list-objects', LISTING)).json.objects).toHaveLength(2);
    expect((await lastEntry(pdp)).fault).toBeNull();
  });
});

test.each([
  [{ grants: [{ subject: 'user:eve', permission: 'reader', effect: 'deny' }] }],
  [{ rules: [{ permissions: ['reader'], subject: 'user:e*', effect: 'deny' }] }],
])('list-users gives no wildcard where somebody is denied (%#)', async (policy) => {
  const fga = clientOf(await emulator({ dialect: 'openfga', policy }));
  await fga.writeTuples(TUPLES.map(tuple));
  expect(await usersOf(fga, '2')).toEqual([user('ada'), user('bo')]);
});
