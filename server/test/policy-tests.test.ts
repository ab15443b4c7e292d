import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from './command-line.js';
import { control, emulator } from './emulator.js';
import { folder } from './files.js';

const POLICY = `permissions: { view: , delete: { requiresStepUp: true } }
grants:
  - { subject: user:ada, permission: delete }
  - { subject: user:cy, permission: view, effect: deny }
rules:
  - { name: owners, permissions: [edit], if: resource.properties.owner == subject.id }
  - { permissions: [view] }
`;
const TESTS = `tests:
  - { subject: ada, permission: delete, expect: step-up }
  - { subject: user:ada, permission: delete, aal: aal2, expect: granted }
  - { subject: bo, permission: edit, resource: doc:1, properties: { resource: { owner: bo } }, expect: granted }
`;

async function pdpkit(files, ...args) {
  const path = folder(files);
  return {
    ...(await run(args, { cwd: path('.') })),
    read: (name) => readFileSync(path(name), 'utf8'),
  };
}

test('passing tests exit 0, and the grants and rules that none reached are listed', async () => {
  expect(await pdpkit({ 'pdp.yaml': POLICY + TESTS }, 'test')).toMatchObject({
    code: 0,
    stderr: '',
    stdout: `No test reached these grants and rules:
  pdp.yaml:4:5  grants[1]: deny view for user:cy
  pdp.yaml:7:5  rules[1]: permit view

3 passed, 0 failed.
`,
  });
});

test('a failure shows its file, line and explanation, in the terminal and in JUnit', async () => {
  const more = `tests:
  - { subject: bo, permission: view, expect: granted }
  - { name: "<cy>\\e[2J", subject: cy, permission: view, expect: granted }
`;
  const files = { 'p.yaml': POLICY + TESTS, 'more.yaml': more };
  const { code, stdout, read } = await pdpkit(
    files,
    'test',
    'p.yaml',
    'more.yaml',
    '--junit',
    'out/j.xml',
  );
  expect(code).toBe(1);
  expect(stdout).toBe(`FAIL  more.yaml:3:5  tests[1]: <cy>\\u001b[2J: expected granted, got denied.
        Denied by grants[1] (permission view): a deny wins over every permit.

4 passed, 1 failed.
`);
  expect(read('out/j.xml')).toMatch(
    /tests="5" failures="1"[^]*<failure [^>]*more.yaml:3:5 .*&#60;cy/,
  );
});

test('a recording shows where the policy has drifted', async () => {
  const recording = `recorded:
  - { subject: user:bo, permission: view, expect: granted }
  - { subject: user:eve, permission: view, expect: denied }
`;
  const { code, stdout } = await pdpkit(
    { 'p.yaml': POLICY, 'r.yaml': recording },
    'test',
    'p.yaml',
    'r.yaml',
  );
  expect(code).toBe(1);
  expect(stdout).toContain(
    'r.yaml:3:5  recorded[1]: user:eve view: recorded as denied, but the policy says granted.',
  );
});

test.each([
  ['no tests', ['p.yaml'], /has no "tests"/],
  ['a recording compared with itself', ['r.yaml', './r.yaml'], /has no "tests"/],
  ['a further file without tests', ['t.yaml', 'p.yaml'], /p.yaml has nothing under "tests"/],
  ['a mistake in a test', ['p.yaml', 'bad.yaml'], /bad.yaml:1:\d+ .*Did you mean "granted"/],
  ['no policy', [], /There is no .\/pdp.yaml/],
  ['a report that names an input', ['t.yaml', '--junit', 't.yaml'], /would overwrite/],
])('%s is exit 2', async (_name, args, message) => {
  const files = {
    'p.yaml': POLICY,
    't.yaml': TESTS,
    'r.yaml': 'recorded: [{ subject: a, permission: p, expect: granted }]',
    'bad.yaml': 'tests: [{ subject: a, permission: p, expect: grant }]',
  };
  const { code, stderr, read } = await pdpkit(files, 'test', ...args);
  expect([code, stderr, read('t.yaml')]).toEqual([2, expect.stringMatching(message), TESTS]);
});

test('a test that passes only because its permission is misspelt gets a warning', async () => {
  const tests = 'tests: [{ subject: bo, permission: delte, expect: denied }]';
  const { stderr } = await pdpkit({ 'pdp.yaml': POLICY + tests }, 'test');
  expect(stderr).toMatch(/pdp.yaml:8:9 .*nothing in the policy names "delte"/);
});

test('check takes properties, and names a mistake in them', async () => {
  const check = (json) =>
    pdpkit({ 'pdp.yaml': POLICY }, 'check', 'bo', 'edit', 'doc:1', '--properties', json);
  expect(await check('{"resource":{"owner":"bo"}}')).toMatchObject({
    code: 0,
    stdout: 'granted\n  Permitted by rules[0] (owners).\n',
    stderr: '',
  });
  expect(await check('{"owner":"bo"}')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--properties: unknown key "owner"'),
  });
});

test('the playground and the grid take properties', async () => {
  const rules = [{ permissions: ['edit'], if: 'resource.properties.owner == subject.id' }];
  const pdp = await emulator({
    policy: { entities: { 'user:ada': {}, 'user:bo': {}, 'doc:1': {} }, rules },
  });
  const given = { resource: 'doc:1', properties: { resource: { owner: 'bo' } } };
  const evaluation = await control(pdp, 'POST', '/evaluate', {
    subject: 'bo',
    permission: 'edit',
    ...given,
  });
  expect(evaluation.json).toMatchObject({ outcome: 'granted', warnings: [] });
  expect((await control(pdp, 'POST', '/grid', given)).json).toMatchObject({
    subjects: { names: ['user:ada', 'user:bo'] },
    outcomes: [['denied'], ['granted']],
  });
});
