// Pages through the stored tuples: the policy's, and then the written ones from the oldest on.
import type { Tuple } from '../../policy/tuple-index.js';
import type { Reading } from '../dialect.js';
import { bodyOf, objectAt } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { answerPage, readPage } from './pages.js';
import { storeOf } from './question.js';
import { hasForm, textAt, textOf } from './read-tuples.js';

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

function positionOf(tuple: Tuple): string {
  return `${tuple.openfga?.id ?? '0'} ${JSON.stringify(textOf(tuple))}`;
}

function toWire({ subject, relation, object, openfga }: Tuple): object {
  return {
    key: { user: subject, relation, object, condition: openfga?.condition },
    timestamp: new Date(openfga?.writtenAt ?? 0).toISOString(),
  };
}

export function readStoredTuples(request: PdpRequest): Reading {
  const body = bodyOf(request);
  const filter = readFilter(request, body.tuple_key);
  const page = readPage(body.page_size, body.continuation_token);
  return {
    queries: [],
    answer({ rules }) {
      const found = new Map<string, Tuple>();
      for (const tuple of rules.tuples.inStore(storeOf(request)).all()) {
        // An OpenFGA request names no organization, so it sees no tuple that is scoped to one.
        if (tuple.organization === undefined && filter(tuple)) found.set(positionOf(tuple), tuple);
      }
      return answerPage('tuples', page, found, toWire);
    },
  };
}
