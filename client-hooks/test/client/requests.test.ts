import { Value } from '@sinclair/typebox/value';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { CheckRequest, DelegatedRequest } from '../../../contracts/src/schemas/laravel.js';
import { deny, IamClient } from '../../src/index.js';
import { ADA, answeredBy, BASE_URL, verdict, VIEW } from '../rigs/doubles.js';
import { UNSENDABLE } from '../rigs/unsendable.js';

afterEach(() => void vi.unstubAllGlobals());

const bodyOf = (fetch) => JSON.parse(fetch.mock.lastCall[1].body);

describe('the constructor', () => {
  test.each([undefined, '', '/api/iam/v1', 'iam.test/api', 'localhost:4010', 'https://', 7])(
    'refuses the baseUrl %j',
    (baseUrl) => expect(() => new IamClient({ baseUrl })).toThrow(/baseUrl.*absolute URL/),
  );

  test.each([
    ['timeoutMs', 0],
    ['timeoutMs', NaN],
    ['retries', Infinity],
    ['maxConcurrent', 0],
  ])('refuses %s of %d', (name, value) => {
    expect(() => new IamClient({ baseUrl: BASE_URL, [name]: value })).toThrow(`${name} must be`);
  });

  test('trims slashes from the base URL and the paths', async () => {
    const paths = { checkPath: '/a/', listResourcesPath: 'b', checkDelegatedPath: '/c' };
    const { client, fetch } = answeredBy(undefined, { baseUrl: `${BASE_URL}//`, ...paths });
    await client.check(VIEW);
    await client.listResources(ADA, 'editor');
    await client.checkDelegated(ADA, ['agent:a'], 'view');
    expect(fetch.mock.calls.map(([url]) => url)).toEqual([...'abc'].map((p) => `${BASE_URL}/${p}`));
  });

  test('looks up the global fetch at each call, and calls it unbound as browsers demand', async () => {
    const client = new IamClient({ baseUrl: BASE_URL });
    const fetch = vi.fn(async () => verdict());
    vi.stubGlobal('fetch', fetch);
    expect(await client.can(VIEW)).toBe(true);
    expect(fetch.mock.contexts).toEqual([undefined]);
  });
});

test('without any fetch, a check is denied and the error says what is missing', async () => {
  vi.stubGlobal('fetch', undefined);
  const { client, onError } = answeredBy(undefined, { fetch: undefined });
  expect(await client.can(VIEW)).toBe(false);
  expect(onError.mock.lastCall[0].message).toMatch('fetch is missing');
});

describe('a check', () => {
  test('is a POST of exactly the eight keys, with plain headers', async () => {
    const { client, fetch } = answeredBy(undefined, { token: 'secret' });
    await client.check({ ...VIEW, subject: { id: 'ada', email: 'private' }, unknown: 1 });
    const [url, init] = fetch.mock.lastCall;
    expect([url, init.method]).toEqual([`${BASE_URL}/decisions/check`, 'POST']);
    expect(init.headers).toStrictEqual({
      Accept: 'application/json',
      'Content-Type': 'application/json',
      Authorization: 'Bearer secret',
      'Idempotency-Key': expect.any(String),
    });
    expect(init.body).toBe(
      '{"subject":{"type":"user","id":"ada"},"permission":"shop:item.view","organization":null,' +
        '"application":null,"resource":null,"context":{},"current_aal":"aal1","explain":false}',
    );
  });

  test('carries each field as given', async () => {
    const { client, fetch } = answeredBy();
    const fields = {
      subject: { type: 'service', id: 'zoë' },
      permission: 'shop:注文.view',
      organization: 'acme',
      application: 'shop',
      resource: { type: 'item', id: '7' },
      explain: true,
    };
    const context = { at: new Date(0), unset: undefined, none: null, list: [1, false] };
    await client.check({ ...fields, context, currentAal: 'aal2' });
    expect(bodyOf(fetch)).toStrictEqual({
      ...fields,
      context: { at: '1970-01-01T00:00:00.000Z', none: null, list: [1, false] },
      current_aal: 'aal2',
    });
    expect(Value.Check(CheckRequest, bodyOf(fetch))).toBe(true);
    expect(fetch.mock.lastCall[1].headers).not.toHaveProperty('Authorization');
  });

  test.each([undefined, {}, { ...VIEW, subject: null }, { ...VIEW, subject: { id: '' } }])(
    'with no subject is denied unsent, and is no error: %j',
    async (query) => {
      const { client, fetch, onError } = answeredBy();
      expect(await client.check(query)).toEqual(deny('no-subject'));
      expect([fetch.mock.calls, onError.mock.calls]).toEqual([[], []]);
    },
  );

  test.each([
    ...Object.entries(UNSENDABLE).map(([name, value]) => [name, { context: { value } }, /./]),
    ['a fraction as the resource id', { resource: { type: 'item', id: 7.5 } }, /resource/],
    ['a resource without an id', { resource: { type: 'item', id: undefined } }, /resource/],
    ['an empty resource', { resource: '' }, /resource/],
    ['a numeric organization', { organization: 7 }, /organization/],
    ['a fraction as the subject id', { subject: { id: 7.5 } }, /subject.id/],
    ['a numeric subject type', { subject: { type: 7, id: '7' } }, /subject.type/],
    ['an empty subject type', { subject: { type: '', id: '7' } }, /subject.type/],
    ['a list as the context', { context: [1] }, /context/],
    ['no permission', { permission: undefined }, /permission/],
  ])('with %s is denied unsent, and reported', async (_name, fields, message) => {
    const { client, fetch, onError } = answeredBy();
    expect(await client.check({ ...VIEW, ...fields })).toEqual(deny('transport'));
    expect(fetch).not.toHaveBeenCalled();
    expect(onError.mock.calls).toMatchObject([[{ reason: 'invalid-query' }]]);
    expect(onError.mock.lastCall[0].message).toMatch(message);
  });

  test('is told to onDecision, and a logger that fails changes nothing', async () => {
    const onDecision = vi.fn(() => JSON.parse('{'));
    const onError = () => Promise.reject(new Error('log is full'));
    const { client, fetch } = answeredBy(undefined, { onDecision, onError });
    const granted = await client.check(VIEW);
    fetch.mockRejectedValue(undefined);
    expect(await client.check(VIEW)).toEqual(deny('transport'));
    expect(granted.allowed).toBe(true);
    expect(onDecision.mock.calls).toEqual([
      [granted, VIEW],
      [deny('transport'), VIEW],
    ]);
  });
});

describe('a delegated check', () => {
  test('adds the actors and the grant to the body', async () => {
    const { client, fetch } = answeredBy();
    const options = { delegationGrantId: 'd1', subject: { id: 'root' }, actors: [] };
    await client.checkDelegated(ADA, ['agent:a', 'agent:b'], 'view', options);
    expect(fetch.mock.lastCall[0]).toBe(`${BASE_URL}/decisions/check-delegated`);
    expect(bodyOf(fetch)).toMatchObject({
      subject: ADA,
      actors: ['agent:a', 'agent:b'],
      delegation_grant_id: 'd1',
    });
    expect(Value.Check(DelegatedRequest, bodyOf(fetch))).toBe(true);
  });

  test.each([[[]], [undefined], [null], [['']], [['agent:a', null]], ['agent:a']])(
    'with the chain %j is denied unsent',
    async (actors) => {
      const { client, fetch } = answeredBy();
      expect(await client.canDelegated(ADA, actors, 'view')).toBe(false);
      expect(fetch).not.toHaveBeenCalled();
    },
  );

  test('is what a plain check with actors becomes, since dropping them would widen it', async () => {
    const { client, fetch } = answeredBy();
    await client.check({ ...VIEW, actors: ['agent:a'] });
    expect(fetch.mock.lastCall[0]).toMatch(/check-delegated$/);
  });
});

describe('listResources', () => {
  test('keeps the well-formed resources', async () => {
    const item = { type: 'item', id: '7' };
    const resources = [item, { type: 'item', id: 8 }, null];
    const { client, fetch } = answeredBy(() => Response.json({ data: { resources } }));
    expect(await client.listResources(ADA, 'editor')).toEqual([item]);
    expect(bodyOf(fetch)).toEqual({ subject: { type: 'user', id: 'ada' }, relation: 'editor' });
  });

  test('is empty, and reported, when the answer has no list', async () => {
    const { client, onError } = answeredBy(() => Response.json({ data: {} }));
    expect(await client.listResources(ADA, 'editor')).toEqual([]);
    expect(onError.mock.calls).toMatchObject([[{ reason: 'malformed' }]]);
  });

  test('is empty and unsent without a subject or a relation', async () => {
    const { client, fetch } = answeredBy();
    expect(await client.listResources(undefined, 'editor')).toEqual([]);
    expect(await client.listResources(ADA, '')).toEqual([]);
    expect(fetch).not.toHaveBeenCalled();
  });
});
