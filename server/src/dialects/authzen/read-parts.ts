// Reads the subject, action, resource and context that every AuthZEN request is made of.
import { ACCESS_BASE } from '#contracts/schemas/authzen.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Query, QueryProperties } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { keyOf } from '#contracts/notation/reference.js';
import { describeMistake, describeUnreadBody, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { Refusal } from './refusal.js';

export interface Entity {
  type: string;
  id: string;
  properties: Values | undefined;
}

export interface Action {
  name: string;
  properties: Values | undefined;
}

export interface Parts {
  subject: Entity | Refusal;
  action: Action | Refusal;
  resource: Entity | Refusal;
  context: Values | Refusal;
}

export function mistyped(field: string, expected: string, value: unknown): Refusal {
  return new Refusal(describeMistake(field, expected, value));
}

/** The request's JSON object. */
export function readBody(request: PdpRequest): Values | Refusal {
  const type = request.header('content-type');
  if (!/^application\/json\s*(?:;|$)/i.test(type ?? '')) {
    return mistyped('The Content-Type', 'application/json', type);
  }
  if (request.text === '') return new Refusal('The body is empty. It must be a JSON object.');
  if (!request.isJson) return new Refusal(describeUnreadBody(request));
  return isRecord(request.json) ? request.json : mistyped('The body', 'an object', request.json);
}

/** An object that may be left out. Many JSON writers send null for that. */
export function readOptional(field: string, value: unknown): Values | undefined | Refusal {
  if (value === undefined || value === null) return undefined;
  return isRecord(value) ? value : mistyped(field, 'an object', value);
}

function isName(value: unknown): value is string {
  return typeof value === 'string' && value !== '' && value.length <= LIMITS.authzenNameLength;
}

const NAME = `a string of 1 to ${LIMITS.authzenNameLength} characters`;

export function readEntity(field: 'subject' | 'resource', value: unknown): Entity | Refusal {
  if (!isRecord(value)) return mistyped(field, 'an object with "type" and "id"', value);
  const { type, id } = value;
  if (!isName(type)) return mistyped(`${field}.type`, NAME, type);
  if (!isName(id)) return mistyped(`${field}.id`, NAME, id);
  const properties = readOptional(`${field}.properties`, value.properties);
  return properties instanceof Refusal ? properties : { type, id, properties };
}

export function readAction(value: unknown): Action | Refusal {
  if (!isRecord(value)) return mistyped('action', 'an object with "name"', value);
  if (!isName(value.name)) return mistyped('action.name', NAME, value.name);
  const properties = readOptional('action.properties', value.properties);
  return properties instanceof Refusal ? properties : { name: value.name, properties };
}

/** A key of `given` replaces the default whole. With no defaults, a missing key is refused. */
export function readParts(given: Values, defaults?: Parts): Parts {
  const { subject, action, resource, context } = given;
  return {
    subject: defaults && subject == null ? defaults.subject : readEntity('subject', subject),
    action: defaults && action == null ? defaults.action : readAction(action),
    resource: defaults && resource == null ? defaults.resource : readEntity('resource', resource),
    context: readOptional('context', context) ?? defaults?.context ?? {},
  };
}

function textIn(context: Values, key: string): string | undefined {
  const value = context[key];
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function propertiesOf(
  subject: Entity,
  action: Action,
  resource: Entity,
): QueryProperties | undefined {
  if (!subject.properties && !action.properties && !resource.properties) return undefined;
  const properties: QueryProperties = {};
  if (subject.properties) properties.subject = subject.properties;
  if (action.properties) properties.action = action.properties;
  if (resource.properties) properties.resource = resource.properties;
  return properties;
}

/** The query, or the first of its parts that was refused. */
export function queryOf(parts: Parts, asked: Values): Query | Refusal {
  const { subject, action, resource, context } = parts;
  if (subject instanceof Refusal) return subject;
  if (action instanceof Refusal) return action;
  if (resource instanceof Refusal) return resource;
  if (context instanceof Refusal) return context;
  return {
    subject: { type: subject.type, id: subject.id },
    permission: action.name,
    organization: textIn(context, 'organization'),
    application: textIn(context, 'application'),
    resource: keyOf(resource),
    relation: undefined,
    context,
    currentAal: textIn(context, 'acr') ?? 'aal1',
    properties: propertiesOf(subject, action, resource),
    asked,
  };
}

/** A prefix before the routes names a store or a realm, which has verdicts of its own. */
export function askedIn({ path }: PdpRequest): Values {
  const prefix = path.slice(0, Math.max(0, path.lastIndexOf(`${ACCESS_BASE}/`)));
  return prefix ? { dialect: 'authzen', prefix } : { dialect: 'authzen' };
}

const SCOPING_KEYS = ['organization', 'application', 'acr'];

/** The context is the caller's to shape, so this is no error. But a scoped deny would be passed. */
export function warnOfIgnoredScope(request: PdpRequest, { context }: Query): void {
  for (const key of SCOPING_KEYS) {
    if (typeof (context[key] ?? '') === 'string') continue;
    const message = `context.${key} is not a string, so it does not scope the query.`;
    request.warnOnce('ignored-field', message);
  }
}
