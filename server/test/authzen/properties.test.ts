import fc from 'fast-check';
import { expect, test } from 'vitest';
import { access, record, records, user } from './requests.js';

const USERS = ['ada', 'bo', 'cy'];
const RECORD_IDS = ['1', '2', '3', '4'];
const ACTIONS = ['read', 'edit', 'share'];
const RUNS = { seed: 7, numRuns: 60 };

const one = (values) => fc.constantFrom(...values);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const subject = one(USERS.map((id) => `user:${id}`));
const object = one(RECORD_IDS.map((id) => `record:${id}`));
const effect = one(['permit', 'permit', 'permit', 'deny']);
const owned = fc.record({ owner: one(USERS) });

const policy = fc.record({
  permissions: fc.record({
    read: fc.constant({ relation: 'viewer' }),
    edit: fc.constant({}),
    share: fc.record({ requiresStepUp: fc.boolean() }),
  }),
  entities: fc.record({
    ...Object.fromEntries(USERS.map((id) => [`user:${id}`, fc.record({ isAdmin: fc.boolean() })])),
    ...Object.fromEntries(RECORD_IDS.map((id) => [`record:${id}`, owned])),
  }),
  grants: fc.array(
    fc.record({ subject, permission: one(ACTIONS), resource: maybe(object), effect }),
    { maxLength: 4 },
  ),
  relations: fc.array(fc.record({ subject, relation: fc.constant('viewer'), object }), {
    maxLength: 3,
  }),
  rules: fc.array(
    fc.record({
      permissions: fc.array(one([...ACTIONS, '*']), { minLength: 1, maxLength: 2 }),
      if: one([
        'resource.properties.owner == subject.id',
        'subject.properties.isAdmin',
        'context.late',
      ]),
      effect,
    }),
    { maxLength: 3 },
  ),
});

const request = fc.record({
  subject: one(USERS).map(user),
  action: fc.record({ name: one(ACTIONS) }),
  // Few ids, so that two items often share one and differ in properties.
  resource: fc
    .tuple(one(['1', '2']), maybe(owned))
    .map(([id, properties]) => record(id, properties)),
  context: fc.record({ acr: one(['aal1', 'aal2']), late: fc.boolean() }),
});

async function allPages(pdp, searched, body, limit) {
  const found = [];
  let page = { limit };
  do {
    const { json } = await access(pdp, `search/${searched}`, { ...body, page });
    expect(json.results.length).toBeLessThanOrEqual(limit);
    found.push(...json.results);
    page = { token: json.page.next_token };
  } while (page.token !== '');
  return found;
}

test('a search gives exactly the candidates that single evaluations grant', async () => {
  const pdp = await records();
  const candidates = {
    subject: USERS.map(user),
    resource: RECORD_IDS.map((id) => ({ type: 'record', id })),
    action: ACTIONS.map((name) => ({ name })),
  };
  const sizes = new Set();
  await fc.assert(
    fc.asyncProperty(policy, request, one([1, 2, 9]), async (written, body, limit) => {
      await pdp.setPolicy(written);
      for (const [searched, all] of Object.entries(candidates)) {
        const granted = [];
        for (const candidate of all) {
          const single = { ...body, [searched]: { ...body[searched], ...candidate } };
          if ((await access(pdp, 'evaluation', single)).json.decision) granted.push(candidate);
        }
        expect(await allPages(pdp, searched, body, limit)).toEqual(granted);
        sizes.add(granted.length);
      }
    }),
    RUNS,
  );
  expect([...sizes].sort()).toEqual([0, 1, 2, 3, 4]);
});

test('a batch equals its items asked alone, also when they share an id and differ in properties', async () => {
  const pdp = await records();
  let twinsThatDiffer = 0;
  await fc.assert(
    fc.asyncProperty(
      policy,
      request,
      fc.array(request, { minLength: 1, maxLength: 5 }),
      async (written, defaults, others) => {
        await pdp.setPolicy(written);
        const twins = USERS.map((owner) => ({ resource: record('1', { owner }) }));
        const evaluations = [...twins, ...others];
        const alone = [];
        for (const item of evaluations) {
          alone.push((await access(pdp, 'evaluation', { ...defaults, ...item })).json);
        }
        const { json } = await access(pdp, 'evaluations', { ...defaults, evaluations });
        expect(json.evaluations).toEqual(alone);
        if (new Set(alone.slice(0, 3).map(({ decision }) => decision)).size > 1)
          twinsThatDiffer += 1;
      },
    ),
    RUNS,
  );
  expect(twinsThatDiffer).toBeGreaterThan(3);
});
