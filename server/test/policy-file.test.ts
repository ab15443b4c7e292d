import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { loadPolicy } from '../src/policy/load-policy.js';
import { loadPolicyFile } from '../src/policy/policy-file.js';
import { serve } from './command-line.js';
import { check, GRANTED, outcome, post, SHOP } from './emulator.js';
import { folder } from './files.js';

const shop = `${readFileSync(SHOP, 'utf8')}  - { subject: user:zoë, relation: owner, object: item:🌱 }\n`;
const read = (content) => loadPolicyFile(folder({ 'pdp.yaml': content })('pdp.yaml')).policy;
const load = (text) => loadPolicy(parseYaml(text, 'pdp.yaml'));

function mistakes(text) {
  try {
    load(text);
  } catch (error) {
    return error.message.split('\n');
  }
  return [];
}

describe('the same policy', () => {
  const { written } = load(shop);
  test.each(
    Object.entries({
      'with a byte-order mark': `\ufeff${shop}`,
      'with CRLF': shop.replaceAll('\n', '\r\n'),
      'with CR': shop.replaceAll('\n', '\r'),
      'in UTF-16LE': Buffer.from(`\ufeff${shop}`, 'utf16le'),
      'in UTF-16BE': Buffer.from(`\ufeff${shop}`, 'utf16le').swap16(),
      'in UTF-16 without a mark': Buffer.from(shop, 'utf16le'),
      'between document markers': `---\n${shop}...\n`,
      'as JSON': JSON.stringify(written),
      'as JSON indented with tabs': JSON.stringify(written, null, '\t'),
    }),
  )('is read %s', (_name, content) => {
    expect(read(content).written).toEqual(written);
  });
});

test('a legacy code page is refused with its line, not guessed', () => {
  expect(() => read(Buffer.from('grants:\n  - subject: user:zoë', 'latin1'))).toThrow(
    /:2 {2}not valid UTF-8/,
  );
});

test('anchors, merge keys, empty entries and unquoted dates are read as written', () => {
  const { written } = load(`
x-ada: &ada { subject: user:ada, permission: other, validFrom: 2020-01-01 }
organizations: { 007: , no: , true: , 1.0: }
permissions:
  p:
relations:
grants:
  - { <<: *ada, permission: p }
`);
  expect(Object.keys(written.organizations)).toEqual(['007', 'no', 'true', '1.0']);
  expect(written.grants).toEqual([
    { subject: 'user:ada', permission: 'p', validFrom: '2020-01-01' },
  ]);
  expect(read('# nothing yet\n').written).toEqual({});
});

test('names such as __proto__ are ordinary data', () => {
  const policy = load(`
organizations: { __proto__: { policyVersion: 4 } }
permissions: { __proto__: { requiresStepUp: true }, constructor: {} }
roles: { __proto__: { permissions: [constructor] } }
grants: [{ subject: user:ada, role: __proto__ }]`);
  expect([...policy.versions]).toEqual([['__proto__', 4]]);
  expect(policy.permissions.get('__proto__').requiredAal).toBe('aal2');
  expect(policy.grants.lookUp('user:ada', 'constructor', {})).toHaveLength(1);
  expect(mistakes('grants: [{ subject: user:ada, role: constructor }]')[0]).toContain(
    'unknown role',
  );
  expect(mistakes('__proto__: { grants: [] }')[0]).toContain('unknown key "__proto__"');
});

test('all mistakes are reported at once, each with its place and the right name', () => {
  expect(
    mistakes(`permissions:
  shop:item.delete: { requireStepUp: true }
  shop:item.view: {}
  shop:item.view: {}
roles:
  clerk: {}
grants:
  - { subject: user:ada, role: clerk, efect: deny }
  - { subject: ada, role: clerc, effect: Deny }
  - subject: user:bo
    permission: shop:item.view
    organization: 42
    when: { amount: { "=<": 5 } }
    validUntil: 2026-02-30
faults:
  - { fault: rest, latency: fast }
`),
  ).toEqual([
    'pdp.yaml:4:3  permissions: duplicate key "shop:item.view". Keep one, or merge the two.',
    'pdp.yaml:2:23  permissions."shop:item.delete": unknown key "requireStepUp". Did you mean "requiresStepUp"?',
    'pdp.yaml:8:39  grants[0]: unknown key "efect". Did you mean "effect"?',
    'pdp.yaml:9:16  grants[1].subject: expected a reference such as "user:ada", got "ada".',
    'pdp.yaml:9:27  grants[1].role: unknown role "clerc". Did you mean "clerk"?',
    'pdp.yaml:9:42  grants[1].effect: unknown value "Deny". Did you mean "deny"?',
    'pdp.yaml:12:19  grants[2].organization: expected a non-empty string, got 42. Put it in quotes.',
    expect.stringMatching(/^pdp.yaml:13:23 {2}grants\[2\].when.amount: unknown operator "=<"/),
    'pdp.yaml:14:17  grants[2].validUntil: expected a date such as 2026-01-31 or 2026-01-31T09:00:00Z, got "2026-02-30".',
    'pdp.yaml:16:14  faults[0].fault: unknown fault "rest". Did you mean "reset"? "pdpkit faults" lists them all.',
    'pdp.yaml:16:29  faults[0].latency: expected a duration such as 200ms, 2s or 5m, got "fast".',
  ]);
});

const grant = (rest) => `grants:\n  - { subject: user:a, permission: p, ${rest} }`;

test.each([
  [grant('effect: '), /:2:39 .*effect: expected "permit" or "deny", got nothing/],
  [grant('resource: '), /resource: expected a non-empty string, got nothing/],
  [grant('role: r'), /either "role" or "permission", got both/],
  [grant('when: { a: 5 }'), /when.a: expected an operator and a value/],
  [grant('when: { a: {} }'), /when.a: expected an operator and a value/],
  [grant('when: { a: { in: eu } }'), /in: expected a list/],
  [grant('when: { a: { "<": "1,000" } }'), /expected a number, got "1,000"/],
  [grant('when: { a: { "=": .nan } }'), /cannot be compared exactly/],
  [grant('when: { a: { in: [1234567890123456789] } }'), /cannot be compared exactly/],
  [grant('when: { a: { "==": } }'), /:2:\d+ {2}this operator has no value/],
  [grant('when: { a: { >=: 5 } }'), /Put the operator in quotes: ">="/],
  [grant('when: { a: { !=: 5 } }'), /Put the operator in quotes: "!="/],
  [grant('validFrom: 01/02/2026'), /expected a date/],
  ['grants:\n  - permission: p', /:2:5 .*missing key "subject"/],
  ['permissions: { p: { requiresStepUp: yes } }', /expected true or false, got "yes"/],
  ['permissions: { "a\\nb": { efect: 1 } }', /permissions."a\\nb": unknown key/],
  ['permissions: [p]', /expected a mapping of keys to values, got a list/],
  ['{"grants": [], "grants": []}', /:1:16 {2}duplicate key "grants"/],
  [
    'x-a: &a { efect: deny }\ngrants: [{ <<: *a, subject: user:a, permission: p }]',
    /:1:11 .*"efect"/,
  ],
  [
    'x-k: &k effect\ngrants: [{ subject: user:a, permission: p, effect: deny, *k : permit }]',
    /duplicate key "effect"/,
  ],
  ['grants: []\n---\ngrants: []', /:3:1 {2}a second YAML document/],
  ['grants:\n\t- a', /:2:\d+ {2}not valid YAML/],
  ['x-a: &a [*a]', /aliases expand/],
  ['stepUp: { code: 012345 }', /Put it in quotes/],
  [
    '{"permissions": { // dangerous\n "p": {"requiresStepUp": true}}}',
    /:1:19 {2}JSON has no comments/,
  ],
  ['{"roles": {"r": {"permissions": [/* all */ "p"]}}}', /JSON has no comments/],
  ['just text', /expected a mapping/],
  ['"\\e[31m": 1', /unknown key "\\u001b\[31m"/],
])('%j is refused', (text, message) => {
  expect(mistakes(text).join('\n')).toMatch(message);
});

test('a permission that is granted but not declared is only a warning', () => {
  expect(
    load('permissions: { shop:view: }\ngrants: [{ subject: user:a, permission: shop:veiw }]')
      .warnings,
  ).toEqual([
    'pdp.yaml:2:41  grants[0].permission: "shop:veiw" is not declared under "permissions". Did you mean "shop:view"?',
  ]);
});

test.each([
  ['user:ada ', 1],
  ['user: ada', 1],
  ['user:a\u200bda', 1],
  ['user:zoe\u0308', 1],
  ['user:zoë van dam', 0],
])('the name %j, which is matched exactly, gets %i warnings', (subject, count) => {
  const policy = { permissions: { p: {} }, grants: [{ subject, permission: 'p' }] };
  expect(load(JSON.stringify(policy)).warnings).toHaveLength(count);
});

describe('a production manifest', () => {
  const manifest = {
    schema: 'laravel-iam.manifest.v2',
    app: { key: 'shop', name: 'Shop', risk_level: 'low' },
    auth: { client_type: 'public' },
    permissions: [
      { key: 'view', risk: 'low' },
      { key: 'delete', requires_step_up: true },
    ],
    roles: [{ key: 'admin', permissions: ['view', 'delete'] }],
  };
  const open = (content, rest = '') =>
    loadPolicyFile(
      folder({ 'm.json': JSON.stringify(content), 'p.yaml': `manifests: [m.json]\n${rest}` })(
        'p.yaml',
      ),
    );

  test('declares APP:KEY, and the policy may add to a permission', () => {
    const rest =
      'permissions: { shop:delete: { relation: owner } }\ngrants: [{ subject: user:a, role: shop:admin }]';
    const { written } = open(manifest, rest).policy;
    expect(written.permissions).toEqual({
      'shop:view': {},
      'shop:delete': { requiresStepUp: true, relation: 'owner' },
    });
    expect(written.roles).toEqual({ 'shop:admin': { permissions: ['shop:view', 'shop:delete'] } });
  });

  test('has its mistakes reported in its own file', () => {
    expect(() => open({ ...manifest, app: { key: 'Shop' } })).toThrow(
      /m\.json:1:\d+ {2}app.key: expected a key/,
    );
    expect(() => open({ ...manifest, roles: [{ key: 7 }] })).toThrow('roles[0].key');
  });
});

test('while serving, a broken save keeps the last good policy and the next good one loads', async () => {
  const path = folder({ 'pdp.yaml': shop });
  const pdp = await serve([path('pdp.yaml')]);
  const version = async () =>
    (await check(pdp, { ...GRANTED, organization: 'acme' })).json.data.policy_version;
  const edit = { subject: { id: 'eve' }, permission: 'shop:item.edit', resource: 'item:1' };
  await post(pdp, 'relations', {
    subject: { id: 'eve' },
    relation: 'owner',
    object: { type: 'item', id: '1' },
  });

  writeFileSync(path('pdp.yaml'), shop.replace('effect:', 'efect:'));
  await pdp.printed(/pdp.yaml:\d+:\d+ .*Did you mean "effect"[^]*last good one/);
  expect([await outcome(pdp, GRANTED), await version()]).toEqual(['granted', 7]);

  rmSync(path('pdp.yaml'));
  await pdp.printed(/no such file/);

  writeFileSync(path('next'), shop.replace('user:ada, role', 'user:cy, role'));
  renameSync(path('next'), path('pdp.yaml'));
  await pdp.printed(/Reloaded/);
  expect([await outcome(pdp, GRANTED), await version()]).toEqual(['denied', 8]);
  expect(await outcome(pdp, edit)).toBe('granted');

  writeFileSync(path('pdp.yaml'), shop);
  await pdp.printed(/Reloaded[^]*Reloaded/);
  expect([await outcome(pdp, GRANTED), await version()]).toEqual(['granted', 9]);
});

test.each(['', '# nothing yet\n', '{}', 'grants:\n', '---\n'])(
  'the empty policy %j gets a warning',
  (text) => {
    expect(read(text).warnings).toEqual([
      expect.stringMatching(/pdp.yaml:\d+:\d+ {2}the policy is empty/),
    ]);
  },
);

describe('text that was pasted from a page', () => {
  test.each([
    ['grants:\u00a0[]', /^pdp.yaml:1:8 .*non-breaking space \(U\+00A0\)/],
    ['grants:\u00a0\n  - { subject: user:a, permission: p }', /^pdp.yaml:1:8 .*non-breaking/],
    ['grants\u00a0: []', /^pdp.yaml:1:7 .*non-breaking/],
    ['grants:\n  - subject: user:a\n    permission:\u00a0p', /^pdp.yaml:3:16 .*non-breaking/],
    ['grants:\n\u00a0\u00a0- subject: user:a', /^pdp.yaml:2:1 .*non-breaking/],
    [grant('effect:\u3000deny'), /^pdp.yaml:2:46 .*unusual space \(U\+3000\)/],
    [grant('effect: \u201cdeny\u201d'), /^pdp.yaml:2:47 .*curly quote/],
    ['```yaml\ngrants: []\n```\n', /^pdp.yaml:1:1 .*Markdown code fence/],
    ['grants: []\n```\n', /^pdp.yaml:2:1 .*Markdown code fence/],
    ['  ```json\n  {"grants": []}\n  ```\n', /^pdp.yaml:1:1 .*Markdown code fence/],
    ['~~~\ngrants: []\n~~~\n', /^pdp.yaml:1:1 .*Markdown code fence/],
  ])('%j is refused, with the cause first', (text, message) => {
    expect(mistakes(text)[0]).toMatch(message);
  });

  test('gets a warning where it silently changes the data, and none in quotes or comments', () => {
    expect(load('entities: { user:a: { role:\u00a0admin } }').warnings).toEqual([
      expect.stringContaining('non-breaking space'),
    ]);
    expect(
      load('# Note:\u00a0x\nentities: { user:a: { title: "Note:\u00a0x" } }').warnings,
    ).toEqual([]);
  });
});
