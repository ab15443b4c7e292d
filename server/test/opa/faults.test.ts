import { OPAClient } from '@open-policy-agent/opa';
import { expect, test } from 'vitest';
import { DOCUMENTS, documents, lastEntry, OWN_AND_RELAYED, warningKinds } from '../documents.js';
import { send } from '../emulator.js';

const editing = (id) => ({ user: 'ada', action: 'edit', resource: `doc:${id}` });
const INPUTS = { 1: editing(1), 2: editing(2), 3: editing(3) };
const one = (pdp, headers?) => send('POST', `${pdp.url}/v1/data/a`, { input: editing(3) }, headers);
const bare = (pdp) => send('POST', `${pdp.url}/v0/data/a`, editing(3));
const batch = (pdp) => send('POST', `${pdp.url}/v1/batch/data/a`, { inputs: INPUTS });
const hit = (pdp, fault) => pdp.setFaults([{ match: { resource: 'doc:3' }, fault }]);

const UNTOUCHED = { 1: { result: true }, 2: { result: false } };
const DAMAGED = {
  'allowed-string-true': { result: 'true' },
  'allowed-string-false': { result: 'false' },
  'allowed-number': { result: 1 },
  'allowed-object': { result: {} },
  'allowed-null': { result: null },
  'allowed-missing': {},
  'proto-allowed': JSON.parse('{"__proto__":{"result":true}}'),
  deny: { result: false },
  'undefined-result': {},
  'object-denial': { result: { allow: false } },
};

test.each(OWN_AND_RELAYED)(
  'each verdict fault damages %s result, item by item',
  async (_, start) => {
    const pdp = await start('opa');
    const listed = (await pdp.catalogue()).filter(({ needs }) => needs === 'verdict');
    expect(listed.map(({ name }) => name).sort()).toEqual(Object.keys(DAMAGED).sort());
    for (const [fault, damaged] of Object.entries(DAMAGED)) {
      await hit(pdp, fault);
      expect((await one(pdp)).json).toEqual(damaged);
      expect((await batch(pdp)).json).toEqual({ responses: { ...UNTOUCHED, 3: damaged } });
      const { status, json } = await bare(pdp);
      if ('result' in damaged) expect([status, json]).toEqual([200, damaged.result]);
      else expect([status, json.code]).toEqual([404, 'undefined_document']);
    }
  },
);

test.each(OWN_AND_RELAYED)(
  'batch faults fail, drop, move or reorder %s items',
  async (_, start) => {
    const pdp = await start('opa');
    const under = (fault) => hit(pdp, fault).then(() => batch(pdp));
    const failed = await under('item-error');
    expect(failed.status).toBe(207);
    expect(failed.json.responses).toEqual({
      1: { result: true, http_status_code: '200' },
      2: { result: false, http_status_code: '200' },
      3: { code: 'internal_error', message: expect.any(String), http_status_code: '500' },
    });
    expect((await under('item-missing')).json.responses).toEqual(UNTOUCHED);
    expect((await under('batch-empty')).json.responses).toEqual({});
    expect((await under('other-resource')).json.responses).toEqual({
      ...UNTOUCHED,
      'other-2': { result: true },
    });
    expect((await under('batch-reordered')).text.match(/\d/g)).toEqual(['3', '2', '1']);
  },
);

test('a fault finds the boolean inside an object, by the pointer or as an upstream has it', async () => {
  const policy = { ...DOCUMENTS, opa: { result: '/allow' } };
  const real = await documents('opa', { policy });
  for (const pdp of [real, await documents('opa', { upstream: real.url })]) {
    const under = async (fault) => (await one(pdp, { 'x-pdp-fault': fault })).text;
    expect(await under('deny')).toBe('{"result":{"allow":false}}');
    expect(await under('allowed-missing')).toBe('{"result":{}}');
    expect(await under('proto-allowed')).toBe('{"result":{"__proto__":{"allow":true}}}');
    expect(await under('undefined-result')).toBe('{}');
  }
});

test("an upstream's undefined result is a denial, and one with no boolean is warned of", async () => {
  const real = await documents('opa');
  const pdp = await documents('opa', { upstream: real.url });
  await hit(real, 'undefined-result');
  for (const ask of [one, bare]) {
    await ask(pdp);
    expect((await lastEntry(pdp)).items[0].outcome).toBe('denied');
  }
  await hit(real, 'allowed-object');
  await one(pdp);
  expect((await lastEntry(pdp)).items[0].outcome).toBeNull();
  expect(await warningKinds(pdp)).toEqual(['unread-result']);
});

test("the SDK hands on an item's error, and an object that denies, as truthy values", async () => {
  const pdp = await documents('opa');
  const opa = new OPAClient(pdp.url);
  await hit(pdp, 'item-error');
  expect((await opa.evaluateBatch('a', INPUTS))[3]).toMatchObject({ code: 'internal_error' });
  await hit(pdp, 'object-denial');
  expect(await opa.evaluate('a', editing(3))).toEqual({ allow: false });
});
