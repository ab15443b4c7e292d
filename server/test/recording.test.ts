import { lstatSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { outcomeOf } from '../src/engine/decide.js';
import { loadPolicyFile } from '../src/policy/policy-file.js';
import { lineOf } from '../src/recording/layout.js';
import { serve } from './command-line.js';
import {
  bearer,
  check,
  DENIED,
  emulator,
  GRANTED,
  outcome,
  post,
  send,
  STEP_UP,
} from './emulator.js';
import { folder } from './files.js';
import { verdictOf } from './verdict.js';

const VIEW = { subject: 'user:ada', permission: 'shop:item.view', expect: 'granted' };
const OLD = { subject: 'user:old', permission: 'p', expect: 'denied' };

async function recording(files = {}, name = 'r.yaml', options = {}) {
  const path = folder(files)(name);
  const real = await emulator(options);
  const front = await emulator({ policy: {}, upstream: real.baseUrl, record: path });
  return { real, front, path, entries: () => loadPolicyFile(path).policy.written.recorded };
}

async function lastWarnings(pdp) {
  return (await pdp.journal()).entries
    .at(-1)
    .warnings.map(({ kind }) => kind)
    .filter((kind) => kind.includes('record'));
}

test('each distinct query is recorded once with its real outcome, and replayed', async () => {
  const { front, path, entries } = await recording();
  const queries = [GRANTED, DENIED, STEP_UP, { ...STEP_UP, current_aal: 'aal2' }];
  await Promise.all(
    [...queries, ...queries].map((query) => check(front, query, { 'x-pdp-fault': 'deny' })),
  );
  expect(entries()).toHaveLength(4);

  const replay = await emulator({ policy: path });
  const outcomes = await Promise.all(queries.map((query) => outcome(replay, query)));
  expect(outcomes).toEqual(['granted', 'denied', 'step-up', 'granted']);
  expect(await lastWarnings(replay)).toEqual([]);
  expect(await outcome(replay, { ...GRANTED, resource: 'item:1' })).toBe('denied');
  expect(await lastWarnings(replay)).toEqual(['unrecorded-query']);
});

test('the items of a batch are recorded one by one, told apart by their properties', async () => {
  const policy = {
    rules: [{ permissions: ['view'], if: 'resource.properties.owner == subject.id' }],
  };
  const record = folder()('r.yaml');
  const real = await emulator({ policy, dialect: 'authzen' });
  const front = await emulator({ dialect: 'authzen', upstream: real.baseUrl, record });
  async function decisions(pdp, ...owners) {
    const evaluations = owners.map((owner) => ({
      resource: { type: 'album:object', id: '1', properties: { owner } },
    }));
    const body = { subject: GRANTED.subject, action: { name: 'view' }, evaluations };
    const { json } = await send('POST', `${pdp.url}/access/v1/evaluations`, body, {
      'content-type': 'application/json',
    });
    return json.evaluations.map(({ decision }) => decision);
  }
  expect(await decisions(front, 'bo', 'ada')).toEqual([false, true]);
  expect(await decisions(await emulator({ policy: record }), 'ada', 'bo', 'cy')).toEqual([
    true,
    false,
    false,
  ]);
});

test('a replayed step-up asks for a higher level than the query has', () => {
  const pending = { subject: 'ada', permission: 'p', expect: 'step-up' };
  const recorded = [pending, { ...pending, aal: 'aal2' }];
  expect(verdictOf({ recorded }).requiredAal).toBe('aal2');
  expect(verdictOf({ recorded }, { current_aal: 'aal2' }).requiredAal).toBe('aal3');
});

test('forced step-up applies to a recorded grant', async () => {
  const replay = await emulator({ policy: { recorded: [VIEW] }, stepUp: 'shop:*' });
  expect(await outcome(replay, GRANTED)).toBe('step-up');
});

describe('a recorded grant', () => {
  const asked = {
    resource: 'd:1',
    organization: 'o',
    application: 'a',
    relation: 'r',
    context: { a: 1, b: 2 },
  };
  const recorded = [{ subject: 'ada', permission: 'p', ...asked, expect: 'granted' }];

  test('comes before the rest of the policy, whatever the order of keys', () => {
    const policy = {
      recorded,
      permissions: { p: { requiresStepUp: true } },
      rules: [{ permissions: ['*'], effect: 'deny' }],
    };
    expect(outcomeOf(verdictOf(policy, { ...asked, context: { b: 2, a: 1 } }))).toBe('granted');
  });

  test.each([
    { subject: { type: 'group', id: 'ada' } },
    { permission: 'q' },
    { resource: 'd:2' },
    { organization: null },
    { application: 'b' },
    { relation: null },
    { context: { a: 1, b: '2' } },
    { current_aal: 'aal2' },
  ])('does not answer a query with %j, which the rest of the policy does', (change) => {
    expect(verdictOf({ recorded }, { ...asked, ...change }).allowed).toBe(false);
    expect(
      verdictOf({ recorded, rules: [{ permissions: ['*'] }] }, { ...asked, ...change }).allowed,
    ).toBe(true);
  });

  test('loses to a denial of the same query, in either order', () => {
    const both = [...recorded, { ...recorded[0], expect: 'denied' }];
    expect(verdictOf({ recorded: both }, asked).allowed).toBe(false);
    expect(verdictOf({ recorded: both.toReversed() }, asked).allowed).toBe(false);
  });
});

test('lists, refusals and delegated checks are not recorded', async () => {
  const { front, entries } = await recording();
  await post(front, 'decisions/list-resources', { subject: GRANTED.subject, relation: 'owner' });
  await check(front, { permission: 'p' });
  await post(front, 'decisions/check-delegated', { ...GRANTED, actors: ['agent:x'] });
  expect(await lastWarnings(front)).toEqual(['not-recorded']);
  expect(entries()).toBeNull();
});

test('the file holds no credential, yet replay tells one from another', async () => {
  const { front, path } = await recording();
  const withToken = (token) => ({ ...GRANTED, context: { headers: { Authorization: [token] } } });
  await check(front, withToken('s3cret'), bearer('s3cret'));
  expect(readFileSync(path, 'utf8')).not.toContain('s3cret');
  const replay = await emulator({ policy: path });
  expect(await outcome(replay, withToken('s3cret'))).toBe('granted');
  expect(await outcome(replay, withToken('other'))).toBe('denied');
});

test('a subject whose type has a colon is not confused with another', async () => {
  const { front, path } = await recording({}, 'r.yaml', {
    policy: { rules: [{ permissions: ['*'] }] },
  });
  const as = (type, id) => ({ subject: { type, id }, permission: 'p' });
  await check(front, as('a:b', 'c'));
  const replay = await emulator({ policy: path });
  expect(await outcome(replay, as('a:b', 'c'))).toBe('granted');
  expect(await outcome(replay, as('a', 'b:c'))).toBe('denied');
});

test('an outcome that changes is reported, and the first one stays', async () => {
  const { real, front, entries } = await recording();
  await check(front);
  await real.setPolicy({});
  await check(front);
  expect(await lastWarnings(front)).toEqual(['recording-differs']);
  expect(entries()).toEqual([VIEW]);
});

test('a query too deep for a policy file is left out, and the file stays valid', async () => {
  const { front, entries } = await recording();
  const context = JSON.parse(`${'{"a":'.repeat(63)}1${'}'.repeat(63)}`);
  expect(await outcome(front, { ...GRANTED, context })).toBe('granted');
  expect(await lastWarnings(front)).toEqual(['not-recorded']);
  expect(entries()).toBeNull();
});

test('any text survives the way into the file', () => {
  const text = fc.string({
    unit: fc
      .oneof(fc.nat(0xff), fc.constantFrom(0x2028, 0xd800, 0xfeff, 0xffff))
      .map((code) => String.fromCharCode(code)),
  });
  fc.assert(
    fc.property(text, text, (key, value) => {
      expect(parseYaml(`- ${lineOf({ [key]: value })}`, '').value).toEqual([{ [key]: value }]);
    }),
    { seed: 1 },
  );
});

describe('an existing file', () => {
  const old = JSON.stringify(OLD);

  test.each([
    [
      'a list in the middle',
      `# kept\nrecorded:\n- ${old}\n\n# about the seed\nseed: 1\n`,
      [OLD, VIEW],
    ],
    ['CRLF and no last line break', `# kept\r\nseed: 1\r\nrecorded:\r\n    - ${old}`, [OLD, VIEW]],
    ['no such key', 'seed: 1 # kept', [VIEW]],
    ['an empty list', 'recorded: [] # kept\nseed: 1\n', [VIEW]],
    ['a list in brackets', `recorded: [${old}] # kept\nseed: 1\n`, [VIEW, OLD]],
  ])('with %s is added to, and keeps its comments', async (_name, text, recorded) => {
    const { front, path } = await recording({ 'r.yaml': text });
    await check(front);
    expect(loadPolicyFile(path).policy.written).toEqual({ seed: 1, recorded });
    expect(readFileSync(path, 'utf8')).toContain('# kept');
  });

  test('that is JSON stays JSON, and gains nothing that it already holds', async () => {
    const { front, path } = await recording(
      { 'r.json': JSON.stringify({ recorded: [VIEW], seed: 1 }) },
      'r.json',
    );
    await check(front);
    await check(front, DENIED);
    expect(JSON.parse(readFileSync(path, 'utf8'))).toMatchObject({
      seed: 1,
      recorded: [VIEW, { expect: 'denied' }],
    });
  });

  test.each(['{"name": "my-app"}', 'recorded: [', '{ seed: 1 }'])(
    'such as %j is refused and left alone',
    async (text) => {
      const record = folder({ 'r.yaml': text })('r.yaml');
      const { baseUrl } = await emulator();
      await expect(emulator({ upstream: baseUrl, record })).rejects.toThrow('was left as it is');
      expect(readFileSync(record, 'utf8')).toBe(text);
    },
  );

  test('keeps what is saved in it during the run', async () => {
    const { front, path, entries } = await recording();
    await check(front);
    writeFileSync(path, `recorded:\n  - ${old}\n`);
    await check(front, DENIED);
    expect(entries()).toMatchObject([OLD, VIEW, { subject: 'user:eve' }]);
  });

  test('is written through a symbolic link', async () => {
    const path = folder({ 'real.yaml': '' });
    symlinkSync(path('real.yaml'), path('link.yaml'));
    await check(
      await emulator({ upstream: (await emulator()).baseUrl, record: path('link.yaml') }),
    );
    expect(lstatSync(path('link.yaml')).isSymbolicLink()).toBe(true);
    expect(loadPolicyFile(path('real.yaml')).policy.written.recorded).toEqual([VIEW]);
  });
});

test('a save that fails is a warning, and is made up for later', async () => {
  const { front, path, entries } = await recording();
  writeFileSync(path, 'recorded: [');
  expect(await outcome(front, GRANTED)).toBe('granted');
  expect(await lastWarnings(front)).toEqual(['recording-not-saved']);
  rmSync(path);
  await front.close();
  expect(entries()).toEqual([VIEW]);
});

test('after a kill, the file holds every check that was answered', async () => {
  const path = folder()('r.yaml');
  const front = await serve([
    '--upstream',
    (await emulator()).baseUrl,
    '--record',
    path,
    '--quiet',
  ]);
  const answered = [];
  const asking = Array.from({ length: 4 }, async (_, worker) => {
    for (let i = 0; i < 50; i += 1) {
      await check(front, { ...GRANTED, resource: `item:${worker}.${i}` });
      if (answered.push(`item:${worker}.${i}`) === 30) front.child.kill('SIGKILL');
    }
  });
  await Promise.allSettled([...asking, front.ended]);
  const resources = loadPolicyFile(path).policy.written.recorded.map(({ resource }) => resource);
  expect(answered.length).toBeGreaterThanOrEqual(30);
  expect(resources).toEqual(expect.arrayContaining(answered));
});

test('there is nothing to record without an upstream', async () => {
  await expect(emulator({ record: folder()('r.yaml') })).rejects.toThrow('record needs upstream');
});
