import { Value } from '@sinclair/typebox/value';
import { expect, test } from 'vitest';
import { ManifestResponse } from '#contracts/schemas/laravel.js';
import { loadPolicyFile } from '../src/policy/policy-file.js';
import { asSdk, emulator, post, warningKinds } from './emulator.js';
import { folder } from './files.js';

const app = { key: 'shop', name: 'Shop', type: 'spa', risk_level: 'low' };
const valid = {
  schema: 'laravel-iam.manifest.v2',
  app,
  auth: {
    client_type: 'public',
    redirect_uris: ['https://shop.test/cb', 'http://localhost:3000/cb', 'http://[::1]/cb'],
  },
  permissions: [{ key: 'view', risk: 'critical' }],
  roles: [{ key: 'clerk', permissions: ['view'] }],
};

function open(manifest) {
  const path = folder({
    'm.json': JSON.stringify(manifest, null, 2),
    'p.yaml': 'manifests: [m.json]',
  });
  return loadPolicyFile(path('p.yaml')).policy;
}

const submit = (pdp, body, headers = asSdk()) =>
  post(pdp, 'applications/shop/manifests', body, headers);
const redirectingTo = (uri) => ({ auth: { redirect_uris: [uri] } });

test.each([
  [{ app: { key: 'shop' } }, 'app.name is required'],
  [{ app: { ...app, type: 'desktop' } }, 'app.type'],
  [{ app: { ...app, risk_level: 'none' } }, 'app.risk_level'],
  [{ permissions: [{ key: 'view', risk: 3 }] }, 'permissions[0].risk'],
  [{ auth: { client_type: 'native' } }, 'auth.client_type'],
  [redirectingTo('https://*.shop.test/cb'), 'wildcard'],
  [redirectingTo('http://localhost.shop.test/cb'), 'neither https'],
  [redirectingTo('shop://localhost/cb'), 'neither https'],
  [{ permissions: [{ key: 'view' }, { key: 'view' }] }, 'declared twice'],
  [{ roles: [{ key: 'clerk', permissions: ['edit'] }] }, '"edit" is not declared'],
])(
  'a manifest with %j opens with a located warning, and is rejected when submitted',
  async (fields, message) => {
    const manifest = { ...valid, ...fields };
    const [warning] = open(manifest).warnings;
    expect(warning).toMatch(/m\.json:\d+:\d+ .*Production refuses/);
    expect(warning).toContain(message);
    expect(await submit(await emulator(), manifest)).toMatchObject({
      status: 201,
      json: { data: { status: 'rejected', validation_errors: [expect.stringContaining(message)] } },
    });
  },
);

test.each([
  {},
  { permissions: [{ key: 'view', requires_step_up: null }] },
  { roles: null },
  { roles: [{ key: 'clerk' }, { key: 'clerk', permissions: ['view'] }] },
])('a manifest with %j is valid', async (fields) => {
  const manifest = { ...valid, ...fields };
  expect(open(manifest).warnings).toEqual([]);
  expect((await submit(await emulator(), manifest)).json.data.status).toBe('validated');
});

test('a repeated permission needs step-up if either entry does', () => {
  const permissions = [{ key: 'view', requires_step_up: true }, { key: 'view' }];
  expect(open({ ...valid, permissions }).permissions.get('shop:view').requiredAal).toBe('aal2');
});

test("a submission may be wrapped, is numbered, and takes the token's organization", async () => {
  const pdp = await emulator({ production: true });
  await submit(pdp, valid);
  const token = await pdp.mintToken({ subject: 'user:ada', organization: 'acme' });
  const { json } = await submit(pdp, { manifest: valid }, asSdk(token));
  expect(Value.Check(ManifestResponse, json)).toBe(true);
  expect(json.data).toEqual({
    id: expect.any(String),
    application_key: 'shop',
    version: 2,
    status: 'validated',
    requires_approval: false,
    organization_id: 'acme',
    validation_errors: [],
  });
});

test.each([
  {},
  { ...valid, permissions: 'all', auth: 7 },
  { ...valid, app: { ...app, key: 'blog' } },
])('the submission %j is rejected, with a warning', async (body) => {
  const pdp = await emulator();
  expect((await submit(pdp, body)).json.data.status).toBe('rejected');
  expect(await warningKinds(pdp)).toEqual(['rejected-manifest']);
});

test('a verified caller needs iam:manifests.submit', async () => {
  const grants = [{ subject: 'user:ada', permission: 'iam:manifests.submit' }];
  const pdp = await emulator({ policy: { grants }, verifyTokens: true });
  const statusOf = async (subject) =>
    (await submit(pdp, valid, asSdk(await pdp.mintToken({ subject })))).status;
  expect([await statusOf('user:ada'), await statusOf('user:bo')]).toEqual([201, 403]);
});
