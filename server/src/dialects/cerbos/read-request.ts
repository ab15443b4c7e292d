// Reads a check as strictly as Cerbos does. As in all of protobuf's JSON, null means "not given".
import { quote } from '#contracts/text/printable.js';
import { suggest } from '#contracts/validation/nearest-name.js';
import { listAt, Malformed, objectAt, refuseField, type Values } from '../malformed.js';

/** What a principal and a resource both have. */
export interface Party {
  id: string;
  attr: Values | undefined;
  policyVersion: string | undefined;
  scope: string | undefined;
}

export interface Entry {
  kind: string;
  resource: Party;
  actions: string[];
}

export interface CheckRequest {
  requestId: string | undefined;
  principal: Party;
  roles: string[];
  entries: Entry[];
}

/** Maps each way to spell a field to its camelCase name. */
type Spellings = Map<string, string>;

function spellings(...names: string[]): Spellings {
  const snakeCase = (name: string): string => name.replace(/[A-Z]/g, '_$&').toLowerCase();
  return new Map(names.flatMap((name) => [name, snakeCase(name)].map((way) => [way, name])));
}

const REQUEST = spellings(
  'requestId',
  'includeMeta',
  'auxData',
  'requestContext',
  'principal',
  'resources',
);
const PRINCIPAL = spellings('id', 'roles', 'attr', 'policyVersion', 'scope');
const ENTRY = spellings('actions', 'resource');
const RESOURCE = spellings('kind', 'id', 'attr', 'policyVersion', 'scope');
const AUX_DATA = spellings('jwt');
const JWT = spellings('token', 'keySetId');
const REQUEST_CONTEXT = spellings('annotations');

const VERSION = { pattern: /^\w*$/, expected: 'a string of letters, digits and "_"' };
const SCOPE = {
  pattern: /^(?:\.?|[\da-zA-Z][\w-]*(?:\.\w[\w-]*)*)$/,
  expected: 'a scope such as "acme.sales"',
};

/** The object under its fields' camelCase names. It is copied only if it has another spelling. */
function fieldsAt(field: string, value: unknown, known: Spellings): Values {
  let fields = objectAt(field, value);
  for (const key of Object.keys(fields)) {
    const name = known.get(key);
    if (name === key) continue;
    if (name === undefined) {
      const advice = suggest(key, [...new Set(known.values())]);
      throw new Malformed(`${field} has the unknown field ${quote(key)}.${advice}`);
    }
    if (name in fields) throw new Malformed(`${field} has both ${name} and ${key}.`);
    fields = { ...fields, [name]: fields[key] };
  }
  return fields;
}

function nameAt(field: string, value: unknown): string {
  if (typeof value === 'string' && value !== '') return value;
  return refuseField(field, 'a non-empty string', value);
}

function textAt(field: string, value: unknown, form?: typeof VERSION): string | undefined {
  if (value == null || value === '') return undefined;
  if (typeof value === 'string' && (!form || form.pattern.test(value))) return value;
  return refuseField(field, form?.expected ?? 'a string', value);
}

function namesAt(field: string, value: unknown): string[] {
  const names = listAt(field, value).map((name) => nameAt(`Each of ${field}`, name));
  if (names.length === 0) refuseField(field, 'a list of at least one name', names);
  if (names.length > 1 && new Set(names).size < names.length) {
    refuseField(field, 'a list that repeats no name', names);
  }
  return names;
}

function attributesAt(field: string, value: unknown): Values | undefined {
  if (value == null) return undefined;
  const attributes = objectAt(field, value);
  if (Object.hasOwn(attributes, '')) throw new Malformed(`${field} has a key that is empty.`);
  return attributes;
}

function readParty(field: string, { id, attr, policyVersion, scope }: Values): Party {
  return {
    id: nameAt(`${field}.id`, id),
    attr: attributesAt(`${field}.attr`, attr),
    policyVersion: textAt(`${field}.policyVersion`, policyVersion, VERSION),
    scope: textAt(`${field}.scope`, scope, SCOPE),
  };
}

function readEntry(value: unknown, index: number): Entry {
  const field = `resources[${index}]`;
  const entry = fieldsAt(field, value, ENTRY);
  const resource = fieldsAt(`${field}.resource`, entry.resource, RESOURCE);
  return {
    kind: nameAt(`${field}.resource.kind`, resource.kind),
    resource: readParty(`${field}.resource`, resource),
    actions: namesAt(`${field}.actions`, entry.actions),
  };
}

/** These fields change no verdict here, but Cerbos refuses them if they have the wrong shape. */
function checkUnusedFields({ includeMeta, auxData, requestContext }: Values): void {
  if (typeof (includeMeta ?? false) !== 'boolean') {
    refuseField('includeMeta', 'true or false', includeMeta);
  }
  if (requestContext != null) {
    const { annotations } = fieldsAt('requestContext', requestContext, REQUEST_CONTEXT);
    attributesAt('requestContext.annotations', annotations);
  }
  const jwt = auxData == null ? undefined : fieldsAt('auxData', auxData, AUX_DATA).jwt;
  if (jwt == null) return;
  // A mistake quotes the value, which here may be the token itself.
  if (typeof jwt === 'string') throw new Malformed('auxData.jwt must be an object with "token".');
  const { token, keySetId } = fieldsAt('auxData.jwt', jwt, JWT);
  nameAt('auxData.jwt.token', token);
  textAt('auxData.jwt.keySetId', keySetId);
}

export function readRequest(body: Values): CheckRequest {
  const request = fieldsAt('The body', body, REQUEST);
  checkUnusedFields(request);
  const principal = fieldsAt('principal', request.principal, PRINCIPAL);
  const entries = listAt('resources', request.resources).map(readEntry);
  if (entries.length === 0) refuseField('resources', 'a list of at least one resource', entries);
  return {
    requestId: textAt('requestId', request.requestId),
    principal: readParty('principal', principal),
    roles: namesAt('principal.roles', principal.roles),
    entries,
  };
}
