// Reads what a matcher is told to expect. An expectation that could never match is refused, since it
// would make every negated assertion pass.
import { messageOf } from '#contracts/errors/input-error.js';
import { DIALECTS, type DialectName } from '#contracts/schemas/dialects.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import { quote } from '#contracts/text/printable.js';
import { nearestName, suggest } from '#contracts/validation/nearest-name.js';
import { faultNamed } from '../faults/catalogue/index.js';
import { formatReference, parseReference } from '#contracts/notation/reference.js';
import {
  type AsymmetricMatcher,
  isAsymmetric,
  isPlainObject,
  showValue,
} from './expected-value.js';

type Named = string | { type?: string; id: string };
/** Playwright's types do not say that its matchers have the method. */
type Matcher = Partial<AsymmetricMatcher>;
type Values = Record<string, unknown>;

/**
 * Only the fields given are compared. Each may also be an asymmetric matcher, such as
 * `expect.stringMatching(/^shop:/)`.
 */
export interface ExpectedRequest {
  /** `user:ada` or `{type, id}`. A bare id is a user's. */
  subject?: Named | Matcher;
  permission?: string | Matcher;
  resource?: Named | Matcher | null;
  organization?: string | Matcher | null;
  application?: string | Matcher | null;
  relation?: string | Matcher | null;
  currentAal?: string | Matcher;
  context?: Values | Matcher;
  /** Those that the request gave for each entity. An entity that is left out is not compared. */
  properties?: Partial<Record<(typeof ENTITIES)[number], Values | Matcher>>;
  outcome?: Outcome | Matcher;
  fault?: string | Matcher | null;
  dialect?: DialectName | Matcher;
}

/** The values to compare with, in the journal's notation, by paths such as `properties.subject`. */
export type Expectation = Map<string, unknown>;

const ENTITIES = ['subject', 'action', 'resource'] as const;
const OUTCOMES: Outcome[] = ['granted', 'denied', 'step-up'];

function refuse(wanted: string, value: unknown): never {
  throw new TypeError(`expected ${wanted}, got ${showValue(value)}.`);
}

/** The matchers that look inside an object or a list, by the name that each runner prints for them. */
function looksInside(matcher: AsymmetricMatcher, kind: 'Object' | 'Array'): boolean {
  return new RegExp(`^${kind}(Not)?Containing`).test(String(matcher));
}

function text(read: (text: string) => string = (same) => same): (value: unknown) => unknown {
  return (value) => {
    if (typeof value === 'string' && value !== '') return read(value);
    if (value === null) return value;
    if (isAsymmetric(value) && !looksInside(value, 'Object') && !looksInside(value, 'Array')) {
      return value;
    }
    return refuse(
      'text that is not empty, or a matcher for text such as expect.stringMatching',
      value,
    );
  };
}

function oneOf(names: readonly string[]): (value: unknown) => unknown {
  return text((name) => {
    if (names.includes(name)) return name;
    throw new TypeError(`there is no ${quote(name)}.${suggest(name, names)}`);
  });
}

function referenceAsText(value: unknown): unknown {
  if (!isPlainObject(value) || isAsymmetric(value)) return value;
  const { type, id } = value;
  const isName = (part: unknown): boolean => typeof part === 'string' && part !== '';
  // A whole user record may be given, but a misspelt type must not pass for none.
  const hasMisspeltType =
    type === undefined && ('kind' in value || nearestName('type', Object.keys(value)));
  if (!isName(id) || hasMisspeltType || (type !== undefined && !isName(type))) {
    return refuse('"type:id", or {type, id} with text in both', value);
  }
  return type === undefined ? id : `${String(type)}:${String(id)}`;
}

function readSubject(value: unknown): unknown {
  // In an object the id is whole, even if it holds a colon.
  const isUser = isPlainObject(value) && !isAsymmetric(value) && value.type === undefined;
  const written = referenceAsText(value);
  return text((name) => {
    const reference = isUser ? { type: 'user', id: name } : parseReference(name);
    return reference.id === '' ? refuse('an id', name) : formatReference(reference);
  })(written);
}

function demandJson(value: unknown): void {
  if (isAsymmetric(value)) return;
  if (Array.isArray(value) || isPlainObject(value)) return Object.values(value).forEach(demandJson);
  const isScalar = ['string', 'boolean', 'undefined'].includes(typeof value) || value === null;
  if (!isScalar && !Number.isFinite(value)) refuse('only what JSON can carry', value);
}

function readValues(value: unknown): unknown {
  const isMatcher = isAsymmetric(value);
  if (isMatcher ? /^(String|Array)/.test(String(value)) : !isPlainObject(value)) {
    refuse('an object, or a matcher such as expect.objectContaining', value);
  }
  demandJson(value);
  return value;
}

const READERS: Record<string, (value: unknown) => unknown> = {
  subject: readSubject,
  permission: text(),
  resource: (value) => text()(referenceAsText(value)),
  organization: text(),
  application: text(),
  relation: text(),
  currentAal: text(),
  context: readValues,
  outcome: oneOf(OUTCOMES),
  fault: text((name) => faultNamed(name).name),
  dialect: (value) => oneOf(DIALECTS)(value ?? refuse('a dialect', value)),
  ...Object.fromEntries(ENTITIES.map((entity) => [`properties.${entity}`, readValues])),
};
const FIELDS = [...new Set(Object.keys(READERS).map((path) => path.replace(/\..*/, '')))];

/** The fields that are given, of an object that may have only those named. */
function fieldsOf(value: unknown, what: string, names: readonly string[]): [string, unknown][] {
  if (!isPlainObject(value) || isAsymmetric(value)) {
    throw new TypeError(
      `${what} is an object with some of ${names.join(', ')}; got ${showValue(value)}.`,
    );
  }
  const unknown = Object.keys(value).find((key) => !names.includes(key));
  if (unknown !== undefined) {
    throw new TypeError(`${what} has no ${quote(unknown)}.${suggest(unknown, names)}`);
  }
  return names.flatMap((name) => (value[name] === undefined ? [] : [[name, value[name]]]));
}

export function readExpectation(expected: unknown): Expectation {
  const fields = fieldsOf(expected, 'A request', FIELDS).flatMap(([field, value]) =>
    field === 'properties'
      ? fieldsOf(value, '"properties"', ENTITIES).map(([entity, values]) => ({
          path: `${field}.${entity}`,
          value: values,
        }))
      : [{ path: field, value }],
  );
  const expectation: Expectation = new Map();
  for (const { path, value } of fields) {
    try {
      expectation.set(path, READERS[path]?.(value));
    } catch (cause) {
      throw new TypeError(`No request can have this ${path}: ${messageOf(cause)}`, { cause });
    }
  }
  return expectation;
}
