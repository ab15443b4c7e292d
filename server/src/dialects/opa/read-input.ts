// Makes a query of an input, whose shape is the user's own. Any input is some query.
import { keysOf, valueAt } from '#contracts/notation/pointer.js';
import type { OpaMapping } from '#contracts/schemas/opa.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Query, QueryProperties } from '../../engine/types.js';
import { keyOf, parseReference, type Reference } from '#contracts/notation/reference.js';
import type { Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';

/** Not a user, so that a rule for `user:*` does not cover a query that names nobody. */
export const NOBODY: Reference = { type: 'anonymous', id: 'anonymous' };

type Part = 'subject' | 'permission' | 'resource';

/** The document that a request asks for, with all else that its inputs share. */
export interface AskedDocument {
  request: PdpRequest;
  /** The document's path, such as `authz/allow`. */
  path: string;
  mapping: OpaMapping;
  asked: Values;
}

function usualPart(part: Part, input: Values): unknown {
  if (part === 'subject') return input.subject ?? input.user ?? input.principal;
  return part === 'permission'
    ? (input.action ?? input.permission)
    : (input.resource ?? input.object);
}

function findPart(part: Part, input: unknown, { mapping, request }: AskedDocument): unknown {
  const pointer = mapping[part];
  if (pointer === undefined) return isRecord(input) ? usualPart(part, input) : undefined;
  const found = valueAt(input, keysOf(pointer));
  if (found == null) {
    const message = `opa.${part} points to ${quote(pointer)}, where the input has nothing.`;
    request.warnOnce('unmapped-input', message);
  }
  return found;
}

function nameOf(value: unknown): string | undefined {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function subjectOf(value: unknown): Reference {
  if (!isRecord(value)) {
    const text = nameOf(value);
    return text === undefined ? NOBODY : parseReference(text);
  }
  const id = nameOf(value.id);
  return id === undefined ? NOBODY : { type: nameOf(value.type) ?? 'user', id };
}

/** A type with no id, as for something still to be created, is matched by `type:*`. */
function resourceOf(value: unknown): string | undefined {
  if (!isRecord(value)) return nameOf(value);
  const type = nameOf(value.type);
  const id = nameOf(value.id);
  return type === undefined ? id : keyOf({ type, id: id ?? '' });
}

/** An entity's `properties`, or if it has none, its fields other than those that name it. */
function propertiesOf(entity: unknown, naming: string[]): Values | undefined {
  if (!isRecord(entity)) return undefined;
  if (isRecord(entity.properties)) return entity.properties;
  const others = Object.keys(entity).filter((key) => !naming.includes(key));
  return others.length > 0
    ? Object.fromEntries(others.map((key) => [key, entity[key]]))
    : undefined;
}

function contextOf(input: unknown): Values {
  if (isRecord(input)) return input;
  return input == null ? {} : { input };
}

export function queryOf(input: unknown, document: AskedDocument): Query {
  const subject = findPart('subject', input, document);
  const action = findPart('permission', input, document);
  const resource = findPart('resource', input, document);

  // Two documents may be asked about the same input, and those are two checks.
  const properties: QueryProperties = {
    action: { ...propertiesOf(action, ['name']), opaPath: document.path },
  };
  const ofSubject = propertiesOf(subject, ['type', 'id']);
  const ofResource = propertiesOf(resource, ['type', 'id']);
  if (ofSubject) properties.subject = ofSubject;
  if (ofResource) properties.resource = ofResource;

  return {
    subject: subjectOf(subject),
    permission: nameOf(isRecord(action) ? (action.name ?? action.id) : action) ?? document.path,
    organization: undefined,
    application: undefined,
    resource: resourceOf(resource),
    relation: undefined,
    context: contextOf(input),
    currentAal: 'aal1',
    properties,
    asked: document.asked,
  };
}
