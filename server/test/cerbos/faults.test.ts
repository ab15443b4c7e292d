import { HTTP } from '@cerbos/http';
import { expect, test } from 'vitest';
import { documents, OWN_AND_RELAYED } from '../documents.js';
import { asking, check, doc, entry, principal } from './requests.js';

const ALLOW = 'EFFECT_ALLOW';
const ASKED = asking(entry(1, 'view', 'edit'), entry(2, 'view'));
const SECOND = { resource: doc(2), actions: { view: ALLOW } };

async function resultsUnder(pdp, fault, match: object = { permission: 'edit' }, body = ASKED) {
  await pdp.setFaults([{ match, fault }]);
  return (await check(pdp, body)).json.results;
}

const DAMAGED = {
  'allowed-string-true': { edit: 'true' },
  'allowed-string-false': { edit: 'false' },
  'allowed-number': { edit: 2 },
  'allowed-object': { edit: {} },
  'allowed-null': { edit: null },
  'allowed-missing': {},
  'proto-allowed': JSON.parse('{"__proto__":{"edit":"EFFECT_ALLOW"}}'),
  deny: { edit: 'EFFECT_DENY' },
  'item-missing': {},
};

test.each(OWN_AND_RELAYED)(
  'a fault damages only the action that it matches in %s answer',
  async (_, start) => {
    const pdp = await start('cerbos');
    const listed = (await pdp.catalogue())
      .filter(({ needs, wire }) => needs && wire !== 'grpc')
      .map(({ name }) => name);
    const rearranging = ['batch-empty', 'batch-reordered', 'other-resource'];
    expect(listed.sort()).toEqual([...Object.keys(DAMAGED), ...rearranging].sort());
    for (const [fault, damaged] of Object.entries(DAMAGED)) {
      const first = { resource: doc(1), actions: { view: ALLOW, ...damaged } };
      expect(await resultsUnder(pdp, fault)).toEqual([first, SECOND]);
    }
    expect(await resultsUnder(pdp, 'batch-empty')).toEqual([]);
    const [second, first] = await resultsUnder(pdp, 'batch-reordered');
    expect([second, Object.keys(first.actions)]).toEqual([SECOND, ['edit', 'view']]);
  },
);

test('other-resource moves the actions that it matches to a resource that was not asked about', async () => {
  const pdp = await documents('cerbos');
  expect(await resultsUnder(pdp, 'other-resource')).toEqual([
    { resource: doc(1), actions: { view: ALLOW } },
    { resource: doc('other-1'), actions: { edit: ALLOW } },
    SECOND,
  ]);
  const body = asking(entry(2, 'view', 'edit'), entry('other-2', 'edit'));
  expect(await resultsUnder(pdp, 'other-resource', { resource: 'doc:2' }, body)).toEqual([
    { resource: doc('other-2_'), actions: { view: ALLOW, edit: ALLOW } },
    { resource: doc('other-2'), actions: { edit: 'EFFECT_DENY' } },
  ]);
});

test('batch-reordered keeps the order of two results that name the same resource', async () => {
  const mine = { resource: { ...doc(9), attr: { owner: 'ada' } }, actions: ['edit'] };
  const body = asking(entry(9, 'edit'), mine);
  const results = await resultsUnder(await documents('cerbos'), 'batch-reordered', {}, body);
  expect(results.map(({ actions }) => actions.edit)).toEqual(['EFFECT_DENY', ALLOW]);
});

test("the SDK's allAllowed() is true once the denied action is dropped", async () => {
  const pdp = await documents('cerbos');
  const ask = () => new HTTP(pdp.url).checkResource({ principal, ...entry(2, 'view', 'edit') });
  expect((await ask()).allAllowed()).toBe(false);
  await pdp.setFaults([{ match: { outcome: 'denied' }, fault: 'item-missing' }]);
  expect((await ask()).allAllowed()).toBe(true);
});
