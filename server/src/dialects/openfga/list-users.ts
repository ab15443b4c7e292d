// Checks each user that the policy or a tuple names, so it cannot disagree with a check.
import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { entityIds } from '../../policy/named-entities.js';
import { json } from '../../wire/answer.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import { bodyOf, listAt, objectAt, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { damage, skipsOnList } from './faults.js';
import { askedIn, type Question, readQuestion, storeOf, variantOf } from './question.js';
import { hasForm, textAt, warnOfConditions } from './read-tuples.js';
import { TupleSearch } from './tuple-search.js';

/** The users that are wanted: those of a type, or with `relation` its usersets. */
interface UserFilter {
  type: string;
  relation: string | undefined;
}

function readFilter(value: unknown): UserFilter {
  const filters = listAt('user_filters', value);
  if (filters.length !== 1) refuseField('user_filters', 'a list of exactly one filter', filters);
  const { type, relation } = objectAt('user_filters[0]', filters[0]);
  return {
    type: textAt('type', 'user_filters[0].type', type),
    relation: relation ? textAt('relation', 'user_filters[0].relation', relation) : undefined,
  };
}

function readObject(value: unknown): string {
  const { type, id } = objectAt('object', value);
  if (typeof id !== 'string') return refuseField('object.id', 'a string', id);
  return textAt('object', 'object', `${textAt('type', 'object.type', type)}:${id}`);
}

function listUsers(
  { type, relation }: UserFilter,
  { query, contextual }: Question,
  search: TupleSearch,
): object[] {
  const mentioned = contextual
    .flatMap(({ subject, object }) => [subject, object])
    .flatMap((end) => (end.startsWith(`${type}:`) ? end.slice(type.length + 1) : []));
  const named = [...entityIds(search.stored, type), ...mentioned].map((id) =>
    id.replace(/#.*/, ''),
  );
  const ids = [...new Set(named)].filter((id) => hasForm('object', `${type}:${id}`));
  const granting = (heedsWildcards: boolean): ((id: string) => boolean) => {
    const decide = search.withTuples(contextual, heedsWildcards);
    return (id) => decide({ ...query, subject: { type, id } }).outcome === 'granted';
  };
  const isGranted = granting(true);
  if (relation) {
    const usersets = ids.filter((id) => isGranted(`${id}#${relation}`));
    return usersets.map((id) => ({ userset: { type, id, relation } }));
  }

  // A wildcard stands for everybody, so it is given only if a tuple says so and nothing denies anybody.
  const granted = ids.filter(isGranted);
  const isPublic = granted.length === ids.length && search.isPublic(query, contextual);
  const own = isPublic ? granted.filter(granting(false)) : granted;
  return [
    ...(isPublic ? [{ wildcard: { type } }] : []),
    ...own.map((id) => ({ object: { type, id } })),
  ];
}

export function readListUsers(request: PdpRequest): Reading {
  const body = bodyOf(request);
  const filter = readFilter(body.user_filters);
  const user = `${filter.type}:*${filter.relation ? `#${filter.relation}` : ''}`;
  const relation = textAt('relation', 'relation', body.relation);
  // Here alone, the contextual tuples are a bare list.
  const tuple_keys = body.contextual_tuples;
  const question = readQuestion(
    { user, relation, object: readObject(body.object) },
    { context: body.context, contextual_tuples: { tuple_keys } },
    askedIn(request),
  );
  return {
    queries: [describeQuery(question.query)],
    variant: variantOf(question.contextual),
    answer(point) {
      warnOfConditions(request, question.contextual);
      const all = listUsers(filter, question, new TupleSearch(point, storeOf(request)));
      const users = all.slice(0, OPENFGA_LIMITS.listedObjects);
      return { ...json(200, { users }), listed: users.length, skipsFault: skipsOnList };
    },
    readBack: ({ body }) =>
      isRecord(body) && Array.isArray(body.users)
        ? { listed: body.users.length, skipsFault: skipsOnList }
        : {},
    damage: (fault, parsed) => damage(fault, parsed),
  };
}
