import { type Conditions, DECIMAL_PATTERN } from '../../../contracts/src/schemas/policy.js';
import { clip } from '../../../contracts/src/text.js';
import { canonicalJson } from '../notation/json.js';

const DECIMAL = new RegExp(DECIMAL_PATTERN);

/** NaN, which fails every comparison, for anything that PHP would not call numeric. */
function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : NaN;
}

function isEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object') return a === b;
  return canonicalJson(a) === canonicalJson(b);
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
): string | undefined {
  if (!when) return undefined;
  for (const [field, operators] of Object.entries(when)) {
    if (!Object.hasOwn(context, field)) return `it needs ${clip(field)} in the context`;
    for (const [operator, operand] of Object.entries(operators)) {
      if (holds(operator, context[field], operand)) continue;
      const wanted = `${clip(field)} ${operator} ${clip(JSON.stringify(operand))}`;
      return `it needs ${wanted}, and the context has ${clip(JSON.stringify(context[field]))}`;
    }
  }
  return undefined;
}
