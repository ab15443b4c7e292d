// A query to try first, for the banner and the dashboard: one that the policy grants, if it can.
import { decide, outcomeOf } from '../engine/decide.js';
import type { Query } from '../engine/types.js';
import { parseReference } from '#contracts/notation/reference.js';
import { namesIn } from '../policy/policy-names.js';
import type { Sandbox } from '../sandbox/sandbox.js';

type Scope = Partial<Pick<Query, 'organization' | 'application' | 'resource'>>;

function queryOf(subject: string, permission: string, scope: Scope = {}): Query {
  const { organization, application, resource } = scope;
  const unscoped = { relation: undefined, context: {}, currentAal: 'aal1' };
  return {
    subject: parseReference(subject),
    permission,
    organization,
    application,
    resource,
    ...unscoped,
  };
}

function fromGrants({ policy }: Sandbox): Query[] {
  const { grants, roles } = policy.written;
  return (grants ?? []).slice(0, 50).flatMap((grant) => {
    const { subject, role = '', permission } = grant;
    const held = permission ? [permission] : (roles?.[role]?.permissions ?? []).slice(0, 10);
    return held.map((name) => queryOf(subject, name, grant));
  });
}

function fromRules({ policy }: Sandbox): Query[] {
  if (!policy.written.rules?.length) return [];
  const { subjects, permissions } = namesIn(policy);
  const asking = new Set(subjects);
  const others = Object.keys(policy.written.entities ?? {}).filter((key) => !asking.has(key));
  const resources = [...others.slice(0, 3), 'item:1'];
  return [...subjects.slice(0, 3), 'user:ada'].flatMap((subject) =>
    permissions
      .slice(0, 5)
      .flatMap((name) => resources.map((resource) => queryOf(subject, name, { resource }))),
  );
}

export function exampleQuery(sandbox: Sandbox): Query {
  const isGranted = (query: Query): boolean =>
    outcomeOf(decide(sandbox, query, Date.now())) === 'granted';
  const granted = fromGrants(sandbox).find(isGranted) ?? fromRules(sandbox).find(isGranted);
  return granted ?? fromGrants(sandbox)[0] ?? queryOf('user:ada', 'app:read');
}
