import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { toWire } from '../src/dialects/laravel/verdicts.js';
import { outcomeOf } from '../src/engine/decide.js';
import { TupleIndex } from '../src/policy/tuple-index.js';
import { TupleStore } from '../src/policy/tuple-store.js';
import { NOW, verdictOf } from './verdict.js';

fc.configureGlobal({ seed: 20_260_101, numRuns: 300 });
afterAll(() => fc.resetConfigureGlobal());

const one = fc.constantFrom;
const permission = one('p', 'q', '__proto__');
const scope = {
  organization: one('a', 'b'),
  application: one('a', 'b'),
  resource: one('d:1', 'd:2'),
};
const instant = one(...[-1, 0, 1].map((ms) => new Date(NOW + ms).toISOString()));
const grant = fc
  .tuple(
    fc.oneof(fc.record({ permission }), fc.record({ role: one('r', 'p') })),
    fc.record(
      {
        subject: one('user:ada', 'user:ada', 'user:bo'),
        ...scope,
        effect: one(...Array(12).fill('permit'), 'deny'),
        when: one({ n: { '<': 5 } }, { n: { '>': 5 } }),
        validFrom: instant,
        validUntil: instant,
      },
      { requiredKeys: ['subject'] },
    ),
  )
  .map(([privilege, rest]) => ({ ...privilege, ...rest }));
/** Grants that differ only in effect, dates and condition, so that one may hide another. */
const rival = fc.record(
  {
    subject: one('user:ada'),
    permission: one('p'),
    effect: one('permit', 'permit', 'permit', 'permit', 'deny'),
    when: one({ n: { '<': 5 } }, { n: { '>': 5 } }),
    validFrom: instant,
    validUntil: instant,
  },
  { requiredKeys: ['subject', 'permission'] },
);
const declared = fc.record(
  { requiresStepUp: fc.boolean(), relation: one('viewer') },
  { requiredKeys: [] },
);
const role = fc.record({ permissions: fc.uniqueArray(permission) });
const policy = fc.record({
  permissions: fc.record({ p: declared, q: declared }),
  roles: fc.record({ r: role, p: role }),
  // Enough, at times, for the index to split by every field.
  grants: fc.oneof(
    fc.array(grant),
    fc.array(grant, { minLength: 150, maxLength: 200 }),
    fc.array(rival, { minLength: 9, maxLength: 14 }),
  ),
  relations: fc.subarray([{ subject: 'user:ada', relation: 'owner', object: 'd:1' }]),
});
const query = fc.record(
  {
    permission,
    ...scope,
    context: one({ n: 1 }, { n: 9 }),
    current_aal: one('aal1', 'aal2', 'aal3', 'AAL2', ''),
  },
  { requiredKeys: ['permission'] },
);

test('adding a deny never grants', () => {
  fc.assert(
    fc.property(policy, query, grant, fc.nat(), (written, body, extra, place) => {
      const grants = written.grants.toSpliced(place % (written.grants.length + 1), 0, {
        ...extra,
        effect: 'deny',
      });
      expect(
        verdictOf({ ...written, grants }, body).allowed && !verdictOf(written, body).allowed,
      ).toBe(false);
    }),
  );
});

test('pending step-up is never reported as a plain grant', () => {
  let pending = 0;
  fc.assert(
    fc.property(policy, query, (written, body) => {
      const verdict = verdictOf(written, body);
      const isTooLow = !['aal2', 'aal3'].includes(body.current_aal);
      const isPending =
        verdict.allowed &&
        isTooLow &&
        written.permissions[body.permission]?.requiresStepUp === true;
      pending += Number(isPending);
      expect(toWire(verdict)).toMatchObject({
        requires_step_up: isPending,
        required_aal: isPending ? 'aal2' : null,
      });
      expect(outcomeOf(verdict) === 'granted').toBe(verdict.allowed && !isPending);
    }),
  );
  expect(pending).toBeGreaterThan(10);
});

test('the order of grants never changes the outcome', () => {
  fc.assert(
    fc.property(policy, query, (written, body) => {
      const reversed = { ...written, grants: written.grants.toReversed() };
      expect(outcomeOf(verdictOf(reversed, body))).toBe(outcomeOf(verdictOf(written, body)));
    }),
  );
});

test('the index picks the grant that a scan of the file picks', () => {
  fc.assert(
    fc.property(policy, query, (written, body) => {
      const candidates = written.grants.filter(
        (g) =>
          g.subject === 'user:ada' &&
          (g.role ? written.roles[g.role].permissions : [g.permission]).includes(body.permission) &&
          Object.keys(scope).every((field) => !g[field] || g[field] === body[field]) &&
          !(Date.parse(g.validFrom) > NOW || Date.parse(g.validUntil) < NOW) &&
          (!g.when || ('<' in g.when.n ? body.context?.n < 5 : body.context?.n > 5)),
      );
      const winner = candidates.find((g) => g.effect === 'deny') ?? candidates[0];
      const { explanation, matched } = verdictOf({ ...written, relations: [] }, body);
      if (winner) expect(explanation[0]).toContain(`grants[${written.grants.indexOf(winner)}]`);
      else expect(matched).toEqual([]);
    }),
    { numRuns: 1000 },
  );
});

test('writes and revocations over a policy behave as a set of tuples does', () => {
  const node = fc.nat(11).map((n) => `n:${n}`);
  const tuple = fc.record({
    subject: fc.oneof(one('n:0'), node),
    relation: one('r'),
    object: node,
  });
  const many = (item) => fc.array(item, { minLength: 30, maxLength: 80 });
  const name = ({ subject, object }) => `${subject} ${object}`;
  fc.assert(
    fc.property(many(tuple), many(fc.tuple(fc.boolean(), tuple)), (start, steps) => {
      const base = new TupleIndex();
      start.forEach((each) => base.add(each));
      const store = new TupleStore(base);
      const model = new Set(start.map(name));
      for (const [isWrite, each] of steps) {
        if (isWrite) {
          store.write(each);
          model.add(name(each));
        } else expect(store.revoke(each)).toBe(model.delete(name(each)));
      }
      for (const end of ['subject', 'object']) {
        const all = Array.from({ length: 12 }, (_, n) => [...store.at(end, 'r', `n:${n}`)]).flat();
        expect(new Set(all.map(name))).toEqual(model);
      }
    }),
  );
});
