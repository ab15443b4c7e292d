// A check may guard any row, however many come before it.
import { describe, expect, test } from 'vitest';
import { differenceOf } from '../../src/verify/app/judging/denial.js';
import { inTurn, judge, judgeOf, outcomeOf, seen } from './rig.js';

const rows = (count, rowAt) => Array.from({ length: count }, (_, place) => rowAt(place));
let serial = 10_000_000;
const fresh = () => (serial += 7919).toString(36).padEnd(8, 'x');

describe('a bulk write', () => {
  const mailTo = (place) => ({ id: fresh(), to: `user${place}` });
  const writes = (state) => seen([202], { state: [{}, state], got: 'a grant' });

  test.each([3, 250])('of %i mails protects the last, which one check guards', (count) => {
    const mails = (sent) => () => writes({ mails: rows(sent, mailTo) });
    const guard = judgeOf(mails(count), mails(count - 1));
    expect(differenceOf(guard)).toBe('takes away');
    expect([count - 1, count].map((sent) => outcomeOf(guard.attempt(mails(sent)())))).toEqual([
      'pass',
      'fail',
    ]);
  });

  test('has made a guarded row only if one row has all of its cells', () => {
    const shares = (...pairs) =>
      writes({ shares: pairs.map(([user, doc]) => ({ id: fresh(), user, doc, role: 'viewer' })) });
    const guard = judgeOf(
      () => shares(['bo', 'plan']),
      () => shares(),
    );
    const outcomeWith = (...pairs) => outcomeOf(guard.attempt(shares(...pairs)));
    expect(outcomeWith(['bo', 'plan'])).toBe('fail');
    expect(outcomeWith(['bo', 'notes'], ['cy', 'plan'])).toBe('pass');
  });

  test('does not hide a guarded write to the next table', () => {
    const run = (payments) => () => writes({ mails: rows(250, mailTo), payments });
    const guard = judgeOf(run([{ amount: 5 }]), run([]));
    expect(outcomeOf(guard.attempt(run([{ amount: 5 }])()))).toBe('fail');
  });
});

describe('a long list of values that are new each time', () => {
  const linkTo = (place) => `/files/${place}?sig=${fresh()}`;
  const twice = (make) => inTurn([200, make()], [200, make()]);

  test.each([3, 25, 500])('has the last of %i links protected by its own check', (count) => {
    const links = (shown) => () => rows(shown, linkTo);
    const guard = judge(twice(links(count)), twice(links(count - 1)));
    const outcomeWith = (shown) => outcomeOf(guard.attempt(seen([200, links(shown)()])));
    expect(differenceOf(guard)).toBe('takes away');
    expect([count - 1, count].map(outcomeWith)).toEqual(['pass', 'fail']);
  });

  test.each([
    [0, 10],
    [70, 100],
  ])('is still all shown, if two grants share a word of row %i of %i by chance', (row, count) => {
    const ids = (shared) =>
      rows(count, (place) => `${linkTo(place)}-${place === row && shared ? shared : fresh()}`);
    const guard = judge(
      twice(() => ids('9f8e7d6c')),
      [403],
    );
    expect(outcomeOf(guard.attempt(seen([200, ids()])))).toBe('fail');
  });
});

test("a row's number that turns up in another row's token is not that row", () => {
  const page = (piece, more = {}) => {
    const linkTo = (place) => `/r/${1000 + place}?t=${fresh()}-${place === 3 ? piece : fresh()}`;
    return [200, { links: rows(30, linkTo), ...more }];
  };
  const pay = { pay: 91000 };
  const guard = judge(inTurn(page(1025, pay), page(1025, pay)), inTurn(page(5555), page(6666)));
  expect(guard.protection.data.map(({ part }) => part.place)).toEqual(['pay']);
});

test('several values of one form are a record, also beside words of an error', () => {
  const codes = () => ({ codes: rows(3, () => `code ${fresh()}`) });
  const guard = judge(inTurn([200, codes()], [200, codes()]), [403]);
  expect(outcomeOf(guard.attempt(seen([503, { ...codes(), error: 'Later' }])))).toBe('fail');
});

test.each([
  ['a word is put between two of its words', ['for Grace #', 'for Grace #'], 'for user Grace #'],
  ['another word comes after its number', ['row 17 of #', 'row 17 of #'], 'row 17 out of #'],
  ['its number follows a word that is new', ['# 17 left', '# 17 left'], 'left 17 #'],
  ['its number moves, as it does among the grants', ['a 17 b #', 'b 17 a #'], 'b 17 a #'],
])('a value that is new each time is still shown if %s', (_what, granted, shown) => {
  const answer = (text) => [200, { note: text.replace('#', fresh()) }];
  const guard = judge(inTurn(...granted.map(answer)), [403]);
  expect(outcomeOf(guard.attempt(seen(answer(shown))))).toBe('fail');
});

describe('a stand-in for a value that is new each time', () => {
  test('is told from it, however long a start the two share', () => {
    const link = (signature) => [200, { link: `/f?policy=${'a'.repeat(400)}&sig=${signature}` }];
    const guard = judge(
      inTurn(link(`k${fresh()}`), link(`m${fresh()}`)),
      inTurn(link(`void0000${fresh()}`), link(`void0000${fresh()}`)),
    );
    expect(outcomeOf(guard.attempt(seen(link(`void0000${fresh()}`))))).toBe('pass');
    expect(outcomeOf(guard.attempt(seen(link(`p${fresh()}`))))).toBe('fail');
  });

  test('is not seen in a denial that keeps a late row as a grant has it', () => {
    const codes = (count) => rows(count, (place) => (place < 120 ? 'live' : 'demo') + fresh());
    const demos = () => [200, rows(2, () => `demo${fresh()}`)];
    const guard = judge(inTurn([200, codes(150)], [200, codes(150)]), inTurn(demos(), demos()));
    const moreDemos = [200, rows(30, () => `demo${fresh()}`)];
    expect(outcomeOf(guard.attempt(seen(moreDemos)))).not.toBe('pass');
  });
});
