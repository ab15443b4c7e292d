import { expect, test } from 'vitest';
import { check, emulator, send } from '../emulator.js';
import { access, asking, decisions, editing, readable, record, records } from './requests.js';

const YES = { decision: true };
const obligation = (type) => ({ obligations: [expect.objectContaining({ type })] });

const DAMAGED = {
  'allowed-string-true': { decision: 'true' },
  'allowed-string-false': { decision: 'false' },
  'allowed-number': { decision: 1 },
  'allowed-object': { decision: {} },
  'allowed-null': { decision: null },
  'allowed-missing': {},
  'proto-allowed': JSON.parse('{"__proto__":{"decision":true}}'),
  deny: { decision: false },
  'step-up': { decision: false, context: { acr_values: 'aal2', ...obligation('step-up') } },
  'step-up-aal3': { decision: false, context: { acr_values: 'aal3', ...obligation('step-up') } },
  'unknown-obligation': { decision: true, context: obligation('custom') },
  'step-up-obligation': { decision: true, context: obligation('step-up') },
};

async function throughUpstream() {
  return records({ policy: {}, upstream: (await records()).baseUrl });
}

test.each([
  ['its own', records],
  ["an upstream's", throughUpstream],
])(
  'each verdict fault damages %s decision, and of a batch only the item that it matches',
  async (_whose, start) => {
    const pdp = await start();
    const listed = (await pdp.catalogue()).filter(({ needs }) => needs === 'verdict');
    expect(listed.map(({ name }) => name).sort()).toEqual(Object.keys(DAMAGED).sort());
    for (const [fault, damaged] of Object.entries(DAMAGED)) {
      await pdp.setFaults([{ match: { resource: 'record:3', outcome: 'granted' }, fault }]);
      expect((await access(pdp, 'evaluation', asking('edit', '3'))).json).toEqual(damaged);
      const { json } = await access(pdp, 'evaluations', editing('1', '3', '1'));
      expect(json).toEqual({ evaluations: [YES, damaged, YES] });
    }
  },
);

test('batch faults fail, drop or empty the items that they match', async () => {
  const pdp = await records();
  async function under(fault, body = editing('1', '2', '3')) {
    await pdp.setFaults([{ match: { resource: 'record:2' }, fault }]);
    return (await access(pdp, 'evaluations', body)).json.evaluations;
  }
  const failed = {
    decision: false,
    context: { error: { status: 500, message: expect.any(String) } },
  };
  expect(await under('item-error')).toEqual([YES, failed, YES]);
  expect(await under('item-missing', editing('2', '1', '2', '3'))).toEqual([YES, YES]);
  expect(await under('batch-empty')).toEqual([]);
  // Dropping only the denial would leave a well-formed grant of the denied item.
  const options = { evaluations_semantic: 'permit_on_first_permit' };
  expect(await under('item-missing', { ...editing('2', '1'), options })).toEqual([]);
});

test('a transport fault takes the whole batch, and one turn of its rule', async () => {
  const pdp = await records({
    faults: [{ match: { resource: 'record:3' }, fault: 'status-503', times: 2, latency: 5 }],
  });
  const statuses = [];
  for (const ids of [['1'], ['1', '3', '3'], ['3', '3'], ['3']]) {
    statuses.push((await access(pdp, 'evaluations', editing(...ids))).status);
  }
  expect(statuses).toEqual([200, 503, 503, 200]);
  expect((await pdp.journal()).entries[1]).toMatchObject({
    latencyMs: 5,
    items: Array(3).fill({ fault: 'status-503' }),
  });
});

test('an item fault takes a turn for each item, and "none" shields one from later rules', async () => {
  const pdp = await records({ faults: [{ fault: 'deny', after: 1, times: 2 }] });
  expect(await decisions(pdp, editing('1', '1', '1', '1'))).toEqual([true, false, false, true]);

  const mine = { properties: { resource: { owner: 'ada' } }, organization: null };
  await pdp.setFaults([{ match: { query: mine }, fault: 'none' }, { fault: 'deny' }]);
  const evaluations = [record('1'), record('1', { owner: 'ada', at: 5 })].map((resource) => ({
    resource,
  }));
  expect(await decisions(pdp, { ...editing(), evaluations })).toEqual([false, true]);
});

test('a held batch keeps the damage to its items, and any of them releases it', async () => {
  const pdp = await records({
    faults: [{ match: { resource: 'record:1' }, fault: 'deny' }, { fault: 'hold' }],
  });
  const answer = decisions(pdp, editing('1', '3'));
  await pdp.waitForRequests(1);
  expect(await pdp.release({ resource: 'record:2' })).toBe(0);
  expect(await pdp.release({ resource: 'record:3' })).toBe(1);
  expect(await answer).toEqual([false, true]);
});

test('broken-next-page gives some of the results, and then an error', async () => {
  const pdp = await records({ faults: [{ fault: 'broken-next-page', times: 1 }] });
  const { page, results } = (await access(pdp, 'search/resource', readable)).json;
  expect(results).toEqual([record('1'), record('2')]);
  const next = await access(pdp, 'search/resource', {
    ...readable,
    page: { token: page.next_token },
  });
  expect(next.status).toBe(500);
});

test('empty-list empties a list, and the journal keeps its real length', async () => {
  for (const pdp of [await records(), await throughUpstream()]) {
    await pdp.setFaults([{ fault: 'empty-list' }]);
    expect((await access(pdp, 'search/resource', readable)).json).toEqual({ results: [] });
    expect((await pdp.journal()).entries[0].items).toMatchObject([
      { listed: 3, fault: 'empty-list' },
    ]);
  }
});

test('a fault that does not apply leaves the real answer, a warning, and its turn', async () => {
  const pdp = await records();
  for (const fault of ['conflicting-envelope', 'item-error', 'broken-next-page']) {
    await pdp.setFaults([{ fault }]);
    expect((await access(pdp, 'evaluation', asking('edit'))).json).toEqual(YES);
    expect((await pdp.journal({ limit: 1 })).entries).toMatchObject([
      { fault: null, warnings: [{ kind: 'fault-not-applicable' }] },
    ]);
  }
  const laravel = await emulator({ faults: [{ fault: 'unknown-obligation', times: 1 }] });
  expect((await check(laravel)).json.data.allowed).toBe(true);
  const { json } = await access({ baseUrl: laravel.url }, 'evaluation', asking('edit'));
  expect(json.context).toEqual(obligation('custom'));
});

test("the catalogue is Laravel IAM's unless a dialect is asked for", async () => {
  const pdp = await records();
  const names = async (search) =>
    (await send('GET', `${pdp.url}/__pdp/catalogue${search}`)).json.faults?.map(({ name }) => name);
  expect(await names('')).not.toContain('item-error');
  expect(await names('?dialect=authzen')).toContain('item-error');
  expect(await names('?dialect=authzen')).not.toContain('conflicting-envelope');
  expect(await names('?dialect=zanzibar')).toBeUndefined();
});

test('the journal shows each item, is filtered by any of them, and counts them all', async () => {
  const pdp = await records({ faults: [{ match: { resource: 'record:3' }, fault: 'item-error' }] });
  await access(pdp, 'evaluations', editing('1', '2', '3'));
  const { entries } = await pdp.journal({ resource: 'record:2', outcome: 'denied' });
  expect(entries).toMatchObject([
    { dialect: 'authzen', route: 'check', batch: true, fault: 'item-error' },
  ]);
  expect(entries[0].items).toMatchObject([
    { query: { resource: 'record:1' }, outcome: 'granted', fault: null },
    { query: { resource: 'record:2' }, outcome: 'denied', fault: null },
    { query: { resource: 'record:3' }, outcome: 'granted', fault: 'item-error' },
  ]);
  expect(entries[0].items[0].explanation[0]).toMatch(/^Permitted/);
  expect((await pdp.journal({ resource: 'record:2', outcome: 'granted' })).entries).toEqual([]);
  expect((await pdp.stats()).outcomes).toEqual({ granted: 2, denied: 1, 'step-up': 0 });
});

test("under an upstream, discovery stays the emulator's and paging is the upstream's", async () => {
  const pdp = await throughUpstream();
  const { json } = await send('GET', `${pdp.url}/.well-known/authzen-configuration`);
  expect(json.policy_decision_point).toBe(pdp.url);
  const first = await access(pdp, 'search/resource', { ...readable, page: { limit: 2 } });
  const page = { token: first.json.page.next_token };
  expect((await access(pdp, 'search/resource', { ...readable, page })).json.results).toEqual([
    record('3'),
  ]);
  await access(pdp, 'evaluation', asking('publish'));
  expect((await pdp.journal({ limit: 1 })).entries[0].outcome).toBe('step-up');
});
