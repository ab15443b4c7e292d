// Reads a request as strictly as Cerbos does. As in all of protobuf's JSON, null means "not given".
import { CERBOS_PLAN_ACTIONS } from '#contracts/schemas/cerbos.js';
import { quote } from '#contracts/text/printable.js';
import { suggest } from '#contracts/validation/nearest-name.js';
import type { PdpRequest } from '../request.js';
import { bodyOf, listAt, Malformed, objectAt, refuseField, type Values } from '../malformed.js';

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

/** What every request has. */
export interface CommonFields {
  requestId: string | undefined;
  principal: Party;
  roles: string[];
  /** What Cerbos reads and a query has no place for. */
  asked: Values;
}

export interface CheckRequest extends CommonFields {
  entries: Entry[];
}

export interface PlanRequest extends CommonFields {
  kind: string;
  resource: Party;
  actions: string[];
  /** It has the older `action` rather than `actions`, and so has its answer. */
  isSingle: boolean;
}

/** Maps each way to spell a field to its camelCase name. */
type Spellings = Map<string, string>;

function spellings(...names: string[]): Spellings {
  const snakeCase = (name: string): string => name.replace(/[A-Z]/g, '_$&').toLowerCase();
  return new Map(names.flatMap((name) => [name, snakeCase(name)].map((way) => [way, name])));
}

const COMMON = ['requestId', 'auxData', 'requestContext', 'principal'];
const CHECK = spellings(...COMMON, 'includeMeta', 'resources');
const OLDER_BATCH = spellings(...COMMON, 'resources');
const OLDER_SET = spellings(...COMMON, 'includeMeta', 'actions', 'resource');
const PLAN = spellings(...COMMON, 'includeMeta', 'action', 'actions', 'resource');
const RESOURCE_SET = spellings('kind', 'instances', 'policyVersion', 'scope');
const INSTANCE = spellings('attr');
const PLANNED_RESOURCE = spellings('kind', 'attr', 'policyVersion', 'scope');
const PRINCIPAL = spellings('id', 'roles', 'attr', 'policyVersion', 'scope');
const ENTRY = spellings('actions', 'resource');
const RESOURCE = spellings('kind', 'id', 'attr', 'policyVersion', 'scope');
const AUX_DATA = spellings('jwt', 'jwts');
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

/** The token goes under a name that a recording takes for a secret, and so keeps as a digest. */
function readJwt(field: string, jwt: unknown): Values {
  // A mistake quotes the value, which here may be the token itself.
  if (typeof jwt === 'string') throw new Malformed(`${field} must be an object with "token".`);
  const { token, keySetId } = fieldsAt(field, jwt, JWT);
  return {
    authToken: nameAt(`${field}.token`, token),
    keySetId: textAt(`${field}.keySetId`, keySetId) ?? '',
  };
}

function readAuxData(request: PdpRequest, auxData: unknown): Values {
  const { jwt, jwts } = fieldsAt('auxData', auxData, AUX_DATA);
  const read: Values = jwt == null ? {} : { jwt: readJwt('auxData.jwt', jwt) };
  if (jwts == null) return read;
  if (typeof jwts !== 'object') throw new Malformed('auxData.jwts must hold objects with "token".');
  request.warnOnce('newer-field', 'Cerbos 0.51 does not know auxData.jwts, and refuses it.');
  const named = Object.entries(jwts).map(([name, each]) => [name, readJwt('Each of jwts', each)]);
  return { ...read, jwts: Object.fromEntries(named) };
}

function readCommonFields(request: PdpRequest, fields: Values): CommonFields {
  const { includeMeta, auxData, requestContext } = fields;
  if (typeof (includeMeta ?? false) !== 'boolean') {
    refuseField('includeMeta', 'true or false', includeMeta);
  }
  // No policy can read these, but Cerbos refuses them if they have the wrong shape.
  if (requestContext != null) {
    const { annotations } = fieldsAt('requestContext', requestContext, REQUEST_CONTEXT);
    attributesAt('requestContext.annotations', annotations);
  }
  const given = fieldsAt('principal', fields.principal, PRINCIPAL);
  const principal = readParty('principal', given);
  const asked: Values = { dialect: 'cerbos' };
  if (auxData != null) Object.assign(asked, readAuxData(request, auxData));
  if (includeMeta) asked.includeMeta = true;
  // In a query, the principal's roles take the place of this attribute.
  if (principal.attr?.roles !== undefined) asked.rolesAttribute = principal.attr.roles;
  return {
    requestId: textAt('requestId', fields.requestId),
    principal,
    roles: namesAt('principal.roles', given.roles),
    asked,
  };
}

export function readCheckRequest(request: PdpRequest, known = CHECK): CheckRequest {
  const fields = fieldsAt('The body', bodyOf(request), known);
  const { requestId, principal, roles, asked } = readCommonFields(request, fields);
  const entries = listAt('resources', fields.resources).map(readEntry);
  if (entries.length === 0) refuseField('resources', 'a list of at least one resource', entries);
  return { requestId, principal, roles, asked, entries };
}

export function readOlderBatchRequest(request: PdpRequest): CheckRequest {
  return readCheckRequest(request, OLDER_BATCH);
}

/** The same actions on several instances of one kind. */
export function readOlderSetRequest(request: PdpRequest): CheckRequest {
  const fields = fieldsAt('The body', bodyOf(request), OLDER_SET);
  const common = readCommonFields(request, fields);
  const actions = namesAt('actions', fields.actions);
  const set = fieldsAt('resource', fields.resource, RESOURCE_SET);
  const kind = nameAt('resource.kind', set.kind);
  const instances = objectAt('resource.instances', set.instances);
  const entries = Object.entries(instances).map(([id, instance]) => {
    const { attr } = fieldsAt('Each of resource.instances', instance, INSTANCE);
    return { kind, actions, resource: readParty('resource', { ...set, id, attr }) };
  });
  if (entries.length === 0) refuseField('resource.instances', 'at least one instance', instances);
  return { ...common, entries };
}

export function readPlanRequest(request: PdpRequest): PlanRequest {
  const fields = fieldsAt('The body', bodyOf(request), PLAN);
  const common = readCommonFields(request, fields);
  const action = textAt('action', fields.action);
  const hasList = listAt('actions', fields.actions ?? []).length > 0;
  if (hasList === (action !== undefined)) {
    throw new Malformed('A plan needs either "action" or "actions", and not both.');
  }
  const actions = action === undefined ? namesAt('actions', fields.actions) : [action];
  if (actions.length > CERBOS_PLAN_ACTIONS) {
    throw new Malformed(
      `There are ${actions.length} actions, and the limit is ${CERBOS_PLAN_ACTIONS}.`,
    );
  }
  const resource = fieldsAt('resource', fields.resource, PLANNED_RESOURCE);
  return {
    ...common,
    kind: nameAt('resource.kind', resource.kind),
    resource: readParty('resource', { ...resource, id: '*' }),
    actions,
    isSingle: !hasList,
  };
}
