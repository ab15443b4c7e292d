// The cases are written for Laravel IAM. This adapts their queries and their policy to other PDPs.
import { DEFAULT_DIALECT, type DialectName } from '../../schemas/dialects.js';
import type { Policy } from '../../schemas/policy.js';
import { casePolicy, type CaseSubject } from '../cases/case-policy.js';
import type { Feature, HooksImplementation } from './implementation.js';

const ANY_ITEM = { type: 'item', id: '1' };

/** OpenFGA takes a permission for a relation, whose name may have no colon. */
export function permissionIn(dialect: DialectName, permission: string): string {
  return dialect === 'openfga' ? permission.replace(':', '-') : permission;
}

/** Also fills in a resource, since only Laravel IAM is sure to take a question about none. */
export function hooksIn(dialect: DialectName, hooks: HooksImplementation): HooksImplementation {
  if (dialect === DEFAULT_DIALECT) return hooks;
  const { usePermission, useCan } = hooks;
  return {
    ...hooks,
    usePermission: (permission, resource = { ...ANY_ITEM }, extra) =>
      usePermission(permissionIn(dialect, permission), resource, extra),
    useCan:
      useCan &&
      (({ permission, resource = { ...ANY_ITEM }, ...rest }) =>
        useCan({ ...rest, permission: permissionIn(dialect, permission), resource })),
  };
}

/** No grant in it depends on a part of the query that the hooks do not send. */
export function policyIn(
  dialect: DialectName,
  subject: CaseSubject,
  lacking?: ReadonlySet<Feature>,
): Policy {
  const { permissions, grants } = casePolicy(subject);
  for (const grant of grants ?? []) {
    grant.permission &&= permissionIn(dialect, grant.permission);
    if (lacking?.has('organization')) delete grant.organization;
    if (lacking?.has('application')) delete grant.application;
    if (lacking?.has('conditions')) delete grant.when;
  }
  const declared = Object.entries(permissions ?? {}).map(([name, each]) => [
    permissionIn(dialect, name),
    each,
  ]);
  return { permissions: Object.fromEntries(declared), grants };
}
