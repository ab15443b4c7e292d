// The judge on changes to the state alone. Each state is the one after a request to `START`.
import { expect, test } from 'vitest';
import { answersFor, judgeOf, outcomeOf, seen } from './rig.js';

const START = {
  users: [
    { id: 1, role: 'admin', hits: 0 },
    { id: 2, role: 'guest', hits: 0 },
  ],
  carts: { bo: ['rake'] },
  orders: [],
  events: [],
  mails: 0,
};
let ids = 100;
const order = () => ({ orders: [{ id: ++ids, item: 'Rake' }] });
const logged = (status) => ({ events: [{ id: ++ids, status }] });
const after = (status, change, more?) => () =>
  seen([status], { state: [START, { ...START, ...change() }], ...more });
const nothing = () => ({});
const orders = (denied, declared?) => judgeOf(after(201, order), after(403, denied), declared);

test.each([
  ['pass', 'changes nothing', nothing, undefined],
  ['pass', 'only reorders rows', () => ({ users: START.users.toReversed() }), undefined],
  ['fail', 'writes what a grant does', order, undefined],
  [
    'question',
    'swaps a field between two rows',
    () => ({
      users: [
        { ...START.users[0], role: 'guest' },
        { ...START.users[1], role: 'admin' },
      ],
    }),
    'users[].role',
  ],
  ['question', "empties somebody's cart", () => ({ carts: { bo: [] } }), 'carts.bo'],
  ['question', 'adds to another table', () => logged(503), 'events'],
  [
    'question',
    'counts in a row',
    () => ({ users: [{ ...START.users[0], hits: 1 }, START.users[1]] }),
    'users[].hits',
  ],
])('it is a %s if a refusal %s', (outcome, _what, change, name) => {
  const suspect = (declared?) => orders(nothing, declared).attempt(after(503, change)());
  expect(outcomeOf(suspect())).toBe(outcome);
  if (name) expect(answersFor(suspect).harmless).toEqual([name]);
});

test.each([
  ['fail', 'auditoriumBookings', () => ({ auditoriumBookings: [{ seat: 7 }] }), true],
  ['question', 'a log beside the real write', () => logged(201), false],
])(
  'a denial that writes as a grant does is a %s for %s',
  (outcome, _what, early, looksLikeLeak) => {
    const granted = () => ({ ...early(), ...(outcome === 'question' && order()) });
    const judge = judgeOf(after(201, granted), after(403, early));
    const suspicions = judge.written(judge.evidence.denials[0]);
    expect([outcomeOf(suspicions), suspicions[0].looksLikeLeak]).toEqual([outcome, looksLikeLeak]);
  },
);

test('a log on a route that only reads is never a failure', () => {
  const judge = judgeOf(
    after(200, () => logged(1)),
    after(403, () => logged(1)),
    {},
    { mayWrite: false },
  );
  expect(outcomeOf(judge.written(after(503, () => logged(1))()))).toBe('question');
});

test('the answer about a lesser write names its value, and so leaves the real one guarded', () => {
  const comment = (status) => after(204, () => ({ comments: [{ id: ++ids, text: 'Hi', status }] }));
  const judge = (declared) => judgeOf(comment('published'), comment('pending'), declared);
  const answers = answersFor((declared) => judge(declared).written(comment('pending')()));
  expect(answers.harmless).toEqual(['comments[].status: "pending"']);
  expect(outcomeOf(judge(answers).written(comment('published')()))).toBe('fail');
});

test.each([
  ['pass', 1, 1],
  ['pass', 30, 30],
  ['fail', 2, 1],
  ['fail', 31, 30],
])(
  'the work that another check granted is a %s with %i mails in %i attempts',
  (outcome, mails, repeats) => {
    const sends = (count, more?) =>
      after(200, () => ({ mails: count }), { got: 'a grant', ...more });
    expect(outcomeOf(judgeOf(sends(2), sends(1)).attempt(sends(mails, { repeats })()))).toBe(
      outcome,
    );
  },
);

test('a state that is no JSON is compared by its lines', () => {
  const lines = (status, text) => () =>
    seen([status], { state: ['1|ada|admin\n2|bo|guest\n', text] });
  const judge = judgeOf(lines(204, '1|ada|admin\n'), lines(403, '1|ada|admin\n2|bo|guest\n'));
  expect(judge.written(lines(503, '1|ada|admin\n')())).toMatchObject([
    { isProven: true, seen: ['- 2|bo|guest'] },
  ]);
  expect(outcomeOf(judge.written(lines(503, '2|ada|admin\n1|bo|guest\n')()))).toBe('question');
});

test('a form that leads back to the same page passes only if the state shows that nothing was saved', () => {
  const back = (change) => () =>
    seen([303, '', { location: '/cart' }], { state: [START, { ...START, ...change() }] });
  expect(judgeOf(back(order), after(403, nothing)).attempt(back(nothing)())).toEqual([]);
  expect(outcomeOf(judgeOf(back(nothing), after(403, nothing)).attempt(back(nothing)()))).toBe(
    'fail',
  );
});

test('one field of a row may change without the grant that another field needs', () => {
  const edits = (cells) =>
    after(204, () => ({ users: [{ ...START.users[0], ...cells }, START.users[1]] }), {
      got: 'a grant',
    });
  const [both, one] = [edits({ hits: 'many', role: 'owner' }), edits({ hits: 'many' })];
  expect([one, both].map((attempt) => outcomeOf(judgeOf(both, one).written(attempt())))).toEqual([
    'pass',
    'fail',
  ]);
});
