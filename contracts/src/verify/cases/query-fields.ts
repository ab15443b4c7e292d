// For each field of a query: a query that the policy grants, and twins of it that differ in that
// field alone and are refused. Whatever shares answers by a key that lacks the field mixes them up.
import { type CaseSubject, DELETE, EDIT, REFUND, SCOPE } from './case-policy.js';
import type { DriverQuery } from './driver-query.js';

export interface Twins {
  granted: DriverQuery;
  refused: DriverQuery;
}

export interface QueryField {
  name: string;
  /** One for each part of the field, such as a resource's type and its id. */
  pairs: ((subject: CaseSubject) => Twins)[];
}

/** A field that is set to undefined is left out. */
type Change = (subject: CaseSubject) => Partial<DriverQuery>;

function field(
  name: string,
  changes: Change[],
  base: Omit<DriverQuery, 'subject'> = { permission: EDIT, ...SCOPE },
): QueryField {
  const pairs = changes.map((change) => (subject: CaseSubject): Twins => {
    const granted = { subject, ...base };
    const fields = Object.entries({ ...granted, ...change(subject) });
    const refused = Object.fromEntries(fields.filter(([, value]) => value !== undefined));
    return { granted, refused: refused as unknown as DriverQuery };
  });
  return { name, pairs };
}

export const QUERY_FIELDS: QueryField[] = [
  field('subject', [
    (subject) => ({ subject: { ...subject, id: 'bo' } }),
    (subject) => ({ subject: { ...subject, type: 'service' } }),
  ]),
  field('permission', [() => ({ permission: REFUND })]),
  field('organization', [() => ({ organization: 'globex' })]),
  field('application', [() => ({ application: 'warehouse' })]),
  field('resource', [
    () => ({ resource: { ...SCOPE.resource, id: '8' } }),
    () => ({ resource: { ...SCOPE.resource, type: 'order' } }),
    () => ({ resource: undefined }),
  ]),
  field('context', [() => ({ context: { amount: 900 } })]),
  field('aal', [() => ({ currentAal: 'aal1' }), () => ({ currentAal: undefined })], {
    permission: DELETE,
    currentAal: 'aal2',
  }),
];
