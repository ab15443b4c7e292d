import { type CheckError, failure, toFailure } from '../decision/failure.js';
import { isName, isRecord, isString } from '../json-shape.js';
import { need } from '../need.js';
import { type CheckBody, checkBody, hasId, idOnWire } from './check-body.js';
import { plainCopy, plainEntity } from './getters.js';
import { jsonCopy } from './json-copy.js';
import { keyOf } from './key-of.js';
import type { AnyQuery, DecisionContext, Id, QueryInput, Scope, Subject } from './query.js';
import { optionsOf, type RequestOptions } from './request-options.js';

/** A query that can be sent, copied so that later changes to the caller's objects miss it. */
export interface SendableQuery {
  /** Its identity, for hooks and the cache alike. */
  key: string;
  query: AnyQuery;
  body: CheckBody;
  options: RequestOptions;
  error?: undefined;
}

interface UnsendableQuery {
  key: string;
  error: CheckError;
  /** Its `enabled` is false, so a hook waits where it would otherwise be Denied. */
  isDisabled?: boolean;
}

export type PreparedQuery = SendableQuery | UnsendableQuery;

/**
 * The PDP reads a field of the wrong type as absent. A resource id of 1.5 would thus ask about
 * no resource at all, and a missing type about another one. Both slip past a deny on the resource.
 */
function validate(body: CheckBody): void {
  const { subject, resource, actors } = body;
  need(isString(subject.id), 'subject.id');
  need(isName(subject.type), 'subject.type', 'a non-empty string');
  need(isName(body.permission), 'permission', 'a non-empty string');
  for (const field of ['organization', 'application', 'delegation_grant_id'] as const) {
    need(isString(body[field] ?? ''), field);
  }
  need(
    resource === null ||
      isName(resource) ||
      (isRecord(resource) && isName(resource.id) && isName(resource.type)),
    'resource',
    'a non-empty string or {type, id} strings',
  );
  need(isRecord(body.context), 'context', 'an object');
  need(
    actors === undefined || (Array.isArray(actors) && actors.length > 0 && actors.every(isName)),
    'actors',
    'a non-empty array of strings',
  );
}

/** The query as plain data, with all that the caller meant by it. */
function copyQuery(input: QueryInput, { type, id }: Subject<Id>): AnyQuery {
  const { resource, context } = input as { resource?: unknown; context?: DecisionContext };
  const isEntity = isRecord(resource) && !resource.toJSON;
  // Apps pass their whole user object as the subject.
  const subject = { type, id: idOnWire(id) };
  const query = jsonCopy({
    ...input,
    subject,
    resource: isEntity ? plainEntity(resource) : resource,
  });
  if (isRecord(query.resource)) query.resource.id = idOnWire(query.resource.id as Id);
  // A policy may test any of the facts in these two. `properties` are AuthZEN's.
  if (context) query.context = jsonCopy(context, true);
  if (isEntity && resource.properties) {
    (query.resource as typeof resource).properties = jsonCopy(resource.properties, true);
  }
  return query as AnyQuery;
}

/**
 * Never throws. `read` is a function so that a getter that throws is caught as well.
 *
 * @param defaults The provider's, for a hook's query.
 */
export function prepareQuery(read: () => QueryInput | undefined, defaults?: Scope): PreparedQuery {
  try {
    const { enabled = true, ...input } = plainCopy(read());
    for (const field of ['organization', 'application'] as const) {
      // A query's own null means "none", and stays.
      if (input[field] === undefined) input[field] = defaults?.[field];
    }
    const { subject } = input;
    if (!enabled) {
      return {
        key: 'enabled is false',
        error: failure('invalid-query', 'enabled is false'),
        isDisabled: true,
      };
    }
    if (!hasId(subject)) return { key: '', error: failure('no-subject', 'subject.id') };
    const query = copyQuery(input, subject);
    const body = checkBody(query);
    validate(body);
    return {
      key: keyOf(body),
      query,
      body,
      options: optionsOf(subject),
    };
  } catch (cause) {
    const error = toFailure('invalid-query', cause);
    return { key: error.message, error };
  }
}
