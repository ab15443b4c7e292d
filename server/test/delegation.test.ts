import { Value } from '@sinclair/typebox/value';
import { expect, test } from 'vitest';
import { DelegatedResponse } from '#contracts/schemas/laravel.js';
import { ada, emulator, post } from './emulator.js';

const holders = ['user:ada', 'user:bo', 'agent:a', 'agent:b', 'agent:off', 'agent:unlisted'];
const policy = {
  permissions: { read: {}, erase: { requiresStepUp: true } },
  roles: { all: { permissions: ['read', 'erase'] } },
  grants: holders.map((subject) => ({ subject, role: 'all' })),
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
