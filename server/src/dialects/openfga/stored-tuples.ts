// Pages through the stored tuples: the policy's, and then the written ones from the oldest on.
import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import type { Tuple } from '../../policy/tuple-index.js';
import { type Answer, json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Reading } from '../dialect.js';
import { bodyOf, objectAt, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { codedError } from './error.js';
import { hasForm, textAt, textOf } from './read-tuples.js';

const USUAL_PAGE_SIZE = 50;
const TOKEN_MARK = 'after ';

type Filter = (tuple: Tuple) => boolean;

function readFilter(request: PdpRequest, value: unknown): Filter {
  if (value == null) return () => true;
  const key = objectAt('tuple_key', value);
  const given = (form: 'user' | 'relation' | 'object'): string | undefined =>
    (key[form] ?? '') === '' ? undefined : textAt(form, `tuple_key.${form}`, key[form]);
  const isType =
    typeof key.object === 'string' &&
    key.object.endsWith(':') &&
    hasForm('type', key.object.slice(0, -1));
  const typePrefix = isType ? String(key.object) : '';
  const user = given('user');
  const relation = given('relation');
  const object = isType ? undefined : given('object');
  if (!object && !(isType && user)) {
    const message = 'OpenFGA refuses a tuple_key unless it has an object, or a type and a user.';
    request.warnOnce('incomplete-filter', message);
  }
  return (tuple) =>
    (!user || tuple.subject === user) &&
    (!relation || tuple.relation === relation) &&
    (object ? tuple.object === object : tuple.object.startsWith(typePrefix));
}

function readPageSize(value: unknown): number {
  const size = value ?? USUAL_PAGE_SIZE;
  const most = OPENFGA_LIMITS.pageSize;
  if (typeof size === 'number' && Number.isInteger(size) && size >= 1 && size <= most) return size;
  return refuseField('page_size', `a whole number from 1 to ${most}`, value);
}

/** A token names the last tuple given, so a write or a delete between pages skips no other. */
function positionOf(tuple: Tuple): string {
  return `${tuple.openfga?.id ?? '0'} ${JSON.stringify(textOf(tuple))}`;
}

function tokenAfter(position: string): string {
  return btoa(encodeURIComponent(TOKEN_MARK + position));
}

function positionIn(token: string): string | undefined {
  if (token === '') return '';
  try {
    const text = decodeURIComponent(atob(token));
    return text.startsWith(TOKEN_MARK) ? text.slice(TOKEN_MARK.length) : undefined;
  } catch {
    return undefined;
  }
}

function toWire({ subject, relation, object, openfga }: Tuple): object {
  return {
    key: { user: subject, relation, object, condition: openfga?.condition },
    timestamp: new Date(openfga?.writtenAt ?? 0).toISOString(),
  };
}

function answerRead(filter: Filter, size: number, token: string, point: DecisionPoint): Answer {
  const after = positionIn(token);
  if (after === undefined) {
    const message = 'continuation_token is not one that this PDP gave.';
    return codedError(400, 'invalid_continuation_token', message);
  }
  const remaining = new Map<string, Tuple>();
  for (const tuple of point.rules.tuples.all()) {
    // An OpenFGA request names no organization, so it sees no tuple that is scoped to one.
    if (tuple.organization !== undefined || !filter(tuple)) continue;
    const position = positionOf(tuple);
    if (position > after) remaining.set(position, tuple);
  }
  const page = [...remaining].sort(([a], [b]) => (a < b ? -1 : 1)).slice(0, size);
  const [last] = page.at(-1) ?? [];
  return json(200, {
    tuples: page.map(([, tuple]) => toWire(tuple)),
    continuation_token: last && remaining.size > size ? tokenAfter(last) : '',
  });
}

export function readStoredTuples(request: PdpRequest): Reading {
  const body = bodyOf(request);
  const filter = readFilter(request, body.tuple_key);
  const size = readPageSize(body.page_size);
  const token = body.continuation_token ?? '';
  if (typeof token !== 'string') return refuseField('continuation_token', 'a string', token);
  return { queries: [], answer: (point) => answerRead(filter, size, token, point) };
}
