import { HTTP } from '@cerbos/http';
import { expect, test } from 'vitest';
import { documents, lastEntry } from '../documents.js';
import { emulator, send } from '../emulator.js';
import {
  asking,
  check,
  doc,
  entry,
  MALFORMED,
  OTHER_ROUTES,
  principal,
  WELL_FORMED,
} from './requests.js';

test('the SDK gets verdicts from the emulator and from a sandbox, and step-up is no grant', async () => {
  const root = await documents('cerbos');
  for (const pdp of [root, await root.createSandbox()]) {
    const cerbos = new HTTP(pdp.baseUrl);
    const resource = { ...doc(1), policyVersion: 'v2', scope: 'acme' };
    expect(await cerbos.isAllowed({ principal, resource, action: 'edit' })).toBe(true);
    const asked = asking(entry(2, 'view', 'edit'), entry(1, 'publish'));
    const { results } = await cerbos.checkResources(asked);
    expect(results.map((result) => result.allowedActions())).toEqual([['view'], []]);
    const { dialect, items } = await lastEntry(pdp);
    expect(dialect).toBe('cerbos');
    expect(items.map(({ query, outcome }) => [query.subject, query.resource, outcome])).toEqual([
      ['user:ada', 'doc:2', 'granted'],
      ['user:ada', 'doc:2', 'denied'],
      ['user:ada', 'doc:1', 'step-up'],
    ]);
    expect((await cerbos.serverInfo()).version).toBe('0.51.0');
    expect(await cerbos.checkHealth()).toEqual({ status: 'SERVING' });
  }
});

test('the answer has the request id, the results in order and a call id', async () => {
  const body = { ...asking(entry(3, 'edit'), entry(2, 'edit')), request_id: 'r1' };
  expect((await check(await documents('cerbos'), body)).json).toEqual({
    requestId: 'r1',
    results: [
      { resource: doc(3), actions: { edit: 'EFFECT_ALLOW' } },
      { resource: doc(2), actions: { edit: 'EFFECT_DENY' } },
    ],
    cerbosCallId: expect.stringMatching(/^\w{26}$/),
  });
});

test('rules see roles, attributes, the scope, and a kind that has a colon', async () => {
  const tests = [
    '"admin" in subject.properties.roles',
    'subject.properties.team == resource.properties.team',
    'resource.type == "album:object" && resource.id == "1"',
    'context.resourceScope == "acme"',
  ];
  const rules = [{ permissions: ['view'], resource: 'album:object:*', if: tests.join(' && ') }];
  const cerbos = new HTTP((await emulator({ policy: { rules } })).url);
  const resource = { kind: 'album:object', id: '1', attr: { team: 'a' }, scope: 'acme' };
  const mayView = (roles, attr) =>
    cerbos.isAllowed({ principal: { id: 'ada', roles, attr }, resource, action: 'view' });
  expect(await mayView(['admin'], { team: 'a' })).toBe(true);
  expect(await mayView(['admin'], { team: 'b' })).toBe(false);
  expect(await mayView(['user'], { team: 'a', roles: ['admin'] })).toBe(false);
});

test('a request is taken or refused as by Cerbos', async () => {
  const pdp = await documents('cerbos');
  for (const body of WELL_FORMED)
    expect([body, (await check(pdp, body)).status]).toEqual([body, 200]);
  for (const body of MALFORMED) {
    const { status, json } = await check(pdp, body);
    expect([body, status, json]).toEqual([body, 400, { code: 3, message: expect.any(String) }]);
  }
  for (const [method, path, status, code] of OTHER_ROUTES) {
    expect(await send(method, pdp.url + path), path).toMatchObject({ status, json: { code } });
  }
});
