import { Conditions } from '#contracts/schemas/policy.js';
import { findMistakes, formatMistake, isRecord } from '#contracts/validation/mistakes.js';
import type { PdpRequest } from '../request.js';

/**
 * The `when` of a tuple to be written, or undefined if its `condition` is no object. Production
 * stores any object, so one that makes no sense is accepted too, and never holds.
 */
export function readCondition({ body, warnings }: PdpRequest): { when?: Conditions } | undefined {
  const { condition } = body;
  // PHP sends an empty object as an empty list.
  if (condition == null || (Array.isArray(condition) && condition.length === 0)) return {};
  if (!isRecord(condition)) return undefined;
  const [mistake] = findMistakes(Conditions, condition);
  if (!mistake) return Object.keys(condition).length > 0 ? { when: condition as Conditions } : {};

  const problem = formatMistake({ ...mistake, path: ['condition', ...mistake.path] });
  warnings.push({ kind: 'unusable-condition', message: `${problem} This tuple never applies.` });
  const [field = ''] = mistake.path;
  return { when: { [field]: { in: [] } } };
}
