// Whatever the input, a parser gives a result or an InputError.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { compileGlob } from '#contracts/text/glob.js';
import { InputError } from '#contracts/errors/input-error.js';
import { parseRateLimit } from '../src/settings/rate.js';
import { redactForm, redactUrl } from '../src/sandbox/redaction.js';
import { copiedDocument } from '#contracts/documents/document.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { unmetCondition } from '../src/engine/conditions.js';
import { parseLatency } from '../src/faults/latency.js';
import { Planner } from '../src/faults/planner.js';
import { loadScenario } from '../src/faults/scenarios.js';
import { parseDuration } from '#contracts/notation/duration.js';
import { parseInstant } from '#contracts/notation/instant.js';
import { isTooDeep } from '#contracts/notation/json.js';
import { fromKey, keyOf } from '#contracts/notation/reference.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { control, emulator, GRANTED, post, SHOP } from './emulator.js';

fc.configureGlobal({ seed: 20_260_102, numRuns: 1000 });
afterAll(() => fc.resetConfigureGlobal());

const shop = readFileSync(SHOP, 'utf8');
const textOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((parts) => parts.join(''));
const anyJson = fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' });

function attempt(parse) {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // Not `expect`, which takes longer than the parsers do.
    assert.match(error.message, /^(?:\P{Cc}|\n)+$/u);
    return undefined;
  }
}

/** The value with one part, at any depth, replaced. */
function mutated(value) {
  const paths = (node) => [
    [],
    ...Object.entries(typeof node === 'object' ? node : {}).flatMap(([key, child]) =>
      paths(child).map((path) => [key, ...path]),
    ),
  ];
  const put = (node, [key, ...rest], part) =>
    key === undefined
      ? part
      : Object.assign(structuredClone(node), { [key]: put(node[key], rest, part) });
  return fc
    .tuple(fc.constantFrom(...paths(value)), anyJson)
    .map(([path, part]) => put(value, path, part));
}

test('a damaged policy text', () => {
  const piece = textOf(
    '&a ',
    '*a',
    '<<: ',
    ': ',
    '- ',
    '\n',
    '  ',
    '{',
    '}',
    '[',
    ']',
    ',',
    '"',
    '? ',
    '!!',
    '---',
    '\t',
    '|',
    '\u001b',
    '#',
  );
  fc.assert(
    fc.property(fc.nat(shop.length), fc.nat(20), piece, (at, cut, inserted) => {
      const text = shop.slice(0, at) + inserted + shop.slice(at + cut);
      attempt(() => loadPolicy(parseYaml(text, 'pdp.yaml')));
    }),
  );
});

test('a policy with any value in any place', () => {
  const policy = {
    ...parseYaml(shop, '').value,
    clients: { c: { secret: 's', scopes: ['a'] } },
    stepUp: { code: '1', lasts: '1m' },
    agents: { a: { active: true } },
    delegations: { d: { subject: 'user:a', agent: 'a', validUntil: '2020-01-01' } },
  };
  fc.assert(
    fc.property(
      mutated(policy),
      (value) => void attempt(() => loadPolicy(parseYaml(JSON.stringify(value), 'p'))),
    ),
  );
});

test('JSON is read as JSON.parse reads it', () => {
  fc.assert(
    fc.property(
      fc.oneof(
        anyJson,
        fc.constant({ '<<': { a: 1 }, ['k'.repeat(2000)]: '\ud800\u007f\u0085\u2028\ufeff' }),
      ),
      fc.constantFrom(0, 2, '\t'),
      (value, indent) => {
        const text = JSON.stringify({ value }, null, indent);
        expect(parseYaml(text, 'p').value).toEqual(JSON.parse(text));
      },
    ),
  );
});

test('fault rules that are accepted can be run', () => {
  const rule = {
    match: { subject: '*' },
    probability: 1,
    after: 0,
    times: 9,
    during: { from: 0, until: '1s', every: '2s' },
    latency: { p50: 1, p99: 2 },
    fault: 'reset',
  };
  fc.assert(
    fc.property(mutated({ seed: 1, faults: [rule] }), (value) => {
      const scenario = attempt(() => loadScenario(copiedDocument(value)));
      const planner = new Planner({ seed: 1, faults: scenario?.faults ?? [] }, Date);
      const plan = planner.plan({ route: 'check', outcome: null, query: { subject: 'user:a' } });
      expect(plan?.latencyMs ?? 0).toBeGreaterThanOrEqual(0);
    }),
  );
});

test('durations, latencies, dates and rates', () => {
  const text = textOf(
    '0',
    '1',
    '99999999999',
    '.',
    '..',
    'ms',
    's',
    'm',
    'd',
    ' ',
    '-',
    'p50=',
    'p99=',
    ',',
    '/',
    '2026-02-',
    '28',
    'T',
    ':',
    'Z',
  );
  fc.assert(
    fc.property(fc.oneof(text, fc.string({ unit: 'binary' })), (input) => {
      const results = [
        parseDuration,
        (t) => parseLatency(t)(() => 0.3),
        parseInstant,
        (t) => parseRateLimit(t).windowMs,
      ];
      return results.every((parse) => Number.isFinite(attempt(() => parse(input)) ?? 0));
    }),
    { numRuns: 5000 },
  );
});

test('a glob matches what its definition says', () => {
  const defined = ([p, ...ps], text) => {
    if (p === undefined) return text.length === 0;
    if (p === '*')
      return defined(ps, text) || (text.length > 0 && defined([p, ...ps], text.slice(1)));
    return text.length > 0 && (p === '?' || p === text[0]) && defined(ps, text.slice(1));
  };
  const letters = ['a', 'a', 'a', '.', '/', '[', '\\', '\n', '🌱'];
  fc.assert(
    fc.property(
      textOf(...letters, '*', '*', '*', '*', '?', '?'),
      textOf(...letters),
      (pattern, text) => compileGlob(pattern)(text) === defined([...pattern], [...text]),
    ),
    { numRuns: 20_000 },
  );
});

test('a reference comes back from its key', () => {
  const text = textOf('a', ':', '"', '\\', '\\u003a');
  fc.assert(
    fc.property(
      text,
      text,
      (type, id) => void expect(fromKey(keyOf({ type, id }))).toEqual({ type, id }),
    ),
  );
});

test('any request gets a verdict or a 4xx', async () => {
  const pdp = await emulator({ faults: [{ probability: 0.5, latency: 0 }] });
  const object = { type: 'item', id: '7' };
  const full = {
    ...GRANTED,
    resource: object,
    object,
    context: { a: 1 },
    relation: 'owner',
    actors: ['agent:a'],
    condition: { a: { '=': 1 } },
  };
  const path = fc.constantFrom(
    'relations',
    ...['check', 'check-delegated', 'list-subjects', 'list-resources'].map(
      (name) => `decisions/${name}`,
    ),
  );
  const body = fc.oneof(
    mutated(full).map((value) => JSON.stringify(value)),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  await fc.assert(
    fc.asyncProperty(
      path,
      body,
      async (to, sent) =>
        void expect([200, 201, 422]).toContain((await post(pdp, to, sent)).status),
    ),
  );
  expect((await control(pdp, 'GET', '/journal')).json.entries).toHaveLength(1000);
});

// A parser that took quadratic time would need hours for these, and so never finish.
test.each(['1', '1.', ' ', '1s', 'p50=1,', '..', 'a', '[', '"\\', 'a=b&'])(
  'a megabyte of %j is read in one pass',
  (unit) => {
    const text = `${unit.repeat(1_000_000 / unit.length)}!`;
    for (const parse of [parseDuration, parseLatency, parseInstant, parseRateLimit])
      expect(() => parse(text)).toThrow(InputError);
    expect(() => loadPolicy(parseYaml(text, 'p'))).toThrow(InputError);
    expect(compileGlob(`${'*a'.repeat(100)}*c`)(text)).toBe(false);
    expect(unmetCondition({ n: { '<': 1 } }, { n: text })()).toContain('it needs n < 1');
    expect(isTooDeep(text)).toBe(unit === '[');
    expect(redactForm(text) + redactUrl(`/?${text}`)).toContain('sha256:');
  },
);
