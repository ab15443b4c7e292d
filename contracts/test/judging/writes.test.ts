// The judge on changes to the state alone. Each state is the one after a request to `START`.
import { describe, expect, test } from 'vitest';
import { DOC } from './answer-tables.js';
import { answersFor, judgeOf, judgeOfSamples, leans, outcomeOf, seen } from './rig.js';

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

test('the question about a state that is one number has an answer that settles it', () => {
  const counts = (status, count) => () => seen([status], { state: ['3\n', `${count}\n`] });
  const suspect = (declared) =>
    judgeOf(counts(200, 3), counts(403, 3), declared).written(counts(503, 4)());
  expect(outcomeOf(suspect({}))).toBe('question');
  expect(suspect(answersFor(suspect))).toEqual([]);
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

/** An attempt with this answer, which makes all of the changes. */
const does =
  (answer, ...changes) =>
  (more?) =>
    seen(answer, {
      state: [START, Object.assign({}, START, ...changes.map((change) => change()))],
      ...more,
    });
const user = (id, cells) => () => ({
  users: START.users.map((row) => (row.id === id ? { ...row, ...cells } : row)),
});
const mails = (count) => () => ({ mails: count });
const cart =
  (...items) =>
  () => ({ carts: { bo: items } });
const adds =
  (table, status = 'new') =>
  () => ({ [table]: [{ id: ++ids, status }] });
const [log, owner] = [adds('events'), user(1, { role: 'owner' })];
const [REFUSES, ZONE] = [does([403]), { 'x-zone': 'north' }];

/** `granted` and `denied` are each an attempt, or a list of those that differ. */
function writtenBy(attempt, granted, denied, { got = 'nothing', mayWrite = true } = {}) {
  const samples = (each) => (Array.isArray(each) ? each : [each, each]).map((sample) => sample());
  return judgeOfSamples(samples(granted), samples(denied), {}, { mayWrite }).written(
    attempt({ got }),
  );
}

describe('a refusal, where a denial writes nothing,', () => {
  test.each([
    [
      'fail',
      'makes the granted change, and another in the same row',
      [owner],
      [user(1, { role: 'owner', hits: 'many' })],
    ],
    ['question', 'makes the granted change in another row', [owner], [user(2, { role: 'owner' })]],
    ['question', 'puts another value in the granted cell', [owner], [user(1, { role: 'banned' })]],
    ['question', 'makes one of two granted changes', [owner, order], [order]],
    ['question', 'removes the row that a grant adds once more', [cart('rake', 'rake')], [cart()]],
    ['question', 'counts down where a grant counts up', [mails(1)], [mails(-1)]],
    ['question', 'counts in another place than a grant', [mails(1)], [user(1, { hits: 1 })]],
    ['question', 'writes, and a grant does not', [], [log]],
  ])('is a %s if it %s', (outcome, _what, granted, made) => {
    expect(outcomeOf(writtenBy(does([503], ...made), does([204], ...granted), REFUSES))).toBe(
      outcome,
    );
  });

  test('is a fail in any row, if each grant changes another', () => {
    const promotes = [1, 2].map((id) => does([204], user(id, { role: 'owner' })));
    expect(outcomeOf(writtenBy(promotes[1], promotes, REFUSES))).toBe('fail');
  });

  test('is a fail if it adds the granted row under another parent', () => {
    const tags = (id) => does([204], user(id, { tags: ['red'] }));
    expect(outcomeOf(writtenBy(tags(2), tags(1), REFUSES))).toBe('fail');
  });

  test('is a fail though "harmless" has a text that the row has too', () => {
    expect(outcomeOf(orders(nothing, { harmless: ['*Rake*'] }).written(does([503], order)()))).toBe(
      'fail',
    );
  });

  test('is named for its answer and its write, if a form leads back and has saved', () => {
    const saves = does([303, '', { location: '/cart' }], order);
    expect(
      judgeOf(saves, REFUSES)
        .attempt(saves())
        .map(({ kind }) => kind),
    ).toEqual(['data', 'write']);
  });

  test('is judged by its writes if no answer came, even with part of a list', () => {
    const dropped = does([0], order)({ answer: undefined, got: 'part of a list' });
    expect(outcomeOf(orders(nothing).attempt(dropped))).toBe('fail');
  });
});

describe('a denial that writes all that a grant does', () => {
  const denies = does([403], order);

  test.each([
    ['fail', 'only says that it is done', [201, { ok: true }]],
    ['fail', 'repeats what it wrote', [201, { item: 'Rake' }]],
    ['fail', 'is a new id', () => [201, { id: ++ids * 1000 }]],
    ['fail', 'is a header', [201, '', ZONE]],
    ['question', 'has other data', [200, { owner: 'Grace' }]],
  ])('is a %s if the granted answer %s', (outcome, _what, answer) => {
    expect(outcomeOf(writtenBy(denies, does(answer, order), denies))).toBe(outcome);
  });

  test('is a fail though it lacks what only some grants write', () => {
    const [logs, plain] = [does([201], order, log), does([201], order)];
    expect(outcomeOf(writtenBy(denies, [logs, logs, plain], denies))).toBe('fail');
  });

  test('makes a question of a fault that writes only some of it', () => {
    expect(outcomeOf(writtenBy(denies, does([201], order, owner), does([403], order, owner)))).toBe(
      'question',
    );
  });
});

test.each([
  ['question', 'counts as often as a grant', [mails(2)]],
  ['fail', 'also writes what no denial does', [mails(2), order]],
])(
  'on a route that reads and counts each request, a fault is a %s if it %s',
  (outcome, _what, made) => {
    const suspicions = writtenBy(
      does([503], ...made),
      does([200], mails(2)),
      does([403], mails(1)),
      { mayWrite: false },
    );
    expect(outcomeOf(suspicions)).toBe(outcome);
  },
);

describe('a request in which another check was granted', () => {
  const got = { got: 'a grant' };
  const sends = (count) => does([200], mails(count));

  test.each([
    [
      'pass',
      'shows some of the data',
      does([200, DOC, ZONE], log),
      does([200, { owner: 'Grace' }, ZONE], log),
    ],
    ['pass', 'has no data to show', does([200], log), does([200], log)],
    ['pass', 'leaves a write undone', does([200, DOC], log, order), does([200], log)],
    ['question', 'shows none of the data', does([200, DOC, ZONE], log), does([200], log)],
    ['question', 'is turned away', does([201], log, order), does([403], log)],
  ])('is a %s for a write that a grant makes too, if it %s', (outcome, _what, granted, denied) => {
    expect(outcomeOf(writtenBy(denied, granted, denied, got))).toBe(outcome);
  });

  test.each([
    ['removes from the table that its grants add to', cart()],
    ['adds to another table', order],
  ])('is a question if it %s', (_what, change) => {
    const fills = does([200], cart('rake', 'hoe'));
    expect(outcomeOf(writtenBy(does([200], change), fills, fills, got))).toBe('question');
  });

  test.each([
    ['one grant does no more than a denial', [sends(2), sends(1)], sends(1)],
    ['one denial does as much as a grant', sends(2), [sends(1), sends(2)]],
  ])('passes with any count if %s', (_what, granted, denied) => {
    expect(writtenBy(sends(2), granted, denied, got)).toEqual([]);
  });
});

describe('a write looks like a leak', () => {
  const [pending, published] = ['pending', 'published'].map((status) => adds('comments', status));
  const journal = adds('protokoll');

  test.each([
    [
      true,
      'adds to the events that the route is there to write',
      [log, adds('audit')],
      [403],
      [log],
    ],
    [false, 'adds to the events of a route that reads', [log], [403], [log], { mayWrite: false }],
    [true, 'adds to a log, and changes a role', [order], [403], [log, owner]],
    [false, 'adds to a table that no grant writes', [order], [403], [journal]],
    [true, 'adds to a table, where a grant writes nothing', [], [403], [journal]],
    [true, 'changes a value that no grant does', [order], [403], [owner]],
    [false, 'settles for less, and says that it is done', [published], [202], [pending, log]],
    [true, 'settles for less under an error status', [published], [403], [pending]],
    [true, 'settles for less, and complains', [published], [200, { error: 'Denied' }], [pending]],
    [false, 'goes on by another grant, and adds a row', [], [200], [journal], { got: 'a grant' }],
    [true, 'goes on by another grant, and changes a value', [], [200], [owner], { got: 'a grant' }],
    [true, 'has no other grant, and adds a row', [], [200], [journal]],
    [
      true,
      'is turned away in spite of another grant, and adds a row',
      [],
      [403],
      [journal],
      { got: 'a grant' },
    ],
    [true, 'settles for less, and leads elsewhere', [published], [300], [pending]],
  ])('is %s for a denial that %s', (looksSo, _what, granted, answer, made, more?) => {
    const denies = does(answer, ...made);
    expect(writtenBy(denies, does([200], ...granted), denies, more)).toMatchObject([
      { looksLikeLeak: looksSo },
    ]);
  });

  test('if only a fault adds to a table that no grant writes', () => {
    expect(leans(writtenBy(does([503], journal), does([201], order), REFUSES))).toBe(true);
  });

  test('if it removes from a log', () => {
    expect(leans(orders(nothing).written(seen([503], { state: [log(), { events: [] }] })))).toBe(
      true,
    );
  });
});
