import type { Verdict } from '../../../schemas/laravel.js';
import type { ServerDialect } from '../server-dialect.js';
import { CHECK, verdictIn } from './answers.js';
import { contractCases, ENVELOPE } from './contract-cases.js';

function outcomeOf({ allowed, requires_step_up, required_aal }: Verdict): string {
  if (!allowed) return 'denies';
  return requires_step_up ? `asks for step-up to ${required_aal}` : 'grants';
}

export const laravel: ServerDialect = {
  exampleUrl: 'https://iam.example.com/api/iam/v1',
  control: ENVELOPE,
  cases: contractCases,
  hasReasons: true,
  requestFor: (query) => query,
  async decide(server, request) {
    const verdict = verdictIn(await server.send(CHECK, request));
    const reason = verdict.matched.map(({ type, key }) => `${type} ${key}`).join(', ') || 'default';
    return { outcome: outcomeOf(verdict), isAllowed: verdict.allowed, reason };
  },
};
