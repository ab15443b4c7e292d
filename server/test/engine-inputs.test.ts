// What the engine makes of the inputs that only a recording, a sandbox or one dialect gives it.
import { describe, expect, test } from 'vitest';
import { copiedDocument } from '#contracts/documents/document.js';
import { compileGlob } from '#contracts/text/glob.js';
import { decide, outcomeOf } from '../src/engine/decide.js';
import { decideDelegated } from '../src/engine/delegation.js';
import { listResources } from '../src/engine/relations.js';
import { Meter } from '../src/policy/expressions/cost.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { NOW, rulesOf } from './verdict.js';

const ADA = {
  subject: { type: 'user', id: 'ada' },
  permission: 'p',
  context: {},
  currentAal: 'aal1',
};
const permit = { subject: 'user:ada', permission: 'p' };
const FORCED = { forcedStepUp: ['q', 'p*'].map(compileGlob) };
const load = (written) => rulesOf(loadPolicy(copiedDocument(written)));
const ask = (written, query = {}, more = {}) =>
  decide({ ...load(written), ...more }, { ...ADA, ...query }, NOW);

describe('a recorded query', () => {
  const recording = (outcome, more = {}) => ({
    recorded: [{ ...permit, expect: outcome, ...more }],
  });

  test.each([
    ['granted', 'recorded', { grants: [{ ...permit, effect: 'deny' }] }],
    ['granted', 'recorded', { permissions: { p: { requiresStepUp: true } } }],
    ['step-up', 'recorded', { grants: [permit] }],
    ['denied', 'deny', { grants: [permit] }],
  ])('is %s as recorded, and matches as %s, in spite of %j', (outcome, type, rest) => {
    const verdict = ask({ ...recording(outcome), ...rest });
    expect([outcomeOf(verdict), verdict.matched]).toEqual([
      outcome,
      [{ type, key: 'recorded[0]' }],
    ]);
  });

  test.each([
    ['aal1', {}, 'aal2'],
    ['aal1', { p: { requiredAal: 'aal3' } }, 'aal3'],
    ['aal2', {}, 'aal3'],
    ['aal3', {}, 'aal3'],
  ])('with a step-up at %s, under the permissions %j, asks for %s', (aal, permissions, level) => {
    const written = { ...recording('step-up', { aal }), permissions };
    expect(ask(written, { currentAal: aal }).requiredAal).toBe(level);
  });

  test('is left to the policy if the request brings tuples of its own', () => {
    expect(ask(recording('granted'), {}, { hasOwnTuples: true }).allowed).toBe(false);
  });

  test('keeps all that the PDP said, unless a forced step-up takes the grant back', () => {
    const written = recording('granted', { verdict: { allow: true } });
    expect(ask(written).whole).toEqual({ allow: true });
    const forced = ask(written, {}, FORCED);
    expect([outcomeOf(forced), forced.whole]).toEqual(['step-up', undefined]);
  });

  test('that was denied asks for no step-up, even a forced one', () => {
    expect(ask(recording('denied'), {}, FORCED).requiredAal).toBeNull();
  });
});

test('a forced step-up asks for aal2, and does not lower a declared aal3', () => {
  const levelUnder = (permissions) =>
    ask({ permissions, grants: [permit] }, {}, FORCED).requiredAal;
  expect([levelUnder({}), levelUnder({ p: { requiredAal: 'aal3' } })]).toEqual(['aal2', 'aal3']);
});

describe('a delegated check', () => {
  const delegated = (written) =>
    decideDelegated(load({ agents: { a: {} }, ...written }), { ...ADA, actors: ['agent:a'] }, NOW);

  test('asks for the step-up that only an actor needs', () => {
    const recorded = [{ subject: 'agent:a', permission: 'p', expect: 'step-up' }];
    expect(outcomeOf(delegated({ recorded, grants: [permit] }))).toBe('step-up');
  });

  test("has the policy version of the query's organization", () => {
    const rules = load({ organizations: { acme: { policyVersion: 7 } } });
    const query = { ...ADA, organization: 'acme', actors: ['agent:a'] };
    expect(decideDelegated(rules, query, NOW).policyVersion).toBe(7);
  });

  test('that an actor is denied asks for no step-up, which could not help', () => {
    expect(
      delegated({ permissions: { p: { requiresStepUp: true } }, grants: [permit] }),
    ).toMatchObject({ allowed: false, requiredAal: null });
  });
});

describe('a rule', () => {
  const rule = (more) => ({ rules: [{ permissions: ['p'], ...more }] });

  test('reads the type of a resource as the query gives it, colon and all', () => {
    const written = rule({ if: 'resource.type == "album:object" && resource.id == "7"' });
    expect(ask(written, { resource: 'album:object:7', resourceType: 'album:object' }).allowed).toBe(
      true,
    );
  });

  test('reads the properties of an entity when the request has none', () => {
    const written = {
      entities: { 'user:ada': { team: 'red' } },
      ...rule({ if: 'subject.properties.team == "red"' }),
    };
    expect(ask(written).allowed).toBe(true);
  });

  test('that denies is not named where a grant denies first', () => {
    const written = { grants: [{ ...permit, effect: 'deny' }], ...rule({ effect: 'deny' }) };
    expect(ask(written).decidedBy).toEqual({ key: 'grants', position: 0 });
    expect(ask({ ...written, grants: [permit] }).decidedBy).toEqual({ key: 'rules', position: 0 });
  });

  const long = {
    subject: { type: 'user', id: 'a'.repeat(160) },
    resource: `doc:${'7'.repeat(316)}`,
  };
  test.each([
    [{}, 0],
    [{ subject: 'user:*' }, 10],
    [{ resource: 'doc:*' }, 20],
  ])('with the globs %j costs a step for each 16 characters that they read', (globs, steps) => {
    const meter = new Meter();
    decide(load(rule(globs)), { ...ADA, ...long }, NOW, meter);
    expect(meter.steps).toBe(steps);
  });

  test("pays for laying a request's properties over an entity's, and only for that", () => {
    const stepsWith = (entities, subject?) => {
      const meter = new Meter();
      decide(
        load({ entities, ...rule({ if: 'true' }) }),
        { ...ADA, properties: { subject } },
        NOW,
        meter,
      );
      return meter.steps;
    };
    const [stored, plain] = [{ 'user:ada': { a: 1 } }, stepsWith({})];
    expect([stepsWith(stored), stepsWith({}, { b: 1 })]).toEqual([plain, plain]);
    expect(stepsWith(stored, { b: 1 })).toBeGreaterThan(plain);
  });
});

describe('relations', () => {
  const tuple = (text, openfga?) => {
    const [subject, relation, object] = text.split(' ');
    return { subject, relation, object, ...(openfga && { openfga }) };
  };
  const holding = (tuples) => {
    const rules = load({});
    for (const each of tuples) rules.tuples.write(each);
    return rules;
  };
  const OWNS = { ...ADA, relation: 'owner', resource: 'doc:1' };

  test.each([
    ['names the subject', true, [tuple('user:ada owner doc:1', {})]],
    ['has a condition', false, [tuple('user:ada owner doc:1', { condition: { name: 'c' } })]],
    ['names a parent', false, [tuple('doc:1 parent doc:2', {}), tuple('user:ada owner doc:2')]],
    [
      'names a group itself',
      false,
      [tuple('user:ada member group:g'), tuple('group:g owner doc:1', {})],
    ],
    ['makes a member', true, [tuple('user:ada member group:g', {}), tuple('group:g owner doc:1')]],
  ])('a tuple from OpenFGA that %s permits in other dialects: %s', (_what, allowed, tuples) => {
    expect(decide(holding(tuples), OWNS, NOW).allowed).toBe(allowed);
  });

  test("a dialect's own search takes the place of the engine's", () => {
    const rules = { ...holding([tuple('user:ada owner doc:1')]), findRelation: () => undefined };
    expect(decide(rules, OWNS, NOW).allowed).toBe(false);
  });

  test('a list ends at 100 items', () => {
    const { tuples } = holding(
      Array.from({ length: 101 }, (_, i) => tuple(`user:ada owner doc:${i}`)),
    );
    expect(listResources({ tuples }, 'owner', 'user:ada')).toHaveLength(100);
  });
});
