import { HTTP } from '@cerbos/http';
import { describe, expect, test } from 'vitest';
import { documents, lastEntry, OWN_AND_RELAYED, warningKinds } from '../documents.js';
import { emulator, send } from '../emulator.js';
import { asking, entry, principal } from './requests.js';

const plan = async (pdp, fields, resource = { kind: 'doc' }) =>
  (await send('POST', `${pdp.url}/api/plan/resources`, { principal, resource, ...fields })).json;
const id = { variable: 'request.resource.id' };
const is = (operator, ...operands) => ({ expression: { operator, operands } });
const conditional = (condition) => ({ kind: 'KIND_CONDITIONAL', condition });

describe.each(OWN_AND_RELAYED)('in %s answer', (_, start) => {
  test('a plan is always, never or a list of ids, and is journalled as a check', async () => {
    const pdp = await start('cerbos');
    const cerbos = new HTTP(pdp.url);
    const kinds = [];
    for (const action of ['view', 'edit', 'publish']) {
      kinds.push(
        (await cerbos.planResources({ principal, resource: { kind: 'doc' }, action })).kind,
      );
    }
    expect(kinds).toEqual(['KIND_ALWAYS_ALLOWED', 'KIND_CONDITIONAL', 'KIND_ALWAYS_DENIED']);
    expect((await pdp.journal()).entries).toMatchObject([
      { route: 'check', outcome: 'granted', query: { subject: 'user:ada', resource: 'doc:*' } },
      { outcome: 'granted' },
      { outcome: 'denied' },
    ]);
    expect(await plan(pdp, { actions: ['view', 'edit'] })).toMatchObject({
      actions: ['view', 'edit'],
      resourceKind: 'doc',
      filter: conditional(is('in', id, { value: ['1', '3'] })),
    });
  });

  test("a fault on any of its actions takes a plan's filter, and one for batches does not apply", async () => {
    const pdp = await start('cerbos');
    const filterUnder = async (fault) => {
      await pdp.setFaults([{ match: { permission: 'edit' }, fault }]);
      return (await plan(pdp, { actions: ['view', 'edit'] })).filter;
    };
    expect(await filterUnder('deny')).toEqual({ kind: 'KIND_ALWAYS_DENIED' });
    expect(await filterUnder('allowed-null')).toEqual({ kind: null });
    expect(await filterUnder('allowed-missing')).toEqual({});
    expect((await filterUnder('item-missing')).kind).toBe('KIND_CONDITIONAL');
    expect((await lastEntry(pdp)).fault).toBeNull();
  });

  test('the two older check routes answer in their own shapes, and faults reach their items', async () => {
    const pdp = await start('cerbos');
    await pdp.setFaults([{ match: { resource: 'doc:3' }, fault: 'deny' }]);
    const effects = ['EFFECT_ALLOW', 'EFFECT_DENY', 'EFFECT_DENY'].map((edit) => ({
      actions: { edit },
    }));
    const resource = { kind: 'doc', instances: { 1: {}, 2: {}, 3: { attr: { a: 1 } } } };
    const set = await send('POST', `${pdp.url}/api/check`, {
      principal,
      actions: ['edit'],
      resource,
    });
    expect(set.json).toEqual({
      resourceInstances: { 1: effects[0], 2: effects[1], 3: effects[2] },
    });
    const entries = [1, 2, 3].map((each) => entry(each, 'edit'));
    const batch = await send('POST', `${pdp.url}/api/check_resource_batch`, asking(...entries));
    expect(batch.json.results).toEqual(
      effects.map((each, i) => ({ resourceId: `${i + 1}`, ...each })),
    );
    expect((await lastEntry(pdp)).items.map((item) => item.outcome)).toEqual([
      'granted',
      'denied',
      'granted',
    ]);
  });
});

test('a plan leaves out what is denied by name, also for a kind with a colon', async () => {
  const grants = [{ subject: 'user:ada', permission: 'view', resource: 'a:b:7', effect: 'deny' }];
  const pdp = await emulator({ policy: { grants, rules: [{ permissions: ['view'] }] } });
  expect((await plan(pdp, { action: 'view' }, { kind: 'a:b' })).filter).toEqual(
    conditional(is('not', is('eq', id, { value: '7' }))),
  );
});

test('a plan uses the attributes that it is given, and warns where a check may grant more', async () => {
  const pdp = await documents('cerbos');
  const owned = { kind: 'doc', attr: { owner: 'ada' } };
  expect((await plan(pdp, { action: 'edit' }, owned)).filter.kind).toBe('KIND_ALWAYS_ALLOWED');
  expect(await warningKinds(pdp)).toEqual([]);
  await plan(pdp, { action: 'edit' });
  expect(await warningKinds(pdp)).toEqual(['narrowed-filter']);
});

test('auxData.jwts is taken, with a warning that Cerbos 0.51 refuses it', async () => {
  const pdp = await documents('cerbos');
  const auxData = { jwts: { id: { token: 't' } } };
  expect((await plan(pdp, { action: 'view', auxData })).filter.kind).toBe('KIND_ALWAYS_ALLOWED');
  expect(await warningKinds(pdp)).toEqual(['newer-field']);
});
