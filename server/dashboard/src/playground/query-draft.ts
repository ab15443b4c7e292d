import type { Aal } from '#contracts/schemas/building-blocks.js';
import type { JournalQuery } from '#contracts/schemas/control.js';
import type { Circumstances } from '#contracts/schemas/evaluation.js';

export const LEVELS: Aal[] = ['aal1', 'aal2', 'aal3'];

const PROPERTY_OWNERS = ['subject', 'action', 'resource'];
const BAD_CONTEXT = 'The context must be a JSON object, such as {"amount": 300}.';
const BAD_PROPERTIES =
  'The properties must be JSON objects under "subject", "action" or "resource", such as {"resource": {"owner": "ada"}}.';

/** A query as it stands in the form. */
export interface QueryDraft {
  subject: string;
  permission: string;
  resource: string;
  organization: string;
  application: string;
  relation: string;
  context: string;
  properties: string;
  currentAal: Aal;
}

function textOf(values: object = {}): string {
  return Object.keys(values).length > 0 ? JSON.stringify(values) : '';
}

export function draftOf(query: Partial<JournalQuery>): QueryDraft {
  return {
    subject: query.subject ?? '',
    permission: query.permission ?? '',
    resource: query.resource ?? '',
    organization: query.organization ?? '',
    application: query.application ?? '',
    relation: query.relation ?? '',
    context: textOf(query.context),
    properties: textOf(query.properties),
    currentAal: LEVELS.find((level) => level === query.currentAal) ?? 'aal1',
  };
}

export const EMPTY_DRAFT = draftOf({});

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text.trim() || '{}');
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function areProperties(values: object): values is NonNullable<Circumstances['properties']> {
  return Object.entries(values).every(
    ([owner, own]) => PROPERTY_OWNERS.includes(owner) && isObject(own),
  );
}

/** Text in their place says which field cannot be read. */
export function circumstancesOf(draft: QueryDraft): Circumstances | string {
  const context = parseObject(draft.context);
  if (!context) return BAD_CONTEXT;
  const properties = parseObject(draft.properties);
  if (!properties || !areProperties(properties)) return BAD_PROPERTIES;
  return {
    resource: draft.resource || undefined,
    organization: draft.organization || undefined,
    application: draft.application || undefined,
    relation: draft.relation || undefined,
    currentAal: draft.currentAal,
    context,
    properties,
  };
}
