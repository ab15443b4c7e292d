// The subjects and permissions that a policy names, a page at a time.
import type { Axis, AxisRequest } from '#contracts/schemas/evaluation.js';
import { formatReference, parseReference } from '#contracts/notation/reference.js';
import type { IndexedPolicy } from './index-policy.js';
import { isLiteral } from './rule-index.js';

export interface PolicyNames {
  subjects: string[];
  permissions: string[];
}

const known = new WeakMap<IndexedPolicy, PolicyNames>();

function typeOf(reference: string): string {
  return parseReference(reference).type;
}

function collect({ written, permissions: declared }: IndexedPolicy): PolicyNames {
  const subjects = new Set<string>();
  const permissions = new Set(declared.keys());
  for (const role of Object.values(written.roles ?? {})) {
    for (const permission of role?.permissions ?? []) permissions.add(permission);
  }
  for (const { subject, permission } of written.grants ?? []) {
    subjects.add(subject);
    if (permission !== undefined) permissions.add(permission);
  }
  for (const { subject, relation } of written.relations ?? []) {
    // What stands first in a `parent` tuple is a resource, which asks for nothing.
    if (relation !== 'parent') subjects.add(subject);
  }
  const rules = written.rules ?? [];
  for (const rule of rules) {
    if (rule.subject !== undefined && isLiteral(rule.subject)) subjects.add(rule.subject);
    for (const permission of rule.permissions.filter(isLiteral)) permissions.add(permission);
  }
  for (const { subject, permission } of written.recorded ?? []) {
    if (typeof subject === 'string') subjects.add(formatReference(parseReference(subject)));
    permissions.add(permission);
  }
  // Nothing says which entities are subjects, so they are taken to be users and those of a type
  // that some grant, tuple or rule has as its subject.
  const globs = rules.flatMap((rule) => rule.subject ?? []);
  const types = new Set(['user', ...[...subjects, ...globs].map(typeOf)]);
  for (const key of Object.keys(written.entities ?? {})) {
    if (types.has(typeOf(key))) subjects.add(key);
  }
  return { subjects: [...subjects], permissions: [...permissions] };
}

/** In the order of the file, and collected once for each policy. */
export function namesIn(policy: IndexedPolicy): PolicyNames {
  const names = known.get(policy) ?? collect(policy);
  known.set(policy, names);
  return names;
}

export function pageOf(names: string[], request: AxisRequest = {}): Axis {
  const { search = '', offset: wanted = 0, limit = 20 } = request;
  const text = search.toLowerCase();
  const found = text ? names.filter((name) => name.toLowerCase().includes(text)) : names;
  const lastPage = limit && Math.max(0, Math.ceil(found.length / limit) - 1) * limit;
  const offset = wanted < found.length ? wanted : lastPage;
  return { names: found.slice(offset, offset + limit), offset, total: found.length };
}
