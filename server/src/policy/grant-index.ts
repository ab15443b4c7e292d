import { groupBy } from '#contracts/group-by.js';
import type { Grant, Role } from '#contracts/schemas/policy.js';
import { parseInstant } from '#contracts/notation/instant.js';

export interface IndexedGrant {
  written: Grant;
  /** Its place in the file, which decides between grants that both apply. */
  position: number;
  /** The role or permission that it names, marked so that the two cannot be confused. */
  privilege: string;
  validFrom: number;
  validUntil: number;
}

export interface GrantScope {
  resource?: string | undefined;
  organization?: string | undefined;
  application?: string | undefined;
}

/** A few grants, or many split by one more field. */
type Branch = IndexedGrant[] | Map<string | undefined, Branch>;

const SCOPE_FIELDS = ['resource', 'organization', 'application'] as const;
/** Up to this many grants are quicker to scan than to split, and smaller. */
const FEW = 8;

/** Finds the grants that could apply to a query in a time that does not grow with the policy. */
export class GrantIndex {
  readonly #bySubject = new Map<string, Branch>();
  /** For each permission, the privileges that confer it: itself and the live roles that hold it. */
  readonly #conferring = new Map<string, Set<string>>();

  constructor(grants: Grant[], roles: Record<string, Role | null>) {
    const privileges = new Map<string, string>();
    const indexed = grants.map((written, position) => {
      const { role, permission = '', validFrom, validUntil } = written;
      const name = role === undefined ? `permission ${permission}` : `role ${role}`;
      if (!privileges.has(name)) {
        privileges.set(name, name);
        if (role === undefined) this.#confer(permission, name);
      }
      return {
        written,
        position,
        privilege: privileges.get(name) ?? name,
        validFrom: validFrom === undefined ? -Infinity : parseInstant(validFrom),
        validUntil: validUntil === undefined ? Infinity : parseInstant(validUntil),
      };
    });
    for (const [key, role] of Object.entries(roles)) {
      const privilege = privileges.get(`role ${key}`);
      if (privilege === undefined || role?.deprecated) continue;
      for (const permission of role?.permissions ?? []) this.#confer(permission, privilege);
    }
    for (const [subject, held] of groupBy(indexed, (grant) => grant.written.subject)) {
      this.#bySubject.set(subject, held.length <= FEW ? held : splitByPrivilege(held));
    }
  }

  /** Whether any grant gives or denies the permission. */
  confers(permission: string): boolean {
    return this.#conferring.has(permission);
  }

  knows(subject: string): boolean {
    return this.#bySubject.has(subject);
  }

  /**
   * The subject's grants of the permission: all whose scope fits, and perhaps a few whose scope does
   * not. They come in no particular order.
   */
  lookUp(subject: string, permission: string, scope: GrantScope): IndexedGrant[] {
    const held = this.#bySubject.get(subject);
    const conferring = held && this.#conferring.get(permission);
    if (!held || !conferring) return [];
    if (Array.isArray(held)) return held.filter((grant) => conferring.has(grant.privilege));
    const found: IndexedGrant[] = [];
    for (const privilege of held.size < conferring.size ? held.keys() : conferring) {
      if (privilege && conferring.has(privilege)) collect(held.get(privilege), scope, 0, found);
    }
    return found;
  }

  #confer(permission: string, privilege: string): void {
    const conferring = this.#conferring.get(permission) ?? new Set();
    this.#conferring.set(permission, conferring.add(privilege));
  }
}

function splitByPrivilege(grants: IndexedGrant[]): Branch {
  const groups = [...groupBy(grants, (grant) => grant.privilege)];
  return new Map(groups.map(([privilege, group]) => [privilege, splitByScope(group, 0)]));
}

function splitByScope(grants: IndexedGrant[], level: number): Branch {
  if (grants.length <= FEW) return grants;
  const field = SCOPE_FIELDS[level];
  if (!field) return withoutShadowed(grants);
  const groups = [...groupBy(grants, (grant) => grant.written[field])];
  return new Map(groups.map(([value, group]) => [value, splitByScope(group, level + 1)]));
}

/** Among grants of one scope, one that always applies hides all later ones of its effect. */
function withoutShadowed(grants: IndexedGrant[]): IndexedGrant[] {
  const settled = new Set<string>();
  return grants.filter(({ written: { effect = 'permit', when, validFrom, validUntil } }) => {
    if (settled.has(effect)) return false;
    if (!when && !validFrom && !validUntil) settled.add(effect);
    return true;
  });
}

function collect(
  branch: Branch | undefined,
  scope: GrantScope,
  level: number,
  found: IndexedGrant[],
): void {
  if (Array.isArray(branch)) {
    for (const grant of branch) found.push(grant);
  } else if (branch) {
    const field = SCOPE_FIELDS[level];
    const value = field && scope[field];
    collect(branch.get(undefined), scope, level + 1, found);
    if (value !== undefined) collect(branch.get(value), scope, level + 1, found);
  }
}
