// The queries that tell a policy from one that is nearly the same.
import { parseReference } from '../../notation/reference.js';
import type { Conditions, Grant, Operators, Policy } from '../../schemas/policy.js';
import { compileGlob } from '../../text/glob.js';
import type { CheckRequest } from '../../schemas/laravel.js';
import { checkRequest, STRANGER } from './laravel/answers.js';

type Fields = Partial<CheckRequest>;

const OTHER = 'pdpkit-other';

/** The values on both sides of each test, the one that is likeliest to pass first. */
function valuesAround(operators: Operators): unknown[] {
  return Object.entries(operators).flatMap(([operator, value]): unknown[] => {
    if (operator === 'in') return [...(value as unknown[]), OTHER];
    if (operator === '!=') return [OTHER, value];
    if (operator.startsWith('=')) return [value, OTHER];
    const bound = Number(value);
    const inward = operator.startsWith('<') ? -1 : 1;
    return operator.endsWith('=') ? [bound, bound - inward] : [bound + inward, bound];
  });
}

function contextFor(when: Conditions = {}): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(when).map(([key, tests]) => [key, valuesAround(tests)[0]]),
  );
}

function distinct(values: (string | undefined)[]): string[] {
  return [...new Set(values)].filter((value) => value !== undefined);
}

function isLiteral(glob: string): boolean {
  return !/[*?]/.test(glob);
}

/** Each rule's named permissions, for each pair of the entities that it may cover. */
function* aimedAtRules({ rules, entities }: Policy): Generator<Fields> {
  const known = Object.keys(entities ?? {});
  const covered = (glob = '*'): string[] =>
    isLiteral(glob) ? [glob] : known.filter(compileGlob(glob));
  const aims = (rules ?? []).map((rule) => ({
    subjects: covered(rule.subject),
    resources: covered(rule.resource),
    permissions: rule.permissions.filter(isLiteral),
  }));
  // The rules take turns, so that a cut-off list still touches them all.
  const most = Math.max(0, ...aims.map(({ subjects }) => subjects.length));
  for (let turn = 0; turn < most; turn += 1) {
    for (const { subjects, resources, permissions } of aims) {
      const subject = subjects[turn];
      if (subject === undefined) continue;
      for (const permission of permissions) {
        for (const resource of resources)
          yield { subject: parseReference(subject), permission, resource };
      }
    }
  }
}

/** Most telling first, and with repeats. */
function* candidates(policy: Policy): Generator<Fields> {
  const grants = policy.grants ?? [];
  const relations = policy.relations ?? [];
  const declared = Object.entries(policy.permissions ?? {});
  const related = declared.filter(([, entry]) => entry?.relation).map(([key]) => key);
  const permissionsOf = ({ role, permission }: Grant): string[] =>
    role === undefined ? distinct([permission]) : (policy.roles?.[role]?.permissions ?? []);
  const aimedAt = (grant: Grant, permission: string): Fields => ({
    subject: parseReference(grant.subject),
    permission,
    organization: grant.organization,
    application: grant.application,
    resource: grant.resource,
    context: contextFor(grant.when),
  });

  // Each grant once before any twice, so that a cut-off list still touches as many as it can.
  for (const count of [1, Infinity]) {
    for (const grant of grants) {
      for (const permission of permissionsOf(grant).slice(0, count))
        yield aimedAt(grant, permission);
    }
  }
  for (const { subject, object, organization, when } of relations) {
    const tuple = { subject: parseReference(subject), resource: object, organization };
    for (const permission of related) yield { ...tuple, permission, context: contextFor(when) };
  }

  // Just outside each grant, and at a raised level.
  for (const grant of grants) {
    for (const [index, permission] of permissionsOf(grant).entries()) {
      const hit = aimedAt(grant, permission);
      const entry = policy.permissions?.[permission];
      if (entry?.requiresStepUp || entry?.requiredAal) yield { ...hit, current_aal: 'aal2' };
      if (index > 0) continue;
      for (const scope of ['organization', 'application', 'resource'])
        yield { ...hit, [scope]: null };
      for (const [key, tests] of Object.entries(grant.when ?? {})) {
        for (const value of valuesAround(tests))
          yield { ...hit, context: { ...hit.context, [key]: value } };
      }
    }
  }

  yield* aimedAtRules(policy);

  // What only the server may grant: everyone, for everything, in each scope that the policy names.
  const people = relations.filter(({ relation }) => relation !== 'parent');
  const subjects = distinct([...grants, ...people].map(({ subject }) => subject)).map(
    parseReference,
  );
  const permissions = distinct([
    ...declared.map(([key]) => key),
    ...Object.values(policy.roles ?? {}).flatMap((role) => role?.permissions ?? []),
    ...grants.map(({ permission }) => permission),
    ...(policy.rules ?? []).flatMap((rule) => rule.permissions.filter(isLiteral)),
  ]);
  const organizations = distinct([
    ...Object.keys(policy.organizations ?? {}),
    ...[...grants, ...relations].map(({ organization }) => organization),
  ]);
  const resources = distinct([
    ...grants.map(({ resource }) => resource),
    ...relations.flatMap(({ subject, relation, object }) =>
      relation === 'parent' ? [subject, object] : relation === 'member' ? [] : [object],
    ),
  ]);
  const scopes: Fields[] = [
    {},
    ...organizations.map((organization) => ({ organization })),
    ...distinct(grants.map(({ application }) => application)).map((application) => ({
      application,
    })),
    ...resources.map((resource) => ({ resource })),
  ];
  for (const scope of scopes) {
    for (const subject of subjects) {
      for (const permission of permissions) yield { subject, permission, ...scope };
    }
  }
  for (const permission of permissions) yield { subject: STRANGER, permission };
}

/** At most `most` different queries, and whether those are all that the policy gives rise to. */
export function driftQueries(
  policy: Policy,
  most: number,
): { queries: CheckRequest[]; isWhole: boolean } {
  const found = new Map<string, CheckRequest>();
  for (const fields of candidates(policy)) {
    const query = checkRequest(fields);
    const key = JSON.stringify(query);
    if (found.has(key)) continue;
    if (found.size === most) return { queries: [...found.values()], isWhole: false };
    found.set(key, query);
  }
  return { queries: [...found.values()], isWhole: true };
}
