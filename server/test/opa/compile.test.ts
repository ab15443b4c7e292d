import { OPAClient } from '@open-policy-agent/opa';
import { describe, expect, test } from 'vitest';
import { documents, lastEntry, OWN_AND_RELAYED } from '../documents.js';
import { emulator, send } from '../emulator.js';

const unknowns = ['input.docs'];
const inputOf = (action) => ({ user: 'ada', action });
const compile = async (pdp, action, more = {}) =>
  send('POST', `${pdp.url}/v1/compile`, {
    query: 'data.authz["allow"] == true',
    input: inputOf(action),
    unknowns,
    ...more,
  });
const filters = (pdp, action, options) =>
  new OPAClient(pdp.url).getFilters('docs/include', inputOf(action), { unknowns, ...options });

describe.each(OWN_AND_RELAYED)('in %s answer', (_, start) => {
  test('a compile is always, never or a list of ids, and is journalled as a check', async () => {
    const pdp = await start('opa');
    expect((await compile(pdp, 'view')).json).toEqual({ result: { queries: [[]] } });
    expect(await lastEntry(pdp)).toMatchObject({
      route: 'check',
      outcome: 'granted',
      query: { subject: 'user:ada', properties: { action: { opaPath: 'authz/allow' } } },
    });
    expect((await compile(pdp, 'fly')).json).toEqual({ result: {} });
    expect((await lastEntry(pdp)).outcome).toBe('denied');
    const { queries } = (await compile(pdp, 'edit')).json.result;
    const words = ({ value }) => (Array.isArray(value) ? value.map(words).join('.') : value);
    expect(queries.map(([{ terms }]) => terms.map(words).join(' '))).toEqual([
      'eq input.docs.id 1',
      'eq input.docs.id 3',
    ]);
  });

  test('the SDK gets filters as SQL and for Prisma', async () => {
    const pdp = await start('opa');
    expect((await filters(pdp, 'view', { target: 'mysql' })).query).toBe('');
    const tableMappings = { docs: { $self: 'd', id: 'key' } };
    expect((await filters(pdp, 'edit', { target: 'postgresql', tableMappings })).query).toBe(
      "WHERE d.key IN (E'1', E'3')",
    );
    expect((await filters(pdp, 'edit', { ucastPrisma: { primary: 'docs' } })).query).toEqual({
      OR: [{ id: { equals: '1' } }, { id: { equals: '3' } }],
    });
    const several = { unknowns, targets: ['sqlite', 'ucastLinq'] };
    expect(await new OPAClient(pdp.url).getMultipleFilters('d', inputOf('view'), several)).toEqual({
      sqlite: { query: '' },
      ucast: { query: {} },
    });
    await expect(filters(pdp, 'fly', { target: 'mysql' })).rejects.toThrow('No result');
  });

  test('deny makes it never, and a fault that would leave a filter does not apply', async () => {
    const pdp = await start('opa');
    const under = async (fault, target) => {
      await pdp.setFaults([{ fault }]);
      const body = { input: inputOf('view'), unknowns };
      const accept = `application/vnd.opa.${target}+json`;
      const sent = target
        ? send('POST', `${pdp.url}/v1/compile/d`, body, { accept })
        : compile(pdp, 'view');
      return [(await sent).json, (await lastEntry(pdp)).fault];
    };
    expect(await under('deny')).toEqual([{ result: {} }, 'deny']);
    expect(await under('allowed-null')).toEqual([{ result: { queries: null } }, 'allowed-null']);
    expect(await under('deny', 'sql.mysql')).toEqual([{}, 'deny']);
    expect(await under('allowed-object', 'ucast.all')).toEqual([{ result: { query: {} } }, null]);
  });
});

const results = [
  { path: 'portal/*', granted: 'ALLOW', denied: 'DENY' },
  { path: 'gate/*', granted: false, denied: true },
  { path: 'fence/state', granted: { blocked: false }, denied: { blocked: true } },
  { path: 'app*', granted: { allow: true }, denied: { allow: false } },
  { path: 'list/violations', granted: [], denied: ['suspended'] },
];
const SHAPED = { rules: [{ permissions: ['view'] }], opa: { results } };

test('a compile on the path of a rule that is false on a grant is never', async () => {
  const { url } = await emulator({ policy: SHAPED });
  const filterOf = (path) =>
    new OPAClient(url).getFilters(path, inputOf('view'), { unknowns, target: 'mysql' });
  expect((await filterOf('app/allow')).query).toBe('');
  await expect(filterOf('gate/blocked')).rejects.toThrow('No result');
});

test.each([
  ['data.authz.allow', true],
  [' data.authz.allow=true\n', true],
  ['true == data.authz.allow', true],
  ['data.authz.allow != false', true],
  ['data.portal.open == "ALLOW"', true],
  ['not data.gate.blocked', true],
  ['data.gate.blocked == false', true],
  ['data.fence.state.blocked == false', true],
  ['data.app.allow == true', true],
  ['count(data.list.violations) == 0', true],
  ['count(data.list.violations)', false],
  ['count(data.list.violations) != 0', false],
  ['data.fence.state.blocked == true', false],
  ['data.fence.state.other', false],
  ['data.authz.allow == false', false],
  ['data.authz.allow != true', false],
  ['not data.authz.allow', false],
  ['data.authz.allow == "true"', false],
  ['data.portal.open', false],
  ['data.gate.blocked', false],
  ['data.authz.allow == true; input.user == "bo"', false],
  ['false; data.authz.allow', false],
  ['data.authz.allow ==', false],
  ['input.docs == true', false],
])('the query %j asks for a grant: %s, and any other is never', async (query, isGrant) => {
  const pdp = await emulator({ policy: SHAPED });
  const { json } = await compile(pdp, 'view', { query });
  expect(json.result).toEqual(isGrant ? { queries: [[]] } : {});
  const { outcome, warnings } = await lastEntry(pdp);
  expect(outcome).toBe(isGrant ? 'granted' : 'denied');
  expect(warnings.some(({ kind }) => kind === 'unread-query')).toBe(!isGrant);
});

test('an id cannot break out of its SQL string', async () => {
  const grants = [{ subject: 'user:ada', permission: 'view', resource: "doc:a'\\" }];
  const pdp = await emulator({ policy: { grants } });
  const found = [];
  for (const target of ['postgresql', 'mysql', 'sqlite']) {
    found.push((await filters(pdp, 'view', { target })).query.slice('WHERE docs.id IN '.length));
  }
  expect(found).toEqual([String.raw`(E'a\'\\')`, String.raw`('a''\\')`, String.raw`('a''\')`]);
});

test.each([
  { query: undefined },
  { query: 7 },
  { unknowns: 'input' },
  { unknowns: ['1 +'] },
  { options: [] },
])('a compile with %j is refused', async (fields) => {
  const { status, json } = await compile(await documents('opa'), 'view', fields);
  expect([status, json.code]).toEqual([400, 'invalid_parameter']);
});
