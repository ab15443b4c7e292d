import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copiedDocument } from '#contracts/documents/document.js';
import { DecisionPoint } from '../src/dialects/decision-point.js';
import { filterResources } from '../src/dialects/resource-filter.js';
import { outcomeOf } from '../src/engine/decide.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { queryFrom } from '../src/policy/query.js';
import { TupleStore } from '../src/policy/tuple-store.js';

const maybe = (...values) => fc.constantFrom(undefined, ...values);
const effect = fc.constantFrom('permit', 'permit', 'deny');
const policies = fc.record({
  entities: fc.constantFrom({}, { 'doc:1': { locked: true }, 'doc:2': { owner: 'ada' } }),
  grants: fc.array(
    fc.record({
      subject: fc.constantFrom('user:ada', 'user:bo'),
      permission: fc.constant('view'),
      resource: maybe('doc:1', 'doc:3', 'doc:*', 'note:1'),
      when: maybe({ site: { '==': 'eu' } }),
      effect,
    }),
    { maxLength: 3 },
  ),
  rules: fc.array(
    fc.record({
      permissions: fc.constant(['view']),
      subject: maybe('user:ada', 'user:b*'),
      resource: maybe('*', 'doc:*', 'doc:?', 'doc:2', 'd*9', 'note:*'),
      if: maybe(
        'resource.id != "9"',
        'resource.id == "99"',
        'resource.type == "doc"',
        'has(resource.properties.locked)',
        '!has(resource.properties.locked)',
        '"locked" in resource["properties"]',
        'has(context.site)',
        '!has(context.site)',
        'subject.id == "bo"',
      ),
      effect,
    }),
    { maxLength: 3 },
  ),
});

/** What a plan leaves open, and what each kind of compile does. */
const OPENNESS = [
  { type: 'doc' },
  { type: 'doc', knownContext: [] },
  { type: undefined, knownContext: [] },
  { type: 'doc', knownContext: [], isSubjectOpen: true },
];

test('whatever a filter passes, a check grants, however what was left open is filled in', () => {
  const seen = new Set();
  const property = fc.property(policies, fc.constantFrom(...OPENNESS), (written, open) => {
    const policy = loadPolicy(copiedDocument(JSON.parse(JSON.stringify(written))));
    const rules = { policy, tuples: new TupleStore(policy.tuples), forcedStepUp: [] };
    const point = new DecisionPoint(rules, 0, () => '');
    const subject = open.isSubjectOpen ? 'anonymous:anonymous' : 'user:ada';
    const query = queryFrom({ subject, permission: 'view' });
    const { isExcept, ids } = filterResources(point, { ...open, query }).filter;
    seen.add(`${isExcept} ${ids.length > 0}`);

    for (const id of ['1', '2', '3', '9', '99', 'other'].filter(
      (each) => ids.includes(each) !== isExcept,
    )) {
      const resource = `doc:${id}`;
      const attributes = policy.entities.has(resource) ? [{}] : [{}, { locked: true }];
      for (const who of open.isSubjectOpen ? ['user:ada', 'user:bo'] : [subject]) {
        for (const context of open.knownContext ? [{}, { site: 'eu' }] : [{}]) {
          for (const properties of attributes.map((each) => ({ resource: each }))) {
            const check = { subject: who, permission: 'view', resource, context, properties };
            expect(outcomeOf(point.decide(queryFrom(check))), JSON.stringify(check)).toBe(
              'granted',
            );
          }
        }
      }
    }
  });
  fc.assert(property, { seed: 25, numRuns: 3000 });
  expect(seen.size).toBe(4);
});
