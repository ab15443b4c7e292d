import { describe, expect, test } from 'vitest';
import { copiedDocument } from '#contracts/documents/document.js';
import { unmetCondition } from '../src/engine/conditions.js';
import { outcomeOf } from '../src/engine/decide.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { NOW, verdictOf } from './verdict.js';

const permit = { subject: 'user:ada', permission: 'p' };

describe('conditions', () => {
  test.each([
    ['=', 100, 100, true],
    ['=', 100, '100', false],
    ['==', ['a', 'b'], ['b', 'a'], false],
    ['==', { a: 1, b: [2] }, { b: [2], a: 1 }, true],
    ['==', ['a', 'b'], ['a', 'c'], false],
    ['==', { a: 1, b: 2 }, { a: 1, b: 3 }, false],
    ['==', JSON.parse('{"__proto__": {}}'), { a: 1 }, false],
    ['==', null, {}, false],
    ['==', { a: 1 }, { a: 1, b: 2 }, false],
    ['==', [1], { 0: 1, length: 1 }, false],
    ['!=', 100, '100', true],
    ['!=', null, null, false],
    ['<=', 100, '1e2', true],
    ['<=', 100, ' 100 ', true],
    ['<', '100', '.5', true],
    ['>', 4, '5.', true],
    ['>=', 0, '+1', true],
    ...['', ' ', '0x10', '1e', 'Infinity', '1_0', '\u00a01', true, null, [1]].map((value) => [
      '>=',
      0,
      value,
      false,
    ]),
    ['in', [1, ['a']], ['a'], true],
    ['in', [1], '1', false],
  ])('%s %j on %j is %s', (operator, operand, value, holds) => {
    const grants = [{ ...permit, when: { x: { [operator]: operand } } }];
    expect(verdictOf({ grants }, { context: { x: value } }).allowed).toBe(holds);
  });

  test('an operator that is not known never holds', () => {
    expect(unmetCondition({ x: { '~': 1 } }, { x: 1 })).toBeDefined();
  });

  test.each(['x', 'constructor', '__proto__', 'toString'])(
    'a missing field %s fails for != too',
    (field) => {
      const grants = [{ ...permit, when: { [field]: { '!=': 1 } } }];
      expect(verdictOf({ grants }).allowed).toBe(false);
      expect(verdictOf({ grants }, { context: { [field]: 2 } }).allowed).toBe(true);
    },
  );
});

test('a validity window includes both of its ends', () => {
  const grants = [{ ...permit, validFrom: '2030-01-01', validUntil: '2030-01-01 02:00:01+02:00' }];
  const at = (ms) => verdictOf({ grants }, {}, NOW + ms).allowed;
  expect([at(-1), at(0), at(1000), at(1001)]).toEqual([false, true, true, false]);
});

test('a deprecated role voids a deny too, and a deprecated permission leaves relations working', () => {
  const roles = { old: { permissions: ['p'], deprecated: true } };
  const deny = { subject: 'user:ada', role: 'old', effect: 'deny' };
  expect(verdictOf({ roles, grants: [deny, permit] }).allowed).toBe(true);
  const policy = {
    permissions: { p: { deprecated: true, relation: 'viewer' } },
    grants: [permit],
    relations: [{ subject: 'user:ada', relation: 'owner', object: 'doc:1' }],
  };
  expect(verdictOf(policy).allowed).toBe(false);
  expect(verdictOf(policy, { resource: 'doc:1' }).matched).toEqual([
    { type: 'relation', key: 'viewer' },
  ]);
});

test('a subject whose type holds a colon is not the subject with that colon in its id', () => {
  const grants = [{ subject: 'user:a:b', permission: 'p' }];
  expect(verdictOf({ grants }, { subject: { type: 'user', id: 'a:b' } }).allowed).toBe(true);
  expect(verdictOf({ grants }, { subject: { type: 'user:a', id: 'b' } }).allowed).toBe(false);
});

test('requiredAal: aal3 is not met by aal2', () => {
  const policy = { permissions: { p: { requiredAal: 'aal3' } }, grants: [permit] };
  expect(verdictOf(policy, { current_aal: 'aal2' }).requiredAal).toBe('aal3');
  expect(outcomeOf(verdictOf(policy, { current_aal: 'aal3' }))).toBe('granted');
});

test('a denial says why each near grant does not apply', () => {
  const grants = [
    { ...permit, organization: 'acme' },
    { ...permit, when: { amount: { '<=': 500 } } },
    { ...permit, validUntil: '2021-01-01' },
  ];
  expect(
    verdictOf({ permissions: { p: {} }, grants }, { context: { amount: 900 } }).explanation,
  ).toEqual([
    'Denied by default: nothing permits p for user:ada.',
    'grants[0] (permission p) does not apply: it is for organization acme, and the query has none.',
    'grants[1] (permission p) does not apply: it needs amount <= 500, and the context has 900.',
    'grants[2] (permission p) does not apply: it ended at 2021-01-01.',
  ]);
});

test.each([
  ['subjects', (i) => ({ subject: `user:${i}`, permission: 'p' })],
  ['permissions', (i) => ({ subject: 'user:7', permission: i === 7 ? 'p' : `p${i}` })],
  ['resources', (i) => ({ subject: 'user:7', permission: 'p', resource: `doc:${i}` })],
  ['organizations', (i) => ({ subject: 'user:7', permission: 'p', organization: `o${i}` })],
  ['repeats', () => ({ subject: 'user:7', permission: 'p' })],
])('among 100,000 grants that are all different %s, a check looks at one', (_name, grantAt) => {
  const grants = Array.from({ length: 100_000 }, (_, i) => grantAt(i));
  const policy = loadPolicy(copiedDocument({ grants }));
  expect(
    policy.grants.lookUp('user:7', 'p', { resource: 'doc:7', organization: 'o7' }),
  ).toHaveLength(1);
});

test('a list in a condition does not equal a longer one that starts the same', () => {
  const grants = [{ subject: 'user:ada', permission: 'p', when: { tags: { '==': ['a'] } } }];
  expect(verdictOf({ grants }, { context: { tags: ['a'] } }).allowed).toBe(true);
  expect(verdictOf({ grants }, { context: { tags: ['a', 'b'] } }).allowed).toBe(false);
});

describe('an explanation', () => {
  const explain = (policy, body = {}) => verdictOf(policy, body).explanation.join('\n');

  test('says when no grant names the subject', () => {
    const grants = [{ ...permit, permission: 'other' }];
    expect(explain({ grants }, { subject: { id: 'bo' } })).toContain('No grant names this subject');
    expect(explain({ grants })).not.toContain('No grant names this subject');
  });

  test('names the level that step-up needs', () => {
    const permissions = { p: { requiredAal: 'aal3' } };
    expect(explain({ grants: [permit], permissions })).toContain(
      'this needs aal3, and the query has aal1',
    );
  });

  test('names a permit that did not apply, and no such deny', () => {
    const missed = { ...permit, when: { x: { '==': 1 } } };
    const text = explain({ grants: [missed, { ...missed, effect: 'deny' }] });
    expect(text).toContain('grants[0]');
    expect(text).not.toContain('grants[1]');
  });
});
