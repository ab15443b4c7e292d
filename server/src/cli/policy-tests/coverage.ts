import type { Grant, Rule } from '#contracts/schemas/policy.js';
import { clip } from '#contracts/text/printable.js';
import type { Mistake } from '#contracts/validation/mistakes.js';
import type { PolicyFile } from '../../policy/policy-file.js';
import type { TestRun } from './run-tests.js';

/** A located line for each grant and rule that decided no test. It could go, and all would pass. */
export function unreachedLines({ policy, document }: PolicyFile, { reached }: TestRun): string[] {
  const { grants, rules } = policy.written;
  const entries: Mistake[] = [];
  grants?.forEach((grant, index) => {
    if (!reached.grants.has(index))
      entries.push({ path: ['grants', index], message: ofGrant(grant) });
  });
  rules?.forEach((rule, index) => {
    if (!reached.rules.has(index)) entries.push({ path: ['rules', index], message: ofRule(rule) });
  });
  return document.describe(entries);
}

function ofGrant({ effect = 'permit', subject, role, permission, resource }: Grant): string {
  const privilege = role === undefined ? permission : `role ${role}`;
  return clip(`${effect} ${privilege} for ${subject}${resource ? ` on ${resource}` : ''}`);
}

function ofRule({ effect = 'permit', name, permissions }: Rule): string {
  return clip(`${effect} ${permissions.join(', ')}${name ? ` (${name})` : ''}`);
}
