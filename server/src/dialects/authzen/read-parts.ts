// Reads the subject, action, resource and context that every AuthZEN request is made of.
import { ACCESS_BASE } from '#contracts/schemas/authzen.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Query, QueryProperties } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { keyOf } from '#contracts/notation/reference.js';
import { describeUnreadBody, Malformed, objectAt, refuseField, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';

interface Entity {
  type: string;
  id: string;
  properties: Values | undefined;
}

interface Action {
  name: string;
  properties: Values | undefined;
}

/** The request's JSON object. */
export function readBody(request: PdpRequest): Values {
  const type = request.header('content-type');
  if (!/^application\/json\s*(?:;|$)/i.test(type ?? '')) {
    refuseField('The Content-Type', 'application/json', type);
  }
  if (request.text === '') throw new Malformed('The body is empty. It must be a JSON object.');
  if (!request.isJson) throw new Malformed(describeUnreadBody(request));
  return objectAt('The body', request.json);
}

/** An object that may be left out. Many JSON writers send null for that. */
export function readOptional(field: string, value: unknown): Values | undefined {
  return value == null ? undefined : objectAt(field, value);
}

function isName(value: unknown): value is string {
  return typeof value === 'string' && value !== '' && value.length <= LIMITS.authzenNameLength;
}

const NAME = `a string of 1 to ${LIMITS.authzenNameLength} characters`;

function readEntity(field: 'subject' | 'resource', value: unknown): Entity {
  if (!isRecord(value)) refuseField(field, 'an object with "type" and "id"', value);
  const { type, id } = value;
  if (!isName(type)) refuseField(`${field}.type`, NAME, type);
  if (!isName(id)) refuseField(`${field}.id`, NAME, id);
  return { type, id, properties: readOptional(`${field}.properties`, value.properties) };
}

function readAction(value: unknown): Action {
  if (!isRecord(value)) refuseField('action', 'an object with "name"', value);
  const { name } = value;
  if (!isName(name)) refuseField('action.name', NAME, name);
  return { name, properties: readOptional('action.properties', value.properties) };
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

export function readQuery(parts: Values, asked: Values): Query {
  const subject = readEntity('subject', parts.subject);
  const action = readAction(parts.action);
  const resource = readEntity('resource', parts.resource);
  const context = readOptional('context', parts.context) ?? {};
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
