// What is asked of a policy, and how a test or a recording writes that down.
import type { RecordedCheck } from '#contracts/schemas/policy.js';
import { keyOf, parseReference, type Reference } from '#contracts/notation/reference.js';

export type QueryProperties = {
  [Part in 'subject' | 'action' | 'resource']?: Record<string, unknown> | undefined;
};

export interface Query {
  subject: Reference;
  permission: string;
  organization: string | undefined;
  application: string | undefined;
  resource: string | undefined;
  /** Where the type ends, if it may have a colon of its own, as a Cerbos kind does. */
  resourceType?: string | undefined;
  relation: string | undefined;
  context: Record<string, unknown>;
  currentAal: string;
  /** What the request says of each, for rules. It is laid over the policy's `entities`. */
  properties?: QueryProperties | undefined;
  /** The dialect, and what else its real PDP would read. Only a recording looks at it. */
  asked?: Record<string, unknown> | undefined;
}

export type WrittenQuery = Omit<RecordedCheck, 'name' | 'expect' | 'verdict'>;

export function queryFrom(written: WrittenQuery): Query {
  const { subject, resource } = written;
  return {
    subject: typeof subject === 'string' ? parseReference(subject) : subject,
    permission: written.permission,
    resource: typeof resource === 'object' ? keyOf(resource) : resource,
    resourceType: written.resourceType,
    organization: written.organization,
    application: written.application,
    relation: written.relation,
    context: written.context ?? {},
    currentAal: written.aal ?? 'aal1',
    properties: written.properties,
    asked: written.asked,
  };
}
