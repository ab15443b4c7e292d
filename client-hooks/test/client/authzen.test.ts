import { describe, expect, test, vi } from 'vitest';
import { AuthzenClient } from '../../src/authzen.js';
import { deny, isGranted } from '../../src/index.js';
import { ADA, VIEW } from '../rigs/doubles.js';

const ROOT = 'https://pdp.test';
const about = (id) => ({ ...VIEW, resource: `item:${id}` });
const stepUp = { type: 'step-up', properties: { acr_value: 'aal2' } };

/** Grants the items with an even id. */
function evenItems(body) {
  const decide = ({ resource }) => ({ decision: resource.id % 2 === 0 });
  return body.evaluations ? { evaluations: body.evaluations.map(decide) } : decide(body);
}

function answering(answer: (body) => unknown = evenItems, config = {}) {
  const sent = [];
  const fetch = async (url, { body, headers }) => {
    sent.push({ path: url.slice(ROOT.length), body: JSON.parse(body), headers });
    return Response.json(await answer(JSON.parse(body)));
  };
  const onError = vi.fn();
  return { client: new AuthzenClient({ baseUrl: ROOT, fetch, onError, ...config }), sent, onError };
}

describe('a query', () => {
  test('is sent as one evaluation, with its scope and level in the context', async () => {
    const { client, sent } = answering(undefined, { token: 'secret' });
    const resource = { type: 'item', id: '7', properties: { owner: 'bo' } };
    const scope = { organization: 'acme', application: 'shop' };
    await client.check({
      ...VIEW,
      ...scope,
      resource: { ...resource, properties: Object.create(resource.properties), title: 'unsent' },
      context: { amount: 5 },
      currentAal: 'aal2',
    });
    expect(sent).toStrictEqual([
      {
        path: '/access/v1/evaluation',
        body: {
          subject: { type: 'user', id: 'ada' },
          action: { name: VIEW.permission },
          resource,
          context: { amount: 5, ...scope, acr: 'aal2' },
        },
        headers: {
          Accept: 'application/json',
          Authorization: 'Bearer secret',
          'Content-Type': 'application/json',
        },
      },
    ]);
  });

  test.each([
    [{ resource: 'doc:a:b' }, { type: 'doc', id: 'a:b' }],
    [{}, { type: 'application', id: 'default' }],
    [{ application: 'shop' }, { type: 'application', id: 'shop' }],
  ])('with %j names the resource %j', async (fields, resource) => {
    const { client, sent } = answering();
    await client.check({ ...VIEW, ...fields });
    expect(sent[0].body.resource).toEqual(resource);
  });

  test.each([
    [{ resource: '7' }, 'type:id'],
    [{ resource: ':7' }, 'type:id'],
    [{ resource: { type: 'item', id: '7', properties: [1] } }, 'resource.properties'],
    [{ context: { acr: 'aal3' } }, 'currentAal'],
    [{ context: { organization: 'a' }, organization: 'b' }, 'context.organization'],
    [{ context: { organization: 7 } }, 'context.organization'],
    [{ actors: ['agent:planner'] }, 'no delegated checks'],
  ])('with %j is denied unsent, and says why', async (fields, message) => {
    const { client, sent, onError } = answering(() => ({ decision: true }));
    expect(await client.can({ ...VIEW, ...fields })).toBe(false);
    expect(sent).toEqual([]);
    expect(onError.mock.calls).toMatchObject([
      [{ reason: 'invalid-query', message: expect.stringContaining(message) }],
    ]);
  });
});

test.each([
  ['a grant', { decision: true }],
  ['a grant', { decision: true, context: { obligations: [], other: 1 } }],
  ['a grant', { decision: true, context: null }],
  ['a denial', { decision: false }],
  ['a denial', { decision: true, context: { obligations: [{ type: 'custom' }] } }],
  ['a denial', { decision: true, context: { obligations: [null] } }],
  ['a denial', { decision: true, context: { obligations: [stepUp, { type: 'custom' }] } }],
  ['aal2', { decision: true, context: { obligations: [stepUp] } }],
  ['aal2', { decision: false, context: { obligations: [stepUp] } }],
  ['aal3', { decision: false, context: { acr_values: 'aal3 aal2' } }],
  ['aal3', { decision: true, context: { acr_values: 'aal3' } }],
  ['status', { decision: true, context: { error: { status: 500, message: 'down' } } }],
  ['malformed', { decision: true, context: { obligations: { type: 'custom' } } }],
  ['malformed', { decision: true, context: 'log it' }],
  ['malformed', { decision: 'true' }],
  ['malformed', { allowed: true }],
  ['malformed', null],
])('it reads %s in %j', async (meaning, answer) => {
  const { client, onError } = answering(() => answer);
  const decision = await client.check(VIEW);
  const levelOrDenial = decision.requiresStepUp ? decision.requiredAal : 'a denial';
  const verdict = isGranted(decision) ? 'a grant' : levelOrDenial;
  expect(onError.mock.lastCall?.[0].reason ?? verdict).toBe(meaning);
  expect(decision.allowed).toBe(meaning === 'a grant');
});

describe('checks that are made together', () => {
  const ids = (count) => Array.from({ length: count }, (_, id) => id);
  const checkAll = (client, count) => Promise.all(ids(count).map((id) => client.can(about(id))));

  test.each([
    [undefined, 101, [50, 50, undefined]],
    [3, 5, [3, 2]],
    [1, 2, [undefined, undefined]],
  ])('with maxBatchSize %s, %d go out as %j', async (maxBatchSize, count, sizes) => {
    const { client, sent } = answering(undefined, { maxBatchSize });
    expect(await checkAll(client, count)).toEqual(ids(count).map((id) => id % 2 === 0));
    expect(sent.map(({ body }) => body.evaluations?.length)).toEqual(sizes);
  });

  test.each([0, 2, 4])('are all denied when three get %d answers', async (length) => {
    const evaluations = Array(length).fill({ decision: true });
    const { client, onError } = answering(() => ({ decision: true, evaluations }));
    expect(await checkAll(client, 3)).toEqual([false, false, false]);
    expect(onError.mock.calls).toMatchObject(Array(3).fill([{ reason: 'malformed' }]));
  });

  test("are cached one by one, except for an item's error", async () => {
    const evaluations = [{ decision: true }, { decision: false, context: { error: 'down' } }];
    const { client, sent } = answering(() => ({ evaluations }), { cache: { ttlMs: 600_000 } });
    expect(await checkAll(client, 2)).toEqual([true, false]);
    await checkAll(client, 2);
    expect(sent[1].body.resource.id).toBe('1');
  });

  test.each([0, 20])('are denied by invalidate after %d microtasks', async (turns) => {
    const { client, sent, onError } = answering(() => new Promise(() => {}));
    const checks = Promise.all([client.check(about(0)), client.check(about(2))]);
    for (let turn = 0; turn < turns; turn++) await Promise.resolve();
    client.invalidate();
    expect(await checks).toEqual([deny('transport'), deny('transport')]);
    expect([sent.length, onError.mock.calls]).toEqual([turns ? 1 : 0, []]);
  });

  test.each([0, 1.5, NaN])('need a maxBatchSize that is not %d', (maxBatchSize) => {
    expect(() => answering(undefined, { maxBatchSize })).toThrow('maxBatchSize must be');
  });
});

describe('listResources', () => {
  const item = (id) => ({ type: 'item', id });

  test('follows the pages, and keeps the resources of the type asked for', async () => {
    const { client, sent } = answering(({ page }) =>
      page
        ? { results: [item('2'), { type: 'order', id: '3' }, item(4)], page: { next_token: '' } }
        : { results: [item('1')], page: { next_token: 'more' } },
    );
    expect(await client.listResources(ADA, 'view', 'item')).toEqual([item('1'), item('2')]);
    expect(sent[1]).toMatchObject({
      path: '/access/v1/search/resource',
      body: { action: { name: 'view' }, resource: { type: 'item' }, page: { token: 'more' } },
    });
  });

  test('leaves out a result that has an obligation, or all if their page has one', async () => {
    const obligations = [{ type: 'step-up' }];
    const results = [
      { ...item('1'), context: { obligations } },
      { ...item('2'), obligations },
      { ...item('3'), context: { obligations: [] } },
    ];
    const listed = (more) =>
      answering(() => ({ results, ...more })).client.listResources(ADA, 'view', 'item');
    expect(await listed({})).toMatchObject([item('3')]);
    expect(await listed({ context: { obligations } })).toEqual([]);
  });

  test.each([
    ['no type', undefined, 'invalid-query', { results: [item('1')] }],
    ['no list', 'item', 'malformed', {}],
    ['pages in a circle', 'item', 'malformed', { results: [item('1')], page: { next_token: 'a' } }],
  ])('is empty, and reported, with %s', async (_name, type, reason, answer) => {
    const { client, onError } = answering(() => answer);
    expect(await client.listResources(ADA, 'view', type)).toEqual([]);
    expect(onError.mock.calls).toMatchObject([[{ reason }]]);
  });
});
