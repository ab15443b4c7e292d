// Generations of one policy, made so that a verdict shows which generation each of its parts came from.
import type { Policy } from '#contracts/schemas/policy.js';
import type { Verdict } from '#contracts/schemas/laravel.js';

export const USERS = 500;

/** The version, the role's name, who holds it and whether step-up is needed all follow `generation`. */
export function policyOf(generation: number): Policy {
  const role = `role-${generation}`;
  const holders = Array.from({ length: USERS }, (_, user) => user).filter(
    (user) => (user + generation) % 2 === 0,
  );
  return {
    organizations: { acme: { policyVersion: generation } },
    permissions: { read: { requiresStepUp: generation % 3 === 0 } },
    roles: { [role]: { permissions: ['read'] } },
    rules: [
      { permissions: [generation % 2 === 0 ? 'even' : 'odd'] },
      { permissions: ['always', 'never'], if: 'action.name == "always" && subject.id == "ada"' },
    ],
    grants: holders.map((user) => ({ subject: `user:${user}`, role })),
  };
}

/** Whether the whole verdict is that of the generation that its version names. */
export function isConsistent(user: number, verdict: Verdict): boolean {
  const generation = verdict.policy_version;
  const holds = (user + generation) % 2 === 0;
  return (
    generation > 0 &&
    verdict.allowed === holds &&
    verdict.requires_step_up === (holds && generation % 3 === 0) &&
    verdict.matched[0]?.key === (holds ? `role-${generation}` : undefined)
  );
}
