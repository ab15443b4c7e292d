import { expect, test } from 'vitest';
import { ada, asSdk, emulator, post, send } from './emulator.js';
import { store, tuple } from './openfga/requests.js';

const keys = (...ids) => ({ tuple_keys: ids.map((id) => tuple(`user:ada viewer doc:${id}`)) });
const relation = { subject: ada, relation: 'viewer', object: { type: 'doc', id: '9' } };
const POLICY = { relations: [{ subject: 'user:ada', relation: 'viewer', object: 'doc:0' }] };

async function objectsOf(pdp) {
  return (await store(pdp, 'read', {})).json.tuples.map(({ key }) => key.object).sort();
}

test('a rollback undoes what was written since the checkpoint, as often as wanted', async () => {
  const pdp = await emulator({ policy: POLICY });
  const submit = async () => (await post(pdp, 'applications/a/manifests', {})).json.data.version;
  await store(pdp, 'write', { writes: keys(1, 2) });
  await submit();
  await pdp.checkpoint();
  const sameKey = asSdk();
  for (let round = 0; round < 2; round += 1) {
    await store(pdp, 'write', { writes: keys(3), deletes: keys(0, 1) });
    await post(pdp, 'relations', relation, sameKey);
    expect([await objectsOf(pdp), await submit()]).toEqual([['doc:2', 'doc:3', 'doc:9'], 2]);
    await pdp.rollback();
    expect(await objectsOf(pdp)).toEqual(['doc:0', 'doc:1', 'doc:2']);
  }
});

test('a rollback leaves the journal, the rules and other sandboxes alone', async () => {
  const pdp = await emulator({ policy: {} });
  const other = await pdp.createSandbox();
  await pdp.checkpoint();
  await Promise.all([pdp, other].map((each) => store(each, 'write', { writes: keys(1) })));
  const rules = await pdp.setFaults([{ fault: 'deny' }]);
  await pdp.rollback();
  expect([(await pdp.journal()).entries.length, await pdp.getFaults()]).toEqual([1, rules]);
  expect(await objectsOf(other)).toEqual(['doc:1']);
  await expect(other.rollback()).rejects.toThrow('There is no checkpoint');
});

test.each([false, true])(
  'the journal counts what each write asks (relayed: %s)',
  async (relays) => {
    const real = await emulator();
    const pdp = relays ? await emulator({ upstream: real.url }) : real;
    await store(pdp, 'write', { writes: keys(1, 2), deletes: keys(3) });
    await post(pdp, 'relations', relation);
    await send('DELETE', `${pdp.baseUrl}/relations`, relation);
    await store(pdp, 'read', {});
    expect((await pdp.journal()).entries.map(({ route, write }) => [route, write])).toEqual([
      ['relations', { added: 2, deleted: 1 }],
      ['relations', { added: 1, deleted: 0 }],
      ['relations', { added: 0, deleted: 1 }],
      ['relations', undefined],
    ]);
    expect((await pdp.journal({ write: true })).entries).toHaveLength(3);
  },
);

test('a rule for writes spares reads and checks, and the write is still carried out', async () => {
  const faults = [{ match: { write: true }, fault: 'status-503' }];
  const pdp = await emulator({ policy: {}, faults });
  expect((await store(pdp, 'write', { writes: keys(1) })).status).toBe(503);
  expect(await objectsOf(pdp)).toEqual(['doc:1']);
  const check = await store(pdp, 'check', { tuple_key: tuple('user:ada viewer doc:1') });
  expect(check.json.allowed).toBe(true);
});
