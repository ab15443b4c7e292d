import { describe, expect, test } from 'vitest';
import { copiedDocument } from '#contracts/documents/document.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { decide, outcomeOf } from '../src/engine/decide.js';
import { keyOf } from '#contracts/notation/reference.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { entityIds } from '../src/policy/named-entities.js';
import { namesIn } from '../src/policy/policy-names.js';
import { NOW, rulesOf } from './verdict.js';

const load = (written) => rulesOf(loadPolicy(copiedDocument(written)));
const ADA = {
  subject: { type: 'user', id: 'ada' },
  permission: 'p',
  context: {},
  currentAal: 'aal1',
};
const ask = (written, query = {}) => decide(load(written), { ...ADA, ...query }, NOW);
const permit = (more = {}) => ({ permissions: ['p'], ...more });
const deny = (more = {}) => permit({ effect: 'deny', ...more });

/** True, false or 'fails', told apart by using the expression in a permit and in a deny. */
function valueOf(text, query = {}, entities = {}) {
  const permits = ask({ entities, rules: [permit({ if: text })] }, query).allowed;
  const denies = !ask({ entities, rules: [permit(), deny({ if: text })] }, query).allowed;
  if (permits) expect(denies).toBe(true);
  return permits === denies ? permits : 'fails';
}

describe('rules', () => {
  test('a lone wildcard grants every check, even with no id and no resource', () => {
    const verdict = ask(
      { rules: [{ permissions: ['*'] }] },
      { subject: { type: '', id: '' }, permission: '' },
    );
    expect(verdict).toMatchObject({ allowed: true, matched: [{ type: 'rule', key: 'rules[0]' }] });
  });

  test.each([
    [{ subject: 'user:*' }, {}, true],
    [{ subject: 'group:*' }, {}, false],
    [{ subject: 'user:ad' }, {}, false],
    [{ subject: 'user:*' }, { subject: { type: 'user:x', id: 'y' } }, false],
    [{ resource: 'doc:*' }, { resource: 'doc:1' }, true],
    [{ resource: 'doc:*' }, { resource: 'item:1' }, false],
    [{ resource: '*' }, {}, false],
    [{ permissions: ['edit*'] }, { permission: 'edit.all' }, true],
    [{ permissions: ['edit*'] }, { permission: 'credit' }, false],
  ])('%j applies to %j: %s', (scope, query, applies) => {
    expect(ask({ rules: [permit(scope)] }, query).allowed).toBe(applies);
    expect(ask({ rules: [{ permissions: ['*'] }, deny(scope)] }, query).allowed).toBe(!applies);
  });

  test('a deny wins from either side, and then grants come before rules and relations', () => {
    const grant = { subject: 'user:ada', permission: 'p' };
    const related = {
      permissions: { p: { relation: 'owner' } },
      relations: [{ subject: 'user:ada', relation: 'owner', object: 'doc:1' }],
    };
    const first = (written) => ask({ ...related, ...written }, { resource: 'doc:1' }).matched;
    expect(first({ grants: [grant], rules: [deny({ name: 'no' })] })).toEqual([
      { type: 'deny', key: 'no' },
    ]);
    expect(first({ grants: [{ ...grant, effect: 'deny' }], rules: [permit()] })).toEqual([
      { type: 'deny', key: 'p' },
    ]);
    expect(first({ rules: [deny()] })[0].type).toBe('deny');
    expect(first({ grants: [grant], rules: [permit()] })[0].type).toBe('permission');
    expect(first({ rules: [{ permissions: ['*'] }, permit()] })).toEqual([
      { type: 'rule', key: 'rules[0]' },
    ]);
    expect(first({ rules: [permit({ if: 'false' })] })[0].type).toBe('relation');
  });

  test('step-up applies to what a rule permits', () => {
    const written = { permissions: { p: { requiresStepUp: true } }, rules: [permit()] };
    expect(outcomeOf(ask(written))).toBe('step-up');
    expect(outcomeOf(ask(written, { currentAal: 'aal2' }))).toBe('granted');
  });

  test('the explanation says why each rule did not apply, or why a deny did', () => {
    const rules = [
      permit({ name: 'owners', if: 'resource.properties.owner == subject.id' }),
      permit({ if: 'subject.id == "bo"' }),
      permit({ resource: 'doc:*' }),
    ];
    expect(ask({ rules }).explanation).toEqual([
      'Denied by default: nothing permits p for user:ada.',
      'rules[0] (owners) does not apply: its "if" failed, as there is no resource.properties.owner.',
      'rules[1] does not apply: subject.id == "bo" is false.',
      'rules[2] does not apply: it is for resource doc:*, and the query has none.',
    ]);
    expect(ask({ rules: [permit(), deny({ if: 'context.late' })] }).explanation).toEqual([
      'Denied by rules[1]: a deny wins over every permit.',
      'Its "if" failed, as there is no context.late. A deny that fails applies.',
    ]);
  });
});

describe('expressions', () => {
  const context = {
    n: 5,
    half: 0.5,
    s: 'abc',
    list: [1, 2, 3],
    map: { a: 1 },
    nil: null,
    yes: true,
  };

  test.each([
    ['context.n + 1 == 6 && 1 + context.n > 5 && context.n - 1 == 4', true],
    ['context.n * 2 == 10 && context.n / 2 == 2.5 && context.n % 2 == 1', true],
    ['context.n * 1.2 == 6 && context.half + context.half == 1 && 5 / 2 == 2', true],
    ['double(context.n) != 5', false],
    ['size(context.list) + context.n == 8 && context.n % context.list[1] == 1', true],
    ['context.n / 0 > 1', 'fails'],
    ['context.n in [4, 5] && 2 in context.list && "a" in context.map', true],
    ['context.s in ["x", 1]', false],
    ['has(context.missing)', false],
    ['has(context.map.a) && context.nil == null', true],
    ['context.?missing.orValue(1) == 1', true],
    ['context.missing == 1', 'fails'],
    ['context.missing != 1', 'fails'],
    ['!context.missing', 'fails'],
    ['context.missing || context.yes', true],
    ['context.s > 1', 'fails'],
    ['context.s', 'fails'],
    ['context.n', 'fails'],
    ['context.toString == null', 'fails'],
    ['resource.id != "7"', 'fails'],
    ['has(resource.id) || has(resource.properties.owner)', false],
    ['action.name == "p" && subject.type == "user"', true],
    ['context.list.all(x, context.list.exists(y, y >= x))', true],
    ['context.list.map(x, x * 2).filter(x, x > 2) == [4, 6]', true],
    ['context.list.exists_one(x, x == 2) && context.map.all(key, key == "a")', true],
    ['[context.map].exists(resource, resource.a == 1)', true],
    ['cel.bind(x, context.n, x > 4 ? true : false)', true],
    ['context.s.matches("(?i)^A.c$") && "xabc".matches(context.s)', true],
    ['context.s.matches("^b")', false],
    ['context.n.matches("5")', 'fails'],
    [
      'timestamp("2030-01-01T00:00:00Z") + duration("1h") > timestamp("2030-01-01T00:30:00Z")',
      true,
    ],
  ])('%s is %s', (text, value) => {
    expect(valueOf(text, { context })).toBe(value);
  });

  test("a request's properties are laid over the entity's, key by key", () => {
    const entities = { 'user:ada': { a: 1, b: { c: 1 } }, 'doc:1': { a: 1, b: 1 } };
    const properties = { subject: { b: { d: 2 } }, resource: { a: 2 }, action: { a: 3 } };
    const text = `subject.properties == {"a": 1, "b": {"d": 2}} &&
      resource.properties == {"a": 2, "b": 1} && action.properties.a == 3`;
    expect(valueOf(text, { resource: 'doc:1', properties }, entities)).toBe(true);
  });

  test.each([
    ['doc:a:b', 'resource.type == "doc" && resource.id == "a:b"'],
    [keyOf({ type: 'doc:a', id: 'b' }), 'resource.type == "doc:a" && resource.id == "b"'],
    ['7', '!has(resource.type) && resource.id == "7"'],
    ['["a","b"]', '!has(resource.type)'],
  ])('the resource %s is read as %s', (resource, text) => {
    expect(valueOf(text, { resource })).toBe(true);
  });

  test('keys named constructor and __proto__ are ordinary data', () => {
    const odd = JSON.parse('{"team": {"constructor": "x", "__proto__": {"admin": true}}}');
    expect(valueOf('context.team.constructor == "x"', { context: odd })).toBe(true);
    expect(valueOf('has(context.team.admin)', { context: odd })).toBe(false);
  });
});

describe('the cost of an expression', () => {
  const context = {
    list: Array.from({ length: 20_000 }, (_, i) => i),
    words: Array(20_000).fill('a'),
    text: 'a'.repeat(300_000),
    digits: '1'.repeat(10_000),
  };

  test.each([
    'context.list.exists(x, context.list.exists(y, x + y < 0))',
    'context.list.exists(x, context.list.exists(y, x + y < 0)) || true',
    'context.list.all(x, x in context.list)',
    'context.list.exists(x, x.missing)',
    'context.list.map(x, context.text + context.text).size() > 0',
    'context.words.join(context.text) != ""',
    'context.text.lastIndexOf(context.text.substring(150000) + "b") < 0',
    'context.text.matches("(a?){500}b")',
    'duration(context.digits) > duration("1s")',
    'context.list.all(x, timestamp(0).getHours("Europe/Rome") > 0)',
  ])('%s is stopped, and does not permit', (text) => {
    const verdict = ask({ rules: [permit({ if: text })] }, { context });
    expect(verdict.allowed).toBe(false);
    expect(verdict.explanation[1]).toContain('more than the limit of 1 million steps');
  });

  test('a pattern that would backtrack is simply answered, as is one pass over a long list', () => {
    const evil = { s: `${'a'.repeat(200)}!`, pattern: '^(a+)+$' };
    expect(valueOf('context.s.matches("^(a+)+$")', { context: evil })).toBe(false);
    expect(valueOf('context.s.matches(context.pattern)', { context: evil })).toBe(false);
    expect(valueOf('context.list.exists(x, x == 19999)', { context })).toBe(true);
  });

  test('each query has the whole allowance', () => {
    const rules = load({ rules: [permit({ if: 'context.list.all(x, x in context.list)' })] });
    expect(decide(rules, { ...ADA, context }, NOW).allowed).toBe(false);
    expect(decide(rules, { ...ADA, context: { list: [1] } }, NOW).allowed).toBe(true);
  });
});

describe('mistakes in rules', () => {
  test.each([
    ['if: subject.id ==', /^p:3:9 {2}rules\[0\]\.if: not valid CEL at character 14/],
    ['if: subjet.id == "a"', /unknown variable "subjet" at character 1\. Did you mean "subject"\?/],
    ['if: subject.role == "a"', /Write subject\.properties\.role\./],
    ['if: subject.propertys.a', /Write subject\.properties\./],
    ['if: size(subject.id)', /true or false, got one of type int/],
    ['if: subject.id.matches("(?=a)")', /is not an RE2 pattern/],
    [`if: ${'true || '.repeat(600)}true`, /at most 4,096 characters/],
    ['if:', /expected a CEL expression/],
    ['subject: ada', /^p:3:14 .*expected type:id/],
    ['efect: deny', /Did you mean "effect"/],
  ])('mistake %# is located and named', (line, message) => {
    const text = `rules:\n  - permissions: [p]\n    ${line}\n`;
    expect(() => loadPolicy(parseYaml(text, 'p'))).toThrow(message);
  });

  test('an entity needs a type, and numbers that can be compared', () => {
    expect(() => load({ entities: { ada: {} } })).toThrow('such as "user:ada"');
    expect(() => load({ entities: { 'user:a': { id: 2 ** 60 } } })).toThrow('beyond 2^53');
  });

  test('all expressions together have a limit', () => {
    const rules = Array.from({ length: 70 }, (_, i) =>
      permit({ if: `subject.id == "${'a'.repeat(4000)}${i}"` }),
    );
    expect(() => load({ rules })).toThrow('more than 250,000 characters');
  });
});

test('the entities and permissions that a policy names are listed once each', () => {
  const rules = load({
    entities: { 'user:e': null, 'doc:1': {} },
    roles: { r: { permissions: ['held'] } },
    grants: [{ subject: 'user:g', permission: 'granted', resource: 'doc:2' }],
    relations: [{ subject: 'user:e', relation: 'owner', object: 'doc:3' }],
    rules: [{ permissions: ['ruled', 'any*'], subject: 'user:r', resource: 'doc:*' }],
  });
  rules.tuples.write({ subject: 'user:w', relation: 'owner', object: 'doc:1' });
  expect(entityIds(rules, 'user')).toEqual(['e', 'g', 'r', 'w']);
  expect(entityIds(rules, 'doc')).toEqual(['1', '2', '3']);
  expect(entityIds(rules, 'other')).toEqual([]);
  expect(namesIn(rules.policy)).toEqual({
    subjects: ['user:g', 'user:e', 'user:r'],
    permissions: ['held', 'granted', 'ruled'],
  });
});
