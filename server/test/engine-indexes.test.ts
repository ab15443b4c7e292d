// The indexes change shape past eight entries, so these policies have more.
import { describe, expect, test } from 'vitest';
import { TupleIndex } from '../src/policy/tuple-index.js';
import { TupleStore } from '../src/policy/tuple-store.js';
import { verdictOf } from './verdict.js';

const many = (item) => Array.from({ length: 10 }, (_, i) => item(i));
const permit = { subject: 'user:ada', permission: 'p' };
const deny = { ...permit, effect: 'deny' };

test.each([
  ['has ended', { validUntil: '2020-01-01' }],
  ['has not started', { validFrom: '2040-01-01' }],
  ['has a condition that fails', { when: { n: { '==': 1 } } }],
])('among many grants, a deny that %s does not hide a live one', (_name, idle) => {
  const grants = [...many(() => permit), { ...deny, ...idle }];
  expect(verdictOf({ grants }).allowed).toBe(true);
  expect(verdictOf({ grants: [...grants, deny] }).allowed).toBe(false);
});

test('many grants of one permission do not give another that many roles hold', () => {
  const roles = Object.fromEntries(many((i) => [`r${i}`, { permissions: ['p'] }]));
  const grants = [
    ...many((i) => ({ subject: 'user:bo', role: `r${i}` })),
    ...many(() => ({ subject: 'user:ada', permission: 'other' })),
  ];
  expect(verdictOf({ roles, grants }).allowed).toBe(false);
});

test('the first grant in the file decides, whether it names the permission or a role', () => {
  const roles = { r: { permissions: ['p'] } };
  const [narrow, byRole] = [
    { ...permit, resource: 'doc:1' },
    { subject: 'user:ada', role: 'r' },
  ];
  const others = many((i) => ({ ...permit, resource: `note:${i}` }));
  const decider = (...grants) =>
    verdictOf({ roles, grants: [...grants, ...others] }, { resource: 'doc:1' }).decidedBy;
  const first = { key: 'grants', position: 0 };
  expect([decider(narrow, byRole), decider(byRole, narrow)]).toEqual([first, first]);
});

describe('a relation', () => {
  const owner = (object, more = {}) => ({
    subject: 'user:ada',
    relation: 'owner',
    object,
    ...more,
  });
  const owns = (relations, resource) => verdictOf({ relations }, { relation: 'owner', resource });

  test('on one object says nothing about another that has many parents', () => {
    const parents = many((i) => ({ subject: 'doc:2', relation: 'parent', object: `folder:${i}` }));
    expect(owns([...many(() => owner('doc:1')), ...parents], 'doc:2').allowed).toBe(false);
  });

  test('holds by a later tuple when the condition of an earlier one fails', () => {
    const relations = [owner('doc:1', { when: { n: { '==': 1 } } }), owner('doc:1')];
    expect(owns(relations, 'doc:1').allowed).toBe(true);
  });

  test('needs a resource with a type, and says so', () => {
    expect(owns([owner('doc:1')], '1').explanation.at(-1)).toContain('needs a resource such as');
  });

  test('that is written again replaces its condition, and is counted once', () => {
    const store = new TupleStore(new TupleIndex());
    const conditional = owner('doc:1', { when: { n: { '==': 1 } } });
    store.write(owner('doc:1'));
    store.write(conditional);
    expect([...store.at('object', 'owner', 'doc:1')]).toEqual([conditional]);
    expect(store.writtenCount).toBe(1);
  });

  test('that is revoked in one organization stays in another', () => {
    const [inA, inB] = ['a', 'b'].map((organization) => owner('doc:1', { organization }));
    const base = new TupleIndex();
    base.add(inA);
    base.add(inB);
    const store = new TupleStore(base);
    store.revoke(inA);
    expect([store.has(inA), store.has(inB)]).toEqual([false, true]);
  });
});
