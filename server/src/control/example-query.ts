// A query to try first, for the banner and the dashboard: one that the policy grants, if it can.
import { decide, outcomeOf } from '../engine/decide.js';
import type { Query } from '../engine/types.js';

import { namesIn } from '../policy/policy-names.js';
import { queryFrom } from '../policy/query.js';
import type { Sandbox } from '../sandbox/sandbox.js';

function fromGrants({ policy }: Sandbox): Query[] {
  const { grants, roles } = policy.written;
  return (grants ?? []).slice(0, 50).flatMap((grant) => {
    const { subject, role = '', permission, resource, organization, application } = grant;
    const held = permission ? [permission] : (roles?.[role]?.permissions ?? []).slice(0, 10);
    return held.map((name) =>
      queryFrom({ subject, permission: name, resource, organization, application }),
    );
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
      .flatMap((permission) =>
        resources.map((resource) => queryFrom({ subject, permission, resource })),
      ),
  );
}

export function exampleQuery(sandbox: Sandbox): Query {
  const isGranted = (query: Query): boolean =>
    outcomeOf(decide(sandbox, query, Date.now())) === 'granted';
  const granted = fromGrants(sandbox).find(isGranted) ?? fromRules(sandbox).find(isGranted);
  return (
    granted ?? fromGrants(sandbox)[0] ?? queryFrom({ subject: 'user:ada', permission: 'app:read' })
  );
}
