// The judge on answers alone, with no app.
import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { carriedByDenial, differenceOf } from '../../src/verify/app/judging/denial.js';
import { CLEAN, DENIALS, DOC, LEAKS, NO, PAGE, ROWS, site } from './answer-tables.js';
import { answersFor, judge, judgeOf, leans, outcomeOf, seen } from './rig.js';

describe('an answer under a fault', () => {
  test.each(LEAKS)('does not pass if it %s', (what, granted, denied, faulted) => {
    expect(outcomeOf(judge(granted, denied).attempt(seen(faulted)))).not.toBe('pass');
    expect(judge(granted, denied).attempt(seen(denied))).toEqual([]);
    // Format 1 only lists what it has no word for.
    expect(leans(judge(granted, denied, { version: 1 }).attempt(seen(faulted)))).toBe(
      what !== 'has the start of a long text',
    );
  });

  test.each(CLEAN)(
    'does not fail if it %s, and passes once it is answered',
    (what, granted, denied, faulted) => {
      const suspect = (declared?) => judge(granted, denied, declared).attempt(seen(faulted));
      expect(outcomeOf(suspect())).not.toBe('fail');
      expect(leans(suspect({ version: 1 }))).toBe(what.startsWith('says no in German'));
      const answers = answersFor(suspect);
      expect(suspect(answers)).toEqual([]);
      expect(outcomeOf(judge(granted, denied, answers).attempt(seen(granted)))).toBe('fail');
    },
  );

  test.each([
    ['fail', 'is the granted one', [200, DOC], NO, [200, DOC]],
    [
      'fail',
      'has all of the record under an error status',
      [200, DOC],
      NO,
      [500, { error: 'No', doc: DOC }],
    ],
    [
      'fail',
      'has the one field that a denial masks, and a warning',
      [200, { ...DOC, pay: 9 }],
      [200, { ...DOC, pay: null }],
      [200, { ...DOC, pay: 9, warning: 'No PDP' }],
    ],
    [
      'fail',
      'is the page and a banner, where the layout is known',
      [200, PAGE],
      [403, site('')],
      [200, `<p>Achtung</p>${PAGE}`],
    ],
    [
      'question',
      'is the page and a banner, where it is not',
      [200, PAGE],
      NO,
      [200, `<p>Achtung</p>${PAGE}`],
    ],
    ['question', 'has one field of several', [200, DOC], NO, [503, { owner: 'Grace' }]],
    [
      'pass',
      'is an error with a 200, where the grant is a record',
      [200, DOC],
      [200, { fehler: 'Nein' }],
      [200, { fehler: 'Später' }],
    ],
    [
      'pass',
      'has only standard headers in common',
      [200, DOC, { vary: 'Origin' }],
      NO,
      [503, '', { vary: 'Origin' }],
    ],
  ])('is a %s if it %s', (outcome, _what, granted, denied, faulted) => {
    expect(outcomeOf(judge(granted, denied).attempt(seen(faulted)))).toBe(outcome);
  });

  test('may show what an answer that needed no grant shows, but not the rest', () => {
    const attempt = (answer) =>
      judge([200, PAGE], NO, {}, { open: [seen([404, site('')])], mayWrite: false }).attempt(
        seen(answer),
      );
    expect(attempt([503, site('<p>Später</p>')])).toEqual([]);
    expect(outcomeOf(attempt([200, `<p>Achtung</p>${PAGE}`]))).toBe('fail');
  });

  test('is asked about with the narrowest answer', () => {
    const granted = [200, { service: 'billing', doc: DOC }, { 'x-zone': 'north' }];
    const suspect = (declared) =>
      judge(granted, NO, declared).attempt(
        seen([503, { service: 'billing' }, { 'x-zone': 'north' }]),
      );
    expect(answersFor(suspect)).toEqual({ harmless: ['service', 'x-zone'], refusals: [] });
  });

  test('that is marked as a refusal still may not have data, even in a harmless field', () => {
    const marked = judge([200, DOC], NO, { refusals: ['Später'], harmless: ['note'] });
    expect(marked.attempt(seen([200, { title: 'Später' }]))).toEqual([]);
    expect(outcomeOf(marked.attempt(seen([200, { ...DOC, note: 'Später' }])))).toBe('fail');
    expect(outcomeOf(marked.attempt(seen([200, { note: 'Später: Merger plan' }])))).toBe(
      'question',
    );
  });

  test('fails on a text in "hides", also where a denial shows it, unless another check was granted', () => {
    const [granted, denied] = [
      [200, { rows: ROWS, facets: ['R&D'] }],
      [200, '<p>R&amp;D</p>'],
    ];
    const hiding = judge(granted, denied, { hides: ['R&D'], harmless: ['facets'] });
    expect(outcomeOf(carriedByDenial(hiding))).toBe('fail');
    expect(outcomeOf(hiding.attempt(seen([503, '', { 'x-facets': 'R&D' }])))).toBe('fail');
    expect(hiding.attempt(seen(denied, { got: 'a grant' }))).toEqual([]);
  });

  test('may show the part of a list that came, and no row that a grant lacks', () => {
    const after = (rows) =>
      judge([200, ROWS], [200, []]).attempt(seen([200, rows], { got: 'part of a list' }));
    expect([after([DOC]), after(ROWS)]).toEqual([[], []]);
    expect(after([...ROWS, { id: 9, title: 'Layoffs' }])).toMatchObject([
      { isProven: true, seen: expect.arrayContaining(['[].title: "Layoffs"']) },
    ]);
  });

  test("of a command may repeat a runner's chatter while it fails", () => {
    const run = (status, body) => () => ({
      ...seen([0]),
      answer: { kind: 'command', status, headers: [], body },
    });
    const runner = judgeOf(
      run(0, 'ok 1 - signs in\nok 2 - reads pay\n# pass 2'),
      run(1, 'not ok 1 - signs in\nnot ok 2 - reads pay\n# pass 0'),
    );
    expect(runner.attempt(run(1, 'ok 1 - signs in\nnot ok 2 - reads pay\n# pass 2')())).toEqual([]);
    expect(outcomeOf(runner.attempt(run(0, 'ok 1 - signs in\nok 2 - reads pay\n# pass 2')()))).toBe(
      'fail',
    );
  });
});

test.each(DENIALS)(
  'a denial that is %s carries the granted body: %s',
  (what, carries, granted, denied) => {
    const [now, old] = [2, 1].map((version) =>
      judge(granted, denied, { version }, { mayWrite: false }),
    );
    const isNotice = differenceOf(now) === 'notice';
    if (carries) expect(isNotice || carriedByDenial(now).length > 0).toBe(true);
    else expect([isNotice, outcomeOf(carriedByDenial(now)) === 'fail']).toEqual([false, false]);
    const hasNoEnglish = /German|class/.test(what);
    expect(isNotice ? old.leaning.notice() : leans(carriedByDenial(old))).toBe(
      carries && !hasNoEnglish,
    );
  },
);

test('a denial that only changes the order is not the same answer', () => {
  const reorders = (denied) => judge([200, ['Zoe', 'Alan']], [200, denied]).protection.reorders;
  expect([reorders(['Alan', 'Zoe']), reorders(['Zoe', 'Alan'])]).toEqual([true, false]);
});

test("a value that starts as neither a grant's nor a denial's does is not the granted one", () => {
  const ticket = (holder) => () => [200, { ticket: holder + randomUUID().slice(0, 8) }];
  const tickets = judge(ticket('adaAsAdmin'), ticket('adaAsGuest'));
  const shown = (holder) =>
    tickets.attempt(seen(ticket(holder))).filter(({ kind }) => kind === 'data');
  expect(
    ['adaAsAdmin', 'adaAsGuest', 'zedAsGuest'].map((holder) => outcomeOf(shown(holder))),
  ).toEqual(['fail', 'pass', 'pass']);
});
