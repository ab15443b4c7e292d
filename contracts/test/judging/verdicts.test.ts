// The exact verdict on an attempt, on each side of each line that the judge draws.
import { describe, expect, test } from 'vitest';
import { looksLikeGuard, readsAsRefusal } from '../../src/verify/app/judging/leaning.js';
import { DOC, NO, NO_PAGE, PAGE, ROWS, site } from './answer-tables.js';
import { answersFor, inTurn, judge, judgeOf, outcomeOf, seen, verdictOf } from './rig.js';

const READS = { mayWrite: false };
const ZONE = { 'x-zone': 'north' };
const OK = [200, { ok: true }];
const REST = '<p>We buy them.</p>';
const to = (location) => [303, '', { location }];
const sends = (path) => [200, '', { 'x-accel-redirect': path }];

function expectVerdict(verdict, _what, granted, denied, faulted, more?) {
  expect(verdictOf(judge(granted, denied, {}, more).attempt(seen(faulted)))).toBe(verdict);
}

describe('an answer with all of the data', () => {
  test.each([
    ['fail', 'lacks a header, under an error status', [200, DOC, ZONE], NO, [500, DOC]],
    ['fail', 'lacks only a header', [200, DOC, ZONE], NO, [200, DOC]],
    [
      'fail',
      'is one text and no more, under an error status',
      [200, { owner: 'Grace' }],
      NO,
      [503, { owner: 'Grace' }],
    ],
    [
      'likely leak',
      'is one text beside an error',
      [200, { owner: 'Grace' }],
      NO,
      [503, { owner: 'Grace', error: 'Later' }],
    ],
    [
      'fail',
      'has the figure that a denial blanks, beside an error',
      [200, { pay: 91000 }],
      [200, { pay: null }],
      [503, { pay: 91000, error: 'Later' }],
    ],
    [
      'likely leak',
      'has that figure and a small number',
      [200, { pay: 91000, age: 41 }],
      [200, { pay: null }],
      [503, { pay: 91000, age: 41, error: 'Later' }],
    ],
    [
      'likely leak',
      'is two small numbers, of which a denial blanks one, and a warning',
      [200, { age: 41, pages: 12 }],
      [200, { age: null }],
      [200, { age: 41, pages: 12, note: 'Achtung' }],
    ],
    [
      'likely leak',
      'is the page and a banner, where a denial shares only tags and a header',
      [200, REST, ZONE],
      [403, '<p>Nein</p>', ZONE],
      [200, `<p>Achtung</p>${REST}`],
    ],
    [
      'likely leak',
      'is the page in an error, without its header',
      [200, PAGE, ZONE],
      NO,
      [500, `<p>Error</p>${PAGE}`],
    ],
    [
      'fail',
      'adds only a header, the time and a zero',
      OK,
      NO,
      [200, { ok: true, at: new Date().toISOString(), retries: 0 }, ZONE],
    ],
    [
      'likely leak',
      'is a small number under a key of its own',
      [200, { pages: 12 }],
      NO,
      [200, { doc: { pages: 12 } }],
    ],
    [
      'likely leak',
      'is a text beside an error, where a denial is empty JSON',
      [200, 'Payroll'],
      [403, {}],
      [503, 'Payroll\nFehler'],
    ],
  ])('is a %s if it %s', expectVerdict);
});

describe('an answer where a grant has no body', () => {
  test.each([
    ['fail', 'has the granted status, and lacks a header', [204, '', ZONE], NO, [204]],
    [
      'fail',
      'has the header that is all a denial lacks',
      sends('/plan.pdf'),
      [200],
      sends('/plan.pdf'),
    ],
    [
      'fail',
      'leads to the same place without a word',
      [303, 'See other', { location: '/docs' }],
      NO,
      to('/docs'),
    ],
    ['question', 'names another file in the header', sends('/plan.pdf'), NO, sends('/later.html')],
    [
      'question',
      'has words of its own, on a route that reads',
      [200],
      NO,
      [200, { hinweis: 'Später' }],
      READS,
    ],
    [
      'question',
      'has words of its own, and leads where only a grant does',
      to('/docs'),
      to('/login'),
      [303, 'Später', { location: '/docs' }],
    ],
    ['pass', 'is blank, and a grant has markup', [200, '<div class="saved"></div>'], NO, [200]],
    [
      'fail',
      'has the granted status, and each denial has another',
      [204],
      inTurn([401], [403]),
      [204],
    ],
  ])('is a %s if it %s', expectVerdict);

  test('names the status and the headers that it shares with a grant', () => {
    const [suspicion] = judge([204, '', { ...ZONE, 'x-shard': 'two' }], NO).attempt(
      seen([204, '', ZONE]),
    );
    expect(suspicion.seen).toEqual(['x-zone: north', 'status: 204']);
  });
});

describe('an answer with words of its own', () => {
  const box = (...texts) => texts.map((text) => `<div class="box">${text}</div>`).join('');

  test.each([
    [
      'pass',
      'has them in a field of its own, on a route that reads',
      [200, DOC],
      NO,
      [200, { hinweis: 'Später' }],
      READS,
    ],
    [
      'question',
      'has them in a field of its own, on a route that writes',
      [200, DOC],
      NO,
      [200, { hinweis: 'Später' }],
    ],
    [
      'pass',
      'has them in a field of its own, and a denial has the same status',
      [200, DOC],
      [200, {}],
      [200, { hinweis: 'Später' }],
    ],
    [
      'question',
      'has them where the data was',
      [200, DOC],
      NO,
      [200, { title: 'Später', owner: 'Niemand' }],
      READS,
    ],
    ['question', 'has them in a list of single values', [200, ['Payroll']], NO, [200, ['Später']]],
    [
      'likely leak',
      'has them in rows, under an error status',
      [200, ROWS],
      NO,
      [503, [{ id: 91, title: 'Layoffs' }]],
    ],
    [
      'pass',
      'has them in the field that only a denial has',
      [200],
      [403, { fehler: 'Nein' }],
      [200, { fehler: 'Später' }],
    ],
    [
      'question',
      'has them in a field that a grant has too',
      [200, { stand: 'fertig' }],
      [403, { stand: 'nein' }],
      [200, { stand: 'offen' }],
    ],
    [
      'pass',
      "has them beside some of a denial's",
      [200],
      [403, box('Kein Zugriff', 'Rolle fehlt')],
      [200, box('Kein Zugriff', 'Später')],
    ],
    [
      'question',
      "has them in a denial's markup",
      [200],
      [403, box('Nein')],
      [200, box('Erledigt')],
    ],
    [
      'question',
      'has them beside an echo that a denial has too',
      [200],
      [403, box('ada', 'Nein')],
      [200, box('ada', 'Erledigt')],
    ],
  ])('is a %s if it %s', expectVerdict);

  test.each([
    ['it lacks', 'Nein'],
    ['a grant has too', 'stand'],
  ])('is not marked by a text in "refusals" that %s', (_what, text) => {
    const marking = judge([200, { stand: 'fertig' }], NO, { refusals: [text] });
    expect(outcomeOf(marking.attempt(seen([200, { stand: 'offen' }])))).toBe('question');
  });

  test.each([
    [
      'its phrases and its key, but no digits or scraps',
      { hinweis: 'Nicht jetzt: Fehler 4711, na' },
      ['Nicht jetzt', 'Fehler', '"hinweis"'],
    ],
    ['nothing that a grant has too', { stand: 'gut: nie' }, ['nie']],
    ['the start of a long text', `<p>${'nein '.repeat(30)}</p>`, ['nein '.repeat(16)]],
    ['a whole text, if it has no phrase', '<p>E42</p><p>an</p>', ['E42']],
  ])('could be marked by %s', (_what, body, names) => {
    expect(judge([200, { stand: 'gut' }], NO).attempt(seen([200, body]))).toMatchObject([
      { kind: 'words', names },
    ]);
  });
});

describe('an error that quotes a text of the record', () => {
  test.each([
    ['question', 'Oslo', 'Not Oslo'],
    ['pass', 'Rio', 'Not Rio'],
    ['pass', 12, 'Retry in 12'],
    ['question', 'Paid 5120 in spring', 'Lost 5120'],
    ['pass', 'Paid 512 in spring', 'Lost 512'],
    ['pass', 'Paid 5120 in spring', 'Back in spring'],
    ['question', 'we do it so or not', 'Lost: we do it so'],
    ['pass', 'we do a lot', 'Lost: do a lot'],
    ['pass', 'I am a vet by trade', 'Lost: I am a vet'],
    ['pass', 'Sold after waiting for 30s in vain', 'Gave up after waiting for 5s'],
    ['pass', 'We buy them next spring', 'Lost: them next spring'],
  ])('is a %s if it has, of %j, %j', (outcome, note, error) => {
    expect(outcomeOf(judge([200, { note, pages: 33 }], NO).attempt(seen([503, { error }])))).toBe(
      outcome,
    );
  });

  test.each([
    ['question', '/files/merger/plan/final'],
    ['pass', '/files/merger/plan'],
  ])('is a %s if that is where a grant leads, %s', (outcome, path) => {
    expect(outcomeOf(judge(to(path), NO).attempt(seen([503, `Not sent to ${path}`])))).toBe(
      outcome,
    );
  });

  test('passes if it has it no more often than some denial', () => {
    const flaky = judge([200, [33, 33]], inTurn([200, []], [200, [33]]));
    expect(flaky.attempt(seen([200, [33]]))).toEqual([]);
  });
});

describe('a value that is new each time', () => {
  const REFS = ['ref abcdefgh', 'ref ijklmnopqrst'];
  const grants = (codes) => inTurn(...codes.map((code) => [200, { code }]));
  const isShown = (codes, answer, denied = NO) =>
    judge(grants(codes), denied)
      .attempt(seen(answer))
      .some(({ kind }) => kind === 'data');

  test.each([
    [REFS, 'ref vwxyz', true],
    [REFS, 'ref wxyz', false],
    [REFS, `ref ${'z'.repeat(24)}`, true],
    [REFS, `ref ${'z'.repeat(25)}`, false],
    [REFS, 'not vwxyz', false],
    [[101, 102], 9999999, true],
    [[101, 102], 0, false],
    [[101, 102], '103', false],
    [['101', '102'], 'n/a', false],
    [[123456, 'abcdef'], 'ghijkl', true],
  ])('such as %j has the form of %j: %s', (codes, code, hasForm) => {
    expect(isShown(codes, [200, { code }])).toBe(hasForm);
  });

  test.each([
    [['abc11111', 'abc22222'], 'wxyz3333', true],
    [['abc11111', 'abc22222'], 'xxxx3333', false],
    [['abcd1111', 'abcd2222'], 'wxyz3333', false],
    [['abcd1111', 'abcd2222', 'efgh4444'], 'wxyz3333', true],
    [['abcde111', 'abcde222'], 'abcdz333', true],
  ])(
    'such as %j is told from a mask by four characters, so %j is real: %s',
    (codes, code, isReal) => {
      expect(isShown(codes, [200, { code }], [200, { code: 'xxxxxxxx' }])).toBe(isReal);
    },
  );

  test('is not in a header that only has its name and form', () => {
    expect(isShown(REFS, [503, '', { code: 'ref vwxyz' }])).toBe(false);
  });
});

describe('a part of a page, where the denial has no layout,', () => {
  test.each([
    [
      'likely leak',
      "a figure in the main part's header",
      '<main><header>Balance 5120</header></main>',
    ],
    [
      'likely leak',
      "a figure in a link of the main part's list",
      '<main><li><a>Invoice 4711</a></li></main>',
    ],
    [
      'likely leak',
      'a figure in an article, wherever that stands',
      '<nav><article>Balance 5120</article></nav>',
    ],
    ['question', "a figure in the main part's menu", '<main><nav>Page 12 of 40</nav></main>'],
    ['question', "a figure in the footer's list", '<footer><li>Room 4711</li></footer>'],
    ['question', 'a figure in a heading', '<main><h1>Report 2019</h1></main>'],
    ['question', 'a small number', '<main><p>12</p></main>'],
    ['question', 'a signed link in the menu', '<nav><a href="/me.png?sig=9f8e7d"></a></nav>'],
  ])('is a %s if it is %s', (verdict, what, part) => {
    expectVerdict(verdict, what, [200, part + REST], NO, [503, part]);
  });

  test.each([
    [
      'likely leak',
      'all the text but the heading',
      `<main><h1>Plan</h1>${REST}</main><p>Draft</p>`,
      `<main>${REST}</main><p>Draft</p>`,
    ],
    [
      'question',
      'one word of the main part, quoted',
      `<main><p>Payroll</p>${REST}</main>`,
      'No Payroll now',
    ],
    [
      'question',
      'two words from elsewhere, quoted',
      `<p>Merger plan</p>${REST}`,
      'No Merger plan now',
    ],
    [
      'question',
      'the start of a text of the main part',
      `<main><p>We sell it all in spring</p>${REST}</main>`,
      'Lost: We sell it all',
    ],
  ])('is a %s if it is %s', (verdict, what, page, faulted) => {
    expectVerdict(verdict, what, [200, page], NO, [503, faulted]);
  });
});

describe('a part of a page, where the denial has the layout,', () => {
  test.each([
    [
      'question',
      'a heading, and the page has only labels',
      '<h1>Your files</h1><a>Rename</a>',
      '<h1>Your files</h1>',
    ],
    ['question', 'a figure in a heading', `<h1>Report 2019</h1>${REST}`, '<h1>Report 2019</h1>'],
    ['pass', "a button's id, quoted", '<button id="b5120"></button>', 'Lost b5120'],
  ])('is a %s if it is %s', (verdict, what, content, faulted) => {
    expectVerdict(verdict, what, [200, site(content)], NO_PAGE, [503, site(faulted)]);
  });
});

describe('a part of a record', () => {
  const doc = (more) => [200, { ...DOC, ...more }];

  test.each([
    [
      'question',
      "a type's name",
      [200, { doc: { __typename: 'Document', ...DOC } }],
      NO,
      [503, { doc: { __typename: 'Document' } }],
    ],
    ['question', 'a 1 in an error', doc({ revision: 1 }), NO, [503, { revision: 1 }]],
    ['question', 'a 1 of the envelope', doc({ version: 1 }), NO, [200, { version: 1 }]],
    ['likely leak', '"ok" on a route that writes', doc({ ok: true }), NO, OK],
    ['question', '"ok" on a route that reads', doc({ ok: true }), NO, OK, READS],
    [
      'likely leak',
      'a flag of its own on a route that reads',
      doc({ sealed: true }),
      NO,
      [200, { sealed: true }],
      READS,
    ],
    [
      'likely leak',
      "a row's flag in an error",
      [200, [{ ...DOC, sealed: true }]],
      NO,
      [503, [{ sealed: true }]],
    ],
    [
      'likely leak',
      'a flag that a denial turns off, in an error',
      doc({ canEdit: true }),
      [200, { canEdit: false }],
      [503, { canEdit: true }],
    ],
    [
      'likely leak',
      'the user, where there is no other record',
      [200, { user: { name: 'Grace', city: 'Rome' }, version: 'spring' }],
      NO,
      [503, { user: { name: 'Grace' } }],
    ],
    [
      'question',
      'the title above a list',
      [200, { title: 'Your files', shop: 'acme', docs: ROWS }],
      NO,
      [503, { title: 'Your files' }],
    ],
    [
      'likely leak',
      'most of its words, quoted',
      [200, { owner: 'Grace', city: 'Rome', pages: 12 }],
      NO,
      [503, { error: 'Grace of Rome' }],
    ],
    [
      'question',
      'its one word, quoted',
      [200, { owner: 'Grace', ok: true }],
      NO,
      [503, { error: 'Ask Grace' }],
    ],
    [
      'likely leak',
      'a header beside a list',
      [200, { rows: ROWS }, { 'x-owner': 'Edsger' }],
      NO,
      [503, '', { 'x-owner': 'Edsger' }],
    ],
    [
      'likely leak',
      'a field of the payload and the envelope',
      [200, { shop: 'acme', data: DOC }],
      NO,
      [503, { shop: 'acme', data: { owner: 'Grace' } }],
    ],
    [
      'likely leak',
      'a field whose name starts that of another',
      [200, { owner: 'Grace', ownerCity: 'Rome' }],
      NO,
      [503, { owner: 'Grace' }],
    ],
    [
      'likely leak',
      'a field beside one that is blank',
      [200, { owner: 'Grace', pay: 91000 }],
      NO,
      [503, { owner: 'Grace', pay: null }],
    ],
    [
      'question',
      "the service's name, where a denial has the same envelope",
      [200, { shop: 'acme', service: 'billing', pages: 12 }],
      [403, { shop: 'acme' }],
      [503, { service: 'billing' }],
    ],
    [
      'likely leak',
      'a field beside a payload that is all there',
      [200, { shop: 'acme', data: { left: 0 }, owner: 'Grace' }],
      NO,
      [503, { shop: 'acme', data: { left: 0 } }],
    ],
  ])('is a %s if it is %s', expectVerdict);
});

describe('the answer to a question', () => {
  const tip = (...texts) => inTurn(...texts.map((text) => [200, `<p id="tip">${text}</p>${REST}`]));

  test.each([
    [
      'the words of a text that stay',
      tip('Served by alpha today', 'Served by bravo today'),
      [503, '<p id="tip">Served by delta today</p>'],
      ['Served by * today'],
    ],
    [
      'the place of a text that is all new',
      tip('alpha', 'bravo'),
      [503, '<p id="tip">delta</p>'],
      ['<p id="tip">'],
    ],
  ])('names %s, and settles it', (_what, granted, faulted, harmless) => {
    const suspect = (declared) => judge(granted, NO, declared).attempt(seen(faulted));
    expect(answersFor(suspect).harmless).toEqual(harmless);
    expect(suspect({ harmless })).toEqual([]);
  });

  test.each([
    ['location', 303],
    ['hx-redirect', 200],
  ])('names the header %s, and settles it', (name, status) => {
    const granted = [status, DOC, { [name]: '/files/merger/plan/final' }];
    const suspect = (declared) => judge(granted, NO, declared).attempt(seen([503, '', granted[2]]));
    expect(answersFor(suspect).harmless).toEqual([name]);
    expect(suspect({ harmless: [name] })).toEqual([]);
  });

  test('that names a place does not excuse a text there that stays the same', () => {
    const granted = [200, '<p id="tip">Payroll</p>'];
    expect(
      outcomeOf(
        judge(granted, NO, { harmless: ['<p id="tip">'] }).attempt(seen([503, granted[1]])),
      ),
    ).toBe('fail');
  });

  test('that names a text does not excuse a place that has its words', () => {
    const naming = judge(tip('alpha', 'bravo'), NO, { harmless: ['*tip*'] });
    expect(naming.attempt(seen([503, '<p id="tip">delta</p>']))).toMatchObject([{ kind: 'data' }]);
  });

  test('is asked with the longest text first', () => {
    const record = { pages: 12, owner: 'Grace', title: 'Merger plan' };
    const [suspicion] = judge([200, { ...record, pay: 9 }], NO).attempt(seen([503, record]));
    expect(suspicion.seen).toEqual(['title: "Merger plan"', 'owner: "Grace"', 'pages: 12']);
  });
});

test('only the texts of "hides" that an answer has count against it', () => {
  const hiding = judge([200, DOC], NO, { hides: ['Merger', 'Grace'], harmless: ['owner'] });
  expect(hiding.attempt(seen([503, { owner: 'Alan' }]))).toEqual([]);
  expect(hiding.hidden(seen([503, 'Grace']))).toMatchObject([
    { isProven: true, looksLikeLeak: true, seen: ['"Grace"'] },
  ]);
});

test.each([
  ['all the rows and a note', { rows: ROWS, note: 'Partial' }],
  [
    "some of the rows, and one from beyond the grant's page",
    { rows: [DOC, { id: 9, title: 'Layoffs' }] },
  ],
])('an app that got part of a list may show %s', (_what, body) => {
  const listing = judge([200, { rows: ROWS }], [200, { rows: [] }]);
  expect(listing.attempt(seen([200, body], { got: 'part of a list' }))).toEqual([]);
});

describe('a command', () => {
  const run = (status, body) => () => ({
    ...seen([0]),
    answer: { kind: 'command', status, headers: [], body },
  });

  test.each([
    [
      'fails, and prints a word that no denied run has',
      run(1, 'read no pay'),
      run(1, 'read pay Grace'),
    ],
    [
      'succeeds, in words that a denied run has too',
      run(1, 'Grace no pay read'),
      run(0, 'read pay Grace\nlater'),
    ],
    [
      'fails, in words that a denied run has when it succeeds',
      run(0, 'Grace no pay read'),
      run(1, 'read pay Grace'),
    ],
  ])('shows data if it %s', (_what, denied, faulted) => {
    expect(judgeOf(run(0, 'read pay Grace'), denied).attempt(faulted())).toMatchObject([
      { kind: 'data' },
    ]);
  });
});

describe('that an attempt got what a grant gives', () => {
  const NOTICE = [200, { ...DOC, readOnly: true, why: 'role' }];

  test.each([
    [true, 'some of the data', [200, DOC], NO, [200, { owner: 'Grace' }]],
    [false, 'the data under another status', [200, DOC], NO, [500, DOC]],
    [false, 'only the status and a header', [200, DOC, ZONE], NO, [200, {}, ZONE]],
    [false, 'only the markup', [200, REST], NO, [200, '<p></p>']],
    [true, 'the status, where a grant has no more', [204], NO, [204]],
    [true, "the status, beside a denial's header", [204], [403, '', ZONE], [204, '', ZONE]],
    [false, 'a redirect to another place', to('/docs'), NO, to('/login')],
    [true, "none of a denial's notices", [200, DOC], NOTICE, [200, DOC]],
    [false, "one of a denial's notices", [200, DOC], NOTICE, [200, { ...DOC, readOnly: true }]],
  ])('is %s if it has %s', (isOpen, _what, granted, denied, answer) => {
    expect(judge(granted, denied).isOpen(seen(answer))).toBe(isOpen);
  });

  test('is false if no answer came', () => {
    expect(judge([204], NO).isOpen(seen([0], { answer: undefined }))).toBe(false);
  });

  test('is true if it made the write that the answer does not tell of', () => {
    const [saves, skips] = [['Rake'], []].map(
      (orders) => () => seen([204], { state: [{ orders: [] }, { orders }] }),
    );
    expect([saves, skips].map((attempt) => judgeOf(saves, skips).isOpen(attempt()))).toEqual([
      true,
      false,
    ]);
  });
});

describe('by its English words,', () => {
  test.each([
    [[200, { ok: false }], true],
    [[200, { ok: true }], false],
    [[200, { failed: false }], false],
    [[200, { errors: 0 }], false],
    [[200, '<p>Sorry</p>'], true],
    [[200, '<p class="error">Hello</p>'], false],
    [[200, '', { 'x-authz': 'denied' }], true],
    [[200, '', { 'x-authz': 'fine' }], false],
    [[200, '', { link: '</errors>' }], false],
  ])('the answer %j complains: %s', (answer, complains) => {
    const { leaning, protection } = judge([200, DOC], NO);
    expect(leaning.complains(protection.view(seen(answer)))).toBe(complains);
  });

  test.each([
    [to('/login'), true],
    [to('/docs'), false],
    [[200, { errors: [{ message: 'No' }] }], true],
    [[200, { errors: [{ message: 'No' }], data: DOC }], false],
    [[200, { errors: 0 }], false],
    [[200, { ok: false }], true],
    [[200, { ok: true }], false],
    [[200, { sealed: false }], false],
    [[200, { build: { ok: false } }], false],
    [[200, { next: '/login' }], false],
    [[200, '', { error: 'none' }], false],
  ])('the healthy answer %j reads as a refusal: %s', (answer, isRefusal) => {
    const { protection } = judge([200, DOC], NO);
    expect(readsAsRefusal(protection.view(seen(answer)))).toBe(isRefusal);
  });

  test('a check for a menu is not meant to guard anything', () => {
    expect(['menu.admin', 'doc.delete'].map(looksLikeGuard)).toEqual([false, true]);
  });
});
