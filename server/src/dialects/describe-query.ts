import type { JournalQuery } from '#contracts/schemas/control.js';
import type { Query } from '../engine/types.js';
import { formatReference } from '#contracts/notation/reference.js';

/** What rules and the journal see of a query. A list or a relation write has only some of it. */
export function describeQuery(query: Partial<Query>): JournalQuery {
  const described: JournalQuery = {
    subject: query.subject ? formatReference(query.subject) : null,
    permission: query.permission ?? null,
    resource: query.resource ?? null,
    organization: query.organization ?? null,
    application: query.application ?? null,
    relation: query.relation ?? null,
    currentAal: query.currentAal ?? null,
    context: query.context ?? {},
  };
  if (query.subject?.type.includes(':')) described.subjectType = query.subject.type;
  if (query.resourceType?.includes(':')) described.resourceType = query.resourceType;
  if (query.properties) described.properties = query.properties;
  return described;
}
