import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from './command-line.js';
import { emulator, send } from './emulator.js';
import { folder } from './files.js';

const tupleKey = (id) => ({ user: `user:${id}`, relation: 'viewer', object: 'doc:1' });
const opa = { subject: '/who', permission: '/verb', result: '/allow' };

/** For each dialect, a policy that grants ada and nobody else, and how to ask it. */
const DIALECTS = {
  opa: {
    policy: { opa, rules: [{ permissions: ['view'], subject: 'user:ada' }] },
    path: '/v1/data/app',
    body: (id) => ({ input: { who: id, verb: 'view' } }),
    isGranted: (json) => json.result.allow,
  },
  openfga: {
    policy: {
      relations: [
        { subject: 'user:ada', relation: 'admin', object: 'team:a' },
        { subject: 'team:a#admin', relation: 'viewer', object: 'doc:1' },
      ],
    },
    path: '/stores/01ARZ3NDEKTSV4RRFFQ69G5FAV/check',
    body: (id) => ({ tuple_key: tupleKey(id) }),
    isGranted: (json) => json.allowed,
  },
  cerbos: {
    policy: {
      rules: [
        { permissions: ['view'], subject: 'user:ada', if: 'resource.type == "album:object"' },
      ],
    },
    path: '/api/check/resources',
    body: (id) => ({
      principal: { id, roles: ['user'] },
      resources: [{ actions: ['view'], resource: { kind: 'album:object', id: '1' } }],
    }),
    isGranted: (json) => json.results[0].actions.view === 'EFFECT_ALLOW',
  },
};

async function ask(pdp, { path, body, isGranted }, id, more = {}) {
  const headers = { 'content-type': 'application/json' };
  return isGranted((await send('POST', pdp.url + path, { ...body(id), ...more }, headers)).json);
}

test.each(Object.entries(DIALECTS))(
  'a recording of %s replays, and agrees with the policy that it came from',
  async (dialect, asking) => {
    const { policy } = asking;
    const path = folder({ 'p.json': JSON.stringify(policy) });
    const real = await emulator({ policy, dialect });
    const front = await emulator({
      policy,
      dialect,
      upstream: real.baseUrl,
      record: path('r.yaml'),
    });
    expect([await ask(front, asking, 'ada'), await ask(front, asking, 'bo')]).toEqual([
      true,
      false,
    ]);

    const replay = await emulator({ policy: path('r.yaml') });
    expect([await ask(replay, asking, 'ada'), await ask(replay, asking, 'bo')]).toEqual([
      true,
      false,
    ]);
    const drift = await run(['test', path('p.json'), path('r.yaml'), '--dialect', dialect]);
    expect(drift).toMatchObject({ code: 0, stdout: expect.stringContaining('2 passed') });
  },
);

test('a check with contextual tuples is not answered from a recording', async () => {
  const recorded = [
    {
      subject: 'ada',
      permission: 'viewer',
      relation: 'viewer',
      resource: 'doc:1',
      expect: 'granted',
    },
  ];
  const replay = await emulator({ policy: { recorded } });
  const blocked = {
    contextual_tuples: { tuple_keys: [{ ...tupleKey('ada'), relation: 'blocked' }] },
  };
  expect(await ask(replay, DIALECTS.openfga, 'ada')).toBe(true);
  expect(await ask(replay, DIALECTS.openfga, 'ada', blocked)).toBe(false);
});

test("a recording that would read OPA's inputs in another way is not added to", async () => {
  const record = folder()('r.yaml');
  writeFileSync(record, 'recorded:\n');
  const upstream = (await emulator({ dialect: 'opa' })).baseUrl;
  await expect(emulator({ policy: { opa }, dialect: 'opa', upstream, record })).rejects.toThrow(
    'opa: {"subject":"/who"',
  );
});
