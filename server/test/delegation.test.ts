import { Value } from '@sinclair/typebox/value';
import { expect, test } from 'vitest';
import { DelegatedResponse } from '#contracts/schemas/laravel.js';
import { readQuery } from '../src/dialects/laravel/read-query.js';
import { copiedDocument } from '#contracts/documents/document.js';
import { decideDelegated } from '../src/engine/delegation.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { ada, asSdk, emulator, post, warningKinds } from './emulator.js';
import { rulesOf } from './verdict.js';

const holders = ['user:ada', 'user:bo', 'agent:a', 'agent:b', 'agent:off', 'agent:unlisted'];
const policy = {
  permissions: { read: {}, erase: { requiresStepUp: true } },
  roles: { all: { permissions: ['read', 'erase'] } },
  grants: [
    ...holders.map((subject) => ({ subject, role: 'all' })),
    { subject: 'user:ada', permission: 'read', resource: 'item:7', effect: 'deny' },
  ],
  agents: { a: {}, b: null, weak: {}, off: { active: false } },
  delegations: {
    live: { subject: 'user:ada', agent: 'a' },
    off: { subject: 'user:ada', agent: 'a', active: false },
    old: { subject: 'user:ada', agent: 'agent:a', validUntil: '2020-01-01' },
  },
};
const ask = async (fields) =>
  post(await emulator({ policy }), 'decisions/check-delegated', {
    subject: ada,
    permission: 'read',
    actors: ['agent:a'],
    ...fields,
  });
const NO_GRANT = { allowed: false, reason: 'delegation_grant_not_active' };

test.each([
  [
    { actors: ['agent:a', 'agent:b'], delegation_grant_id: 'live' },
    { allowed: true, requires_step_up: false },
  ],
  [{ resource: { type: 'item', id: 7 } }, { allowed: false }],
  [{ resource: { type: 'item', id: 8 } }, { allowed: true }],
  [{ delegation_grant_id: '' }, { allowed: true }],
  [{ subject: { id: 'eve' } }, { allowed: false }],
  [{ actors: ['agent:weak', 'agent:a'] }, { allowed: false }],
  [{ actors: ['agent:a', 'agent:weak'] }, { allowed: false }],
  [{ actors: ['agent:a', 'agent:off'] }, { allowed: false, reason: 'agent_not_active' }],
  [{ actors: ['agent:unlisted'] }, { allowed: false, reason: 'agent_not_active' }],
  ...['off', 'old', 'constructor', 7].map((id) => [{ delegation_grant_id: id }, NO_GRANT]),
  [{ delegation_grant_id: 'live', actors: ['agent:b', 'agent:a'] }, NO_GRANT],
  [{ delegation_grant_id: 'live', subject: { id: 'bo' } }, NO_GRANT],
  [
    { permission: 'erase', current_aal: 'aal3' },
    { allowed: true, requires_step_up: true },
  ],
])('a delegated check with %j gives %j', async (fields, wanted) => {
  const { json } = await ask(fields);
  expect(json).toMatchObject(wanted);
  expect(Value.Check(DelegatedResponse, json)).toBe(true);
});

test.each([
  [{ subject: null, actors: [] }, 'invalid_subject'],
  [{ actors: [] }, 'invalid_actors'],
  [{ actors: ['user:bo'] }, 'invalid_actors'],
  [{ actors: 'agent:a' }, 'invalid_actors'],
  [{ permission: '' }, 'invalid_permission'],
])('%j is a 422', async (fields, error) => {
  expect(await ask(fields)).toMatchObject({ status: 422, json: { error } });
});

test('sub_decisions has the subject, the current actor and every actor', async () => {
  const [weak, able] = [
    { subject: 'agent:weak', allowed: false },
    { subject: 'agent:a', allowed: true },
  ];
  expect((await ask({ actors: ['agent:weak', 'agent:a'] })).json.sub_decisions).toMatchObject({
    subject: { subject: 'user:ada', allowed: true },
    actor: weak,
    actors: [weak, able],
  });
});

test('a subject with no type is refused in production, and warned of otherwise', async () => {
  const body = { subject: { id: 'ada' }, permission: 'read', actors: ['agent:a'] };
  const askOf = (pdp) => post(pdp, 'decisions/check-delegated', body, asSdk());
  const [production, lenient] = [
    await emulator({ policy, production: true }),
    await emulator({ policy }),
  ];
  expect(await askOf(production)).toMatchObject({
    status: 422,
    json: { error: 'invalid_subject' },
  });
  expect((await askOf(lenient)).json.allowed).toBe(true);
  expect(await warningKinds(lenient)).toEqual(['no-subject-type']);
});

test('a delegation holds until the very end of its window, as a grant does', () => {
  const rules = rulesOf(loadPolicy(copiedDocument(policy)));
  const query = {
    ...readQuery({ subject: ada, permission: 'read' }),
    actors: ['agent:a'],
    grantId: 'old',
  };
  const end = Date.UTC(2020, 0, 1);
  expect([end, end + 1].map((now) => decideDelegated(rules, query, now).allowed)).toEqual([
    true,
    false,
  ]);
});
