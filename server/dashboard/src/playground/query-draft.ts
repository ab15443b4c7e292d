import type { Aal } from '#contracts/schemas/building-blocks.js';
import type { JournalQuery } from '#contracts/schemas/control.js';
import type { Circumstances } from '#contracts/schemas/evaluation.js';

export const LEVELS: Aal[] = ['aal1', 'aal2', 'aal3'];

/** A query as it stands in the form. */
export interface QueryDraft {
  subject: string;
  permission: string;
  resource: string;
  organization: string;
  application: string;
  relation: string;
  context: string;
  currentAal: Aal;
}

export function draftOf(query: Partial<JournalQuery>): QueryDraft {
  const { context = {} } = query;
  return {
    subject: query.subject ?? '',
    permission: query.permission ?? '',
    resource: query.resource ?? '',
    organization: query.organization ?? '',
    application: query.application ?? '',
    relation: query.relation ?? '',
    context: Object.keys(context).length > 0 ? JSON.stringify(context) : '',
    currentAal: LEVELS.find((level) => level === query.currentAal) ?? 'aal1',
  };
}

export const EMPTY_DRAFT = draftOf({});

/** Undefined if the context is not a JSON object. */
export function circumstancesOf(draft: QueryDraft): Circumstances | undefined {
  let context: unknown;
  try {
    context = JSON.parse(draft.context.trim() || '{}');
  } catch {
    return undefined;
  }
  if (typeof context !== 'object' || context === null || Array.isArray(context)) return undefined;
  return {
    resource: draft.resource || undefined,
    organization: draft.organization || undefined,
    application: draft.application || undefined,
    relation: draft.relation || undefined,
    currentAal: draft.currentAal,
    context: { ...context },
  };
}
