import type { AnyQuery, DecisionContext, Id, Resource, Subject } from './query.js';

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

/** False when no one is signed in. Every number counts as an id, 0 included. */
export function hasId(subject?: Subject<Id> | null): subject is Subject<Id> {
  return !!subject?.id || typeof subject?.id === 'number';
}

/**
 * A safe integer becomes its decimal string. Any other number stays, to be refused as invalid: it
 * may have been rounded, and so name someone else.
 */
export function idOnWire(id: Id): string {
  return (Number.isSafeInteger(id) ? `${id}` : id) as string;
}

export function subjectOnWire({ type, id }: Subject<Id>): Required<Subject> {
  return { type: type ?? 'user', id: idOnWire(id) };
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
