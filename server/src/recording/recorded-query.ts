// From a query as the journal sees it, to an entry of a recording.
import type { JournalQuery } from '#contracts/schemas/control.js';
import type { PolicyTest } from '#contracts/schemas/policy.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { readResource } from '#contracts/notation/reference.js';
import { replaceCredentials } from '../policy/credentials.js';
import type { WrittenQuery } from '../policy/query.js';

const DATA = ['context', 'properties', 'asked', 'verdict'];

/** With nothing in it that is empty or a default. Undefined if it is not a whole check. */
export function writtenQueryOf(
  query: JournalQuery,
  asked: WrittenQuery['asked'],
): WrittenQuery | undefined {
  const { subject, subjectType, permission, resource, currentAal } = query;
  if (subject === null || permission === null) return undefined;
  const written: WrittenQuery = {
    subject: subjectType
      ? { type: subjectType, id: subject.slice(subjectType.length + 1) }
      : subject,
    permission,
  };
  if (resource !== null) written.resource = writtenResource(resource);
  if (query.resourceType) written.resourceType = query.resourceType;
  for (const field of ['organization', 'application', 'relation'] as const) {
    const value = query[field];
    if (value !== null) written[field] = value;
  }
  if (currentAal === 'aal2' || currentAal === 'aal3') written.aal = currentAal;
  if (hasKeys(query.context)) written.context = query.context;
  const properties = Object.entries(query.properties ?? {}).filter(([, part]) => hasKeys(part));
  if (properties.length > 0) written.properties = Object.fromEntries(properties);
  if (asked) written.asked = asked;
  return written;
}

/** A type with a colon in it cannot be written as `type:id`. */
function writtenResource(key: string): NonNullable<PolicyTest['resource']> {
  const resource = readResource(key);
  return 'type' in resource && resource.type.includes(':') ? resource : key;
}

function hasKeys(value: unknown): boolean {
  return isRecord(value) && Object.keys(value).length > 0;
}

/** Names stay as they are, since an entry is found by them. */
export function withoutCredentials<T extends WrittenQuery>(
  entry: T,
  replace: (secret: string) => string,
): T {
  const parts = Object.entries(entry).map(([key, part]) => [
    key,
    DATA.includes(key) ? replaceCredentials(part, replace) : part,
  ]);
  return Object.fromEntries(parts) as T;
}
