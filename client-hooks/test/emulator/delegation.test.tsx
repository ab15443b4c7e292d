import { expect, test } from 'vitest';
import { useDelegatedPermission } from '../../src/index.js';
import { ADA } from '../rigs/doubles.js';
import { emulator } from '../rigs/emulator.js';
import { MODES, mountHook } from '../rigs/stage.js';

const grant = (subject, permission) => ({ subject, permission });
const sandbox = emulator({
  policy: {
    permissions: { 'doc:read': {}, 'doc:delete': { requiresStepUp: true } },
    agents: { planner: {}, runner: {}, idle: {}, retired: { active: false } },
    delegations: {
      live: { subject: 'user:ada', agent: 'planner', active: true },
      revoked: { subject: 'user:ada', agent: 'planner', active: false },
    },
    grants: [
      ...['user:ada', 'agent:planner', 'agent:runner', 'agent:retired'].map((who) =>
        grant(who, 'doc:read'),
      ),
      ...['user:ada', 'agent:planner'].map((who) => grant(who, 'doc:delete')),
    ],
  },
});

test.each([
  ['everyone may', true, 'ada', ['agent:planner', 'agent:runner'], undefined],
  ['the subject may not', false, 'bo', ['agent:planner'], undefined],
  ['the first actor may not', false, 'ada', ['agent:idle', 'agent:planner'], undefined],
  ['the last actor may not', false, 'ada', ['agent:planner', 'agent:idle'], undefined],
  ['an actor is not active', false, 'ada', ['agent:retired'], undefined],
  ['the delegation is live', true, 'ada', ['agent:planner'], 'live'],
  ['the delegation is revoked', false, 'ada', ['agent:planner'], 'revoked'],
])('when %s, canDelegated is %s', async (_name, granted, id, actors, delegationGrantId) => {
  const { client, errors } = await sandbox();
  const options = { delegationGrantId };
  expect(await client.canDelegated({ id }, actors, 'doc:read', options)).toBe(granted);
  expect(errors).toEqual([]);
});

test("the PDP's reason for a delegated denial is its explanation", async () => {
  const { client } = await sandbox();
  const decision = await client.checkDelegated(ADA, ['agent:retired'], 'doc:read');
  expect(decision.explanation).toEqual(['agent_not_active']);
});

test.each(MODES)('the hook follows the chain and is never cached, $mode', async ({ strict }) => {
  const { client, requests } = await sandbox({ cache: { ttlMs: 3_600_000 } });
  const through = (actors, permission = 'doc:read') => ({
    use: () => useDelegatedPermission(actors, permission),
  });
  const provider = { client, subject: ADA, currentAal: 'aal2' };
  const view = mountHook(through([]).use, provider, strict);
  for (const next of [
    through(['agent:planner']),
    through(['agent:planner', 'agent:idle']),
    through(['agent:planner']),
    through(['agent:planner'], 'doc:delete'),
  ]) {
    view.update(next);
    await view.settled();
  }
  expect(view.shapes()).toEqual([
    'denied',
    ...['granted', 'denied', 'granted', 'step-up'].flatMap((end) => ['loading', end]),
  ]);
  expect(await requests()).toHaveLength(4);
});
