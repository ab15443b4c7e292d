import type { AnyQuery, DecisionContext, Resource, Subject } from './query.js';

export interface CheckBody {
  subject: Required<Subject>;
  permission: string;
  organization: string | null;
  application: string | null;
  resource: Resource | string | null;
  context: DecisionContext;
  current_aal: string;
  explain: boolean;
  actors?: readonly string[];
  delegation_grant_id?: string;
}

export function subjectOnWire({ type, id }: Subject): Required<Subject> {
  return { type: type ?? 'user', id };
}

/** The eight keys that every SDK sends, unset ones included, and a delegation's two. */
export function checkBody(query: AnyQuery): CheckBody {
  return {
    subject: subjectOnWire(query.subject),
    permission: query.permission,
    organization: query.organization ?? null,
    application: query.application ?? null,
    resource: query.resource ?? null,
    context: query.context ?? {},
    current_aal: query.currentAal ?? 'aal1',
    explain: query.explain === true,
    actors: query.actors,
    delegation_grant_id: (query.actors && query.delegationGrantId) ?? undefined,
  };
}
