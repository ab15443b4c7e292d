// What production would silently read otherwise than the caller meant.
import { LRUCache } from 'lru-cache';
import type { Warning } from '#contracts/schemas/control.js';
import { DelegatedRequest } from '#contracts/schemas/laravel.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { nearestName } from '#contracts/validation/nearest-name.js';
import type { Query } from '../../engine/types.js';
import { type IndexedPolicy, knowsPermission } from '../../policy/index-policy.js';
import type { PdpRequest } from '../request.js';

const FIELDS = new Set(Object.keys(DelegatedRequest.properties));
const TEXT_FIELDS = ['organization', 'application', 'relation', 'current_aal'];
const MOST_UNKNOWN_FIELDS = 20;

export function warnOfMisreading({ body, warnings }: PdpRequest, query: Query): void {
  const warn = (kind: string, message: string): void => void warnings.push({ kind, message });
  const { subject, resource, context } = body;

  if (query.resource === undefined && resource !== null && resource !== undefined) {
    const isNumeric = typeof (isRecord(resource) ? resource.id : resource) === 'number';
    warn(
      isNumeric ? 'numeric-resource-id' : 'ignored-resource',
      `The resource ${quote(resource)} is read as no resource. Send its id as a non-empty string.`,
    );
  }
  if (query.resource !== undefined && isRecord(resource) && query.resource === resource.id) {
    const message = `The resource ${quote(resource)} has no type, and is read as its id alone.`;
    if (!query.resource.includes(':')) warn('ignored-field', message);
  }
  if (
    query.subject.id.startsWith(query.subject.type) &&
    query.subject.id[query.subject.type.length] === ':'
  ) {
    warn(
      'repeated-type',
      `subject.id ${quote(query.subject.id)} repeats the type. Send the id alone.`,
    );
  }
  if (isRecord(subject) && typeof (subject.type ?? '') !== 'string') {
    warn('ignored-field', `subject.type is ${quote(subject.type)}, which is read as "user".`);
  }
  for (const field of TEXT_FIELDS) {
    if (typeof (body[field] ?? '') === 'string') continue;
    warn('ignored-field', `${field} is ${quote(body[field])}, which is ignored. Send a string.`);
  }
  // PHP sends an empty context as an empty list.
  if (!isRecord(context ?? {}) && !(Array.isArray(context) && context.length === 0)) {
    warn('ignored-field', `context is ${quote(context)}, which is read as empty. Send an object.`);
  }
  if (query.currentAal !== 'aal1' && query.currentAal !== 'aal2' && query.currentAal !== 'aal3') {
    warn('unknown-aal', `current_aal ${quote(query.currentAal)} counts as aal1.`);
  }
  let unknown = 0;
  for (const key in body) {
    if (FIELDS.has(key)) continue;
    if ((unknown += 1) > MOST_UNKNOWN_FIELDS) break;
    const meant = nearestName(key, FIELDS);
    if (meant) warn('misspelt-field', `${quote(key)} is ignored. Did you mean ${quote(meant)}?`);
  }
}

// Finding the nearest name takes a pass over the policy's permissions.
const known = new WeakMap<IndexedPolicy, LRUCache<string, Warning>>();

export function undeclaredPermission(policy: IndexedPolicy, permission: string): Warning {
  const cache = known.get(policy) ?? new LRUCache({ maxSize: 1000, sizeCalculation: () => 1 });
  let warning = cache.get(permission);
  if (!warning) {
    const nearest = nearestName(permission, policy.permissions.keys());
    const advice = nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
    const message = `The permission ${quote(permission)} is not declared in the policy.${advice}`;
    warning = { kind: 'undeclared-permission', message };
    known.set(policy, cache.set(permission, warning));
  }
  return warning;
}

export function warnIfUndeclared(request: PdpRequest, policy: IndexedPolicy, query: Query): void {
  if (knowsPermission(policy, query.permission)) return;
  request.warnings.push(undeclaredPermission(policy, query.permission));
}
