import { type Conditions, DECIMAL_PATTERN } from '#contracts/schemas/policy.js';
import { clip } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Reason } from './reasons.js';

const DECIMAL = new RegExp(DECIMAL_PATTERN);

/** NaN, which fails every comparison, for anything that PHP would not call numeric. */
function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : NaN;
}

/** Led by the operand, so that a huge context costs no more than a small one. */
function isEqual(actual: unknown, operand: unknown): boolean {
  if (Array.isArray(operand)) {
    const isAsLong = Array.isArray(actual) && actual.length === operand.length;
    return isAsLong && operand.every((item, index) => isEqual(actual[index], item));
  }
  if (!isRecord(operand) || !isRecord(actual)) return actual === operand;
  const keys = Object.keys(operand);
  return (
    keys.every((key) => Object.hasOwn(actual, key) && isEqual(actual[key], operand[key])) &&
    Object.keys(actual).length === keys.length
  );
}

function holds(operator: string, actual: unknown, operand: unknown): boolean {
  switch (operator) {
    case '=':
    case '==':
      return isEqual(actual, operand);
    case '!=':
      return !isEqual(actual, operand);
    case '<':
      return toNumber(actual) < toNumber(operand);
    case '<=':
      return toNumber(actual) <= toNumber(operand);
    case '>':
      return toNumber(actual) > toNumber(operand);
    case '>=':
      return toNumber(actual) >= toNumber(operand);
    case 'in':
      return Array.isArray(operand) && operand.some((item) => isEqual(actual, item));
    default:
      return false;
  }
}

/** Why the conditions do not hold in the context, or undefined if they all do. */
export function unmetCondition(
  when: Conditions | undefined,
  context: Record<string, unknown>,
): Reason | undefined {
  if (!when) return undefined;
  for (const [field, operators] of Object.entries(when)) {
    if (!Object.hasOwn(context, field)) return () => `it needs ${clip(field)} in the context`;
    for (const [operator, operand] of Object.entries(operators)) {
      if (holds(operator, context[field], operand)) continue;
      return () => {
        const wanted = `${clip(field)} ${operator} ${clip(JSON.stringify(operand))}`;
        return `it needs ${wanted}, and the context has ${clip(JSON.stringify(context[field]))}`;
      };
    }
  }
  return undefined;
}
