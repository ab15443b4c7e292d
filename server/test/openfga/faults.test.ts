import { expect, test } from 'vitest';
import { documents, lastEntry, OWN_AND_RELAYED } from '../documents.js';
import { clientOf, editing, store, tuple } from './requests.js';

const hit = (pdp, fault) => pdp.setFaults([{ match: { resource: 'doc:3' }, fault }]);
const batch = (pdp) => store(pdp, 'batch-check', editing(1, 2, 3));

const UNTOUCHED = { 1: { allowed: true }, 2: { allowed: false } };
const DAMAGED = {
  'allowed-string-true': { allowed: 'true' },
  'allowed-string-false': { allowed: 'false' },
  'allowed-number': { allowed: 1 },
  'allowed-object': { allowed: {} },
  'allowed-null': { allowed: null },
  'allowed-missing': {},
  'proto-allowed': JSON.parse('{"__proto__":{"allowed":true}}'),
  deny: { allowed: false },
};

test.each(OWN_AND_RELAYED)(
  'each verdict fault damages %s verdict, item by item',
  async (_, start) => {
    const pdp = await start('openfga');
    const listed = (await pdp.catalogue()).filter(({ needs }) => needs === 'verdict');
    expect(listed.map(({ name }) => name).sort()).toEqual(Object.keys(DAMAGED).sort());
    for (const [fault, damaged] of Object.entries(DAMAGED)) {
      await hit(pdp, fault);
      const { json } = await store(pdp, 'check', { tuple_key: tuple('user:ada edit doc:3') });
      expect(json).toEqual({ ...damaged, resolution: '' });
      expect((await batch(pdp)).json).toEqual({ result: { ...UNTOUCHED, 3: damaged } });
    }
  },
);

test.each(OWN_AND_RELAYED)(
  'batch faults fail, drop, move or reorder %s items',
  async (_, start) => {
    const pdp = await start('openfga');
    const under = (fault) => hit(pdp, fault).then(() => batch(pdp));
    const error = { internal_error: 'internal_error', message: expect.any(String) };
    expect((await under('item-error')).json.result).toEqual({ ...UNTOUCHED, 3: { error } });
    expect((await under('item-missing')).json.result).toEqual(UNTOUCHED);
    expect((await under('batch-empty')).json.result).toEqual({});
    expect((await under('other-resource')).json.result).toEqual({
      ...UNTOUCHED,
      'other-2': { allowed: true },
    });
    expect((await under('batch-reordered')).text.match(/\d/g)).toEqual(['3', '2', '1']);
  },
);

test.each(OWN_AND_RELAYED)('empty-list empties %s list', async (_, start) => {
  const pdp = await start('openfga');
  await pdp.setFaults([{ fault: 'empty-list' }]);
  const listing = { user: 'user:ada', relation: 'edit', type: 'doc' };
  expect(await clientOf(pdp).listObjects(listing)).toEqual({ objects: [] });
  expect((await lastEntry(pdp)).items[0].listed).toBe(2);
});

test('the SDK drops a missing item, and hands on a string as the verdict', async () => {
  const pdp = await documents('openfga');
  const asked = tuple('user:ada edit doc:3');
  await hit(pdp, 'item-missing');
  expect(await clientOf(pdp).batchCheck({ checks: [asked] })).toEqual({ result: [] });
  await hit(pdp, 'allowed-string-false');
  expect((await clientOf(pdp).check(asked)).allowed).toBe('false');
});
