// Ways in which a query could reach the PDP as another question, and so slip past a deny.
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import {
  IamClient,
  useCan,
  useDelegatedPermission,
  usePermission,
  usePermissions,
} from '../../src/index.js';
import { ADA } from '../rigs/doubles.js';
import { emulator, PATIENT_MS } from '../rigs/emulator.js';
import { mountHook } from '../rigs/stage.js';

const permit = (subject, permission = 'edit') => ({ subject, permission });
const denial = (scope) => ({ ...permit('user:ada'), effect: 'deny', ...scope });
const sandbox = emulator({
  policy: {
    permissions: { edit: {}, delete: { requiresStepUp: true } },
    agents: { planner: {}, idle: {} },
    grants: [
      permit('user:ada'),
      permit('agent:planner'),
      permit('user:ada', 'delete'),
      permit('service:ada', 'delete'),
      denial({ resource: 'item:7' }),
      denial({ organization: 'acme' }),
      denial({ when: { amount: { '>': 500 } } }),
    ],
  },
});
const EDIT = { subject: ADA, permission: 'edit' };
const PLANNER = ['agent:planner'];

function withGetters(fields) {
  class Model {
    save() {}
  }
  for (const [name, value] of Object.entries(fields)) {
    Object.defineProperty(Model.prototype, name, { get: () => value });
  }
  return new (class extends Model {})();
}

const HIDINGS = {
  'getters of a class': withGetters,
  'inherited values': (fields) => Object.create(fields),
  'values that are not enumerable': (fields) =>
    Object.defineProperties(
      {},
      Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, { value }])),
    ),
};

test.each([undefined, null, '', ' '])('a resource whose type is %j is invalid', async (type) => {
  const { client, errors, requests } = await sandbox();
  expect(await client.can({ ...EDIT, resource: { type, id: '7' } })).toBe(false);
  expect(errors).toMatchObject([{ reason: 'invalid-query' }]);
  expect(await requests()).toEqual([]);
});

describe.each(Object.entries(HIDINGS))('with %s', (_name, hide) => {
  const scopes = (isDenied) => [
    { resource: hide({ type: 'item', id: isDenied ? '7' : '8' }) },
    { context: hide({ amount: isDenied ? 501 : 500 }) },
    { organization: isDenied ? 'acme' : 'globex' },
  ];

  test.each([true, false])('the client sends what was meant, denied: %s', async (isDenied) => {
    const { client, errors } = await sandbox();
    for (const scope of scopes(isDenied)) {
      expect(await client.can(hide({ ...EDIT, subject: hide(ADA), ...scope }))).toBe(!isDenied);
      expect(await client.canDelegated(hide(ADA), PLANNER, 'edit', hide(scope))).toBe(!isDenied);
    }
    expect(errors).toEqual([]);
  });

  test.each(['denied', 'granted'])('every hook sends what was meant: %s', async (shape) => {
    const { client } = await sandbox();
    for (const scope of scopes(shape === 'denied')) {
      for (const use of [
        () => useCan(hide({ ...EDIT, ...scope })),
        () => usePermission('edit', scope.resource, hide(scope)),
        () => usePermissions([hide({ permission: 'edit', ...scope })]),
        () => useDelegatedPermission(PLANNER, 'edit', scope.resource, hide(scope)),
      ]) {
        expect(await mountHook(use, { client, subject: ADA }).settled()).toBe(shape);
      }
    }
  });
});

test('a context is read at every depth and from any realm, without its methods', async () => {
  const { client, requests } = await sandbox();
  const order = runInNewContext('new (class { get total() { return 3; } pay() {} })()');
  await client.check({ ...EDIT, context: { orders: [order, order] } });
  expect((await requests())[0].query.context).toEqual({ orders: [{ total: 3 }, { total: 3 }] });
});

test.each([
  ['throws', () => JSON.parse('{')],
  ['gives a Map', () => new Map()],
  ['leads back to its object', (self) => self],
  ['makes a new object for ever', (self) => new self.constructor()],
])('a getter in the context that %s makes the query invalid', async (_name, read) => {
  const { client, errors } = await sandbox();
  class Facts {
    get amount() {
      return read(this);
    }
  }
  expect(await client.can({ ...EDIT, context: new Facts() })).toBe(false);
  expect(errors).toMatchObject([{ reason: 'invalid-query' }]);
});

test("a resource's other getters are not run, and its toJSON is respected", async () => {
  const { client } = await sandbox();
  class Item {
    type = 'item';
    id = '8';
    get owner() {
      throw new Error('not loaded');
    }
  }
  class Archived extends Item {
    toJSON() {
      return 'item:7';
    }
  }
  expect(await client.can({ ...EDIT, resource: new Item() })).toBe(true);
  expect(await client.can({ ...EDIT, resource: new Archived() })).toBe(false);
});

describe('a subclass that overrides check', () => {
  async function overriding(check) {
    const { pdp, errors } = await sandbox();
    class Subclass extends IamClient {
      override check(query) {
        return check(query, (changed) => super.check(changed), this);
      }
    }
    const onError = (error) => errors.push(error);
    return {
      client: new Subclass({ baseUrl: pdp.baseUrl, timeoutMs: PATIENT_MS, onError }),
      errors,
    };
  }

  test.each([
    ['acme', 'denied'],
    ['globex', 'granted'],
  ])('adds the organization %s to delegated checks too', async (organization, shape) => {
    const { client } = await overriding(async (query, check) => ({
      ...(await check({ ...query, organization })),
    }));
    expect(await client.canDelegated(ADA, PLANNER, 'edit')).toBe(shape === 'granted');
    const use = () => useDelegatedPermission(PLANNER, 'edit');
    expect(await mountHook(use, { client, subject: ADA }).settled()).toBe(shape);
  });

  test.each([
    ['drops the actors', ({ subject, permission }, check) => check({ subject, permission })],
    ['replaces the actors', (query, check) => check({ ...query, actors: PLANNER })],
    ['grants by itself', async () => ({ allowed: true })],
  ])("and %s cannot give an agent the subject's rights", async (_name, check) => {
    const { client, errors } = await overriding(check);
    expect(await client.canDelegated(ADA, ['agent:idle'], 'edit')).toBe(false);
    expect(errors.map(({ message }) => message)).toEqual([expect.stringMatching('actors')]);
  });

  test('and drops one of two actors gives no grant', async () => {
    const { client } = await overriding((query, check) => check({ ...query, actors: PLANNER }));
    expect(await client.canDelegated(ADA, [...PLANNER, 'agent:idle'], 'edit')).toBe(false);
  });

  test('may turn every check into a delegated one', async () => {
    const { client } = await overriding((query, _check, self) =>
      self.checkDelegated(query.subject, PLANNER, query.permission, query),
    );
    expect(await client.can(EDIT)).toBe(true);
    expect(await client.can({ ...EDIT, organization: 'acme' })).toBe(false);
  });
});

test.each([
  [null, 'step-up'],
  [undefined, 'step-up'],
  [{ id: 'bo' }, 'step-up'],
  [{ type: 'service', id: 'ada' }, 'step-up'],
  [{ type: 'user', id: 'ada' }, 'granted'],
])("with the level of a provider for %j, ada's useCan is %s", async (subject, shape) => {
  const { client } = await sandbox();
  const use = () => useCan({ subject: ADA, permission: 'delete' });
  expect(await mountHook(use, { client, subject, currentAal: 'aal2' }).settled()).toBe(shape);
});
