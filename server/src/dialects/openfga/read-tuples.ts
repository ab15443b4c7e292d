// Reads users, relations, objects and tuples. As in all of protobuf's JSON, null means "not given".
import { OPENFGA_LIMITS, type OpenFgaTupleKey } from '#contracts/schemas/openfga.js';
import { LIMITS } from '../../limits/limits.js';
import type { Tuple } from '../../policy/tuple-index.js';
import { describeMistake, listAt, Malformed, objectAt } from '../malformed.js';
import type { PdpRequest } from '../request.js';

const FORMS = {
  user: {
    pattern: /^[^:#@\s]+:(?:[^:#\s]+|(?!\*#)[^:#\s]+#[^:#@\s]+)$/,
    longest: 512,
    expected: '"type:id", "type:*" or "type:id#relation"',
  },
  relation: {
    pattern: /^[^:#@\s]+$/,
    longest: 50,
    expected: 'a name with no ":", "#", "@" or space',
  },
  object: { pattern: /^[^:#@\s]+:(?!\*$)[^:#\s]+$/, longest: 256, expected: '"type:id"' },
  type: { pattern: /^[^:#@\s]+$/, longest: 254, expected: 'a name with no ":", "#", "@" or space' },
  correlationId: { pattern: /^[\w-]+$/, longest: 36, expected: 'letters, digits, "_" and "-"' },
};

export function hasForm(form: keyof typeof FORMS, value: unknown): value is string {
  const { pattern, longest } = FORMS[form];
  return typeof value === 'string' && value.length <= longest && pattern.test(value);
}

export function describeWrongForm(form: keyof typeof FORMS, field: string, value: unknown): string {
  const { expected, longest } = FORMS[form];
  return describeMistake(field, `${expected}, in at most ${longest} characters`, value);
}

export function textAt(form: keyof typeof FORMS, field: string, value: unknown): string {
  if (hasForm(form, value)) return value;
  throw new Malformed(describeWrongForm(form, field, value));
}

export function readKey(field: string, value: unknown): OpenFgaTupleKey {
  const { user, relation, object } = objectAt(field, value);
  return {
    user: textAt('user', `${field}.user`, user),
    relation: textAt('relation', `${field}.relation`, relation),
    object: textAt('object', `${field}.object`, object),
  };
}

function readCondition(field: string, value: unknown): OpenFgaTupleKey['condition'] {
  if (value == null) return undefined;
  const { name, context } = objectAt(field, value);
  const condition = {
    name: textAt('type', `${field}.name`, name),
    ...(context != null && { context: objectAt(`${field}.context`, context) }),
  };
  const longest = LIMITS.writtenRelationLength;
  if (JSON.stringify(condition).length <= longest) return condition;
  throw new Malformed(`${field} may take at most ${longest} characters as JSON.`);
}

/** The `tuple_keys` of a field that may be left out. */
export function readTuples(field: string, value: unknown): Tuple[] {
  if (value == null) return [];
  const fields = objectAt(field, value);
  const keys = listAt(`${field}.tuple_keys`, fields.tuple_keys ?? []);
  if (keys.length > OPENFGA_LIMITS.tuples) {
    throw new Malformed(
      `${field} has ${keys.length} tuples, and the limit is ${OPENFGA_LIMITS.tuples}.`,
    );
  }
  return keys.map((key, index) => {
    const place = `${field}.tuple_keys[${index}]`;
    const { user, relation, object } = readKey(place, key);
    const condition = readCondition(`${place}.condition`, objectAt(place, key).condition);
    return { subject: user, relation, object, openfga: { condition } };
  });
}

export function warnOfConditions(request: PdpRequest, tuples: Tuple[]): void {
  if (!tuples.some(({ openfga }) => openfga?.condition)) return;
  const message =
    "A tuple's condition is in the model, which is not evaluated, so it grants nothing.";
  request.warnOnce('condition-not-evaluated', message);
}

export function textOf({ subject, relation, object }: Tuple): string {
  return `${subject} ${relation} ${object}`;
}
