// Builds a case that asks a client something and inspects the requests that it makes.
import { isDeepStrictEqual } from 'node:util';
import type { JournalEntry } from '../../../schemas/control.js';
import { quote } from '../../../text/printable.js';
import { isRecord } from '../../../validation/mistakes.js';
import { SCOPE, VIEW } from '../../cases/case-policy.js';
import type { DriverQuery } from '../../cases/driver-query.js';
import type { Case } from '../../runner/case.js';
import type { ClientRig } from '../client-rig.js';
import { checkOf } from '../expectations.js';
import type { Trial } from '../trial.js';

export type Fields = (trial: Trial) => Partial<DriverQuery>;
/** Says what is wrong with a request, if anything is. */
type Inspection = (check: JournalEntry, trial: Trial) => string | undefined;

export const PLAIN: Fields = () => ({});
export const FULL: Fields = () => ({ ...SCOPE, currentAal: 'aal2' });

/** Each of `variants` is asked, and every request made for it is inspected. */
export function wireCase(
  name: string,
  rule: string,
  variants: Fields[],
  inspect: Inspection,
): Case<ClientRig> {
  async function body(trial: Trial): Promise<undefined> {
    for (const fields of variants) {
      const query = { subject: trial.subject, permission: VIEW, ...fields(trial) };
      const exchange = await trial.ask({ query });
      checkOf(exchange);
      const problem = exchange.checks.map((check) => inspect(check, trial)).find(Boolean);
      if (problem) throw exchange.failure(problem, rule);
    }
  }
  return { id: `wire/${name}`, level: 'must', title: rule, run: (rig) => rig.trial({}, body) };
}

export function bodyOf({ request }: JournalEntry): Record<string, unknown> {
  return isRecord(request.body) ? request.body : {};
}

/** Names each key of `expected` that was not sent with that value. */
export function differences(
  sent: Record<string, unknown>,
  expected: Record<string, unknown>,
): string | undefined {
  const wrong = Object.entries(expected)
    .filter(([key, value]) => !isDeepStrictEqual(sent[key], value))
    .map(([key, value]) => {
      const arrived = key in sent ? `arrived as ${quote(sent[key])}` : 'is missing';
      return `"${key}" ${arrived}; expected ${quote(value)}.`;
    });
  return wrong.join(' ') || undefined;
}
