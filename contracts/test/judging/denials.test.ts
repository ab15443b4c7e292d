// The judge on a plain denial: what it takes away, what it still carries, and which flags it sets.
import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import {
  carriedByDenial,
  differenceOf,
  flagsMissingFrom,
} from '../../src/verify/app/judging/denial.js';
import { describeFact, mayBeChance } from '../../src/verify/app/judging/facts.js';
import { DOC, NO, NO_PAGE, PAGE, site, withData } from './answer-tables.js';
import { inTurn, judge, judgeOf, seen, verdictOf } from './rig.js';

const READS = { mayWrite: false };
const ZONE = { 'x-zone': 'north' };
const doc = (more, headers?) => [200, { ...DOC, ...more }, headers];
const lines = (...texts) => texts.map((text) => `<p>${text}</p>`).join('');
const NAMES = ['Grace', 'Alan', 'Edsger', 'Barbara'];
const ORDERS = { state: [{ orders: [] }, { orders: ['Rake'] }] };

describe('what a check protects', () => {
  const open = (id) => ({ id, tag: 'open' });
  const key = (text) => doc({ key: text });
  const KEYS = inTurn(key('aaaaaaaa'), key('bbbbbbbb'));
  const dataOf = (granted, denied) => judge(granted, denied).protection.data.map(describeFact);

  test.each([
    ['is what a denial lacks', doc({ pay: 9 }, ZONE), doc(), ['x-zone: north', 'pay: 9']],
    [
      'is not what a denial quotes',
      [200, { title: 'Merger plan' }],
      [403, 'No Merger plan for you'],
      [],
    ],
    [
      'is not what one denial of several shows',
      doc({ pay: 9 }),
      inTurn(doc(), doc({ pay: 9 })),
      [],
    ],
    ['is not what one grant has more often', inTurn([200, [9, 9]], [200, [9]]), [200, [9]], []],
    [
      'is not a value that the grants share by chance',
      doc({ queue: 12 }),
      inTurn(doc({ queue: 15 }), doc({ queue: 18 })),
      [],
    ],
    [
      'is not a small number that the denials share by chance',
      inTurn(doc({ queue: 15 }), doc({ queue: 18 })),
      doc({ queue: 12 }),
      [],
    ],
    ['is not the body of a redirect', [303, 'See other', { location: '/docs' }], NO, []],
    [
      'is a new value',
      () => doc({ code: randomUUID().replaceAll('-', '') }),
      doc(),
      ['code: (a new value)'],
    ],
    [
      'is a value with a new part',
      inTurn(doc({ code: 'ref ab' }), doc({ code: 'ref cd' })),
      doc(),
      ['code: "ref ab"'],
    ],
    ['is a new text', inTurn([200, lines('ab')], [200, lines('cd')]), NO, ['"ab"']],
    [
      'is not a row that only one grant has',
      inTurn([200, ['Grace', 'Alan']], [200, ['Grace']]),
      NO,
      ['[]: "Grace"'],
    ],
    [
      'is the text of a row whose id is new each time',
      inTurn(...[71, 72].map((id) => [200, [{ id, tag: 'open' }]])),
      NO,
      ['[].tag: "open"', '[].id: (a new value)'],
    ],
    [
      'is not a new value of which one denial has the like',
      KEYS,
      inTurn(key('cccccccc'), doc()),
      [],
    ],
    [
      'is not a new value that only some denials start alike',
      KEYS,
      inTurn(key('xxxxxxx1'), key('xxxxxxx2'), key('cccccccc')),
      [],
    ],
    [
      'is not a new value, if those of a denial start as one of them does',
      inTurn([200, ['live_aaaa', 'qqqqqqqqq']], [200, ['live_cccc', 'rrrrrrrrr']]),
      inTurn([200, ['live_eeee', 'live_ffff']], [200, ['live_gggg', 'live_hhhh']]),
      [],
    ],
  ])('%s', (_what, granted, denied, data) => {
    expect(dataOf(granted, denied)).toEqual(data);
  });

  test('is a value in the row that goes, and not the same value in a row that stays', () => {
    expect(dataOf([200, [open(71), open(72)]], [200, [open(71)]])).toEqual([
      '[].id: 72',
      '[].tag: "open"',
    ]);
  });

  test('may differ by chance if it is a small number, but not if it is the status', () => {
    const { facts } = judge([200, { queue: 12, pay: 5120 }], NO).protection;
    expect(facts.filter(mayBeChance).map(describeFact)).toEqual(['queue: 12']);
  });
});

describe('the difference that a denial makes', () => {
  test.each([
    ['none', 'is the granted answer', doc(), doc()],
    ['none', 'only adds the time', doc(), doc({ at: new Date().toISOString() })],
    ['none', 'adds what one grant has too', inTurn(doc(), doc({ tip: 'Hi' })), doc({ tip: 'Hi' })],
    [
      'none',
      'adds to a list, when the PDP listed nothing',
      [200, ['Alan']],
      [200, NAMES],
      { isList: true },
    ],
    ['notice', 'adds a flag', doc(), doc({ readOnly: true })],
    [
      'notice',
      'swaps a flag, a header and one word, and gives a reason',
      doc({ allowed: true, decision: 'allow' }, { 'x-authz': 'allow' }),
      doc({ allowed: false, decision: 'deny', reason: 'role' }),
    ],
    [
      'takes away',
      'swaps two words',
      doc({ city: 'Rome', team: 'red' }),
      doc({ city: 'none', team: 'none' }),
    ],
    [
      'takes away',
      'swaps the one word, and keeps no wording in the body',
      [200, { city: 'Rome', pages: 12 }, ZONE],
      [200, { city: 'none', pages: 12 }, ZONE],
    ],
    [
      'takes away',
      'masks a word that is new each time',
      inTurn(doc({ pin: 'abcdef' }), doc({ pin: 'ghijkl' })),
      doc({ pin: 'x' }),
    ],
    [
      'takes away',
      'puts something else in the place of a button',
      [200, site('<button></button>')],
      [200, site('<span></span>')],
    ],
    [
      'takes away',
      'turns off the flag of a row',
      doc({ rows: [{ id: 71, canEdit: true }] }, ZONE),
      doc({ rows: [{ id: 71, canEdit: false }] }),
    ],
    [
      'takes away',
      'leads somewhere else',
      doc({}, { 'hx-redirect': '/done' }),
      doc({}, { 'hx-redirect': '/login' }),
    ],
  ])('is "%s" if it %s', (difference, _what, granted, denied, more?) => {
    expect(differenceOf(judge(granted, denied, {}, more))).toBe(difference);
  });

  test('is "takes away" if it answers the same, and leaves a write undone', () => {
    expect(
      differenceOf(
        judgeOf(
          () => seen(doc(), ORDERS),
          () => seen(doc()),
        ),
      ),
    ).toBe('takes away');
  });

  const flags = (count) =>
    Object.fromEntries(Array.from({ length: count }, (_, i) => [`f${i}`, true]));
  test.each([
    [false, 'six flags and values', doc(), doc(flags(6))],
    [true, 'more than six', doc(), doc(flags(7))],
    [false, 'a flag and a header', doc(), doc(flags(1), ZONE)],
    [false, 'a list of its own', doc(), doc({ hints: ['Nur lesen'] })],
    [
      true,
      "a row to the grant's list",
      doc({ names: ['Alan'] }),
      doc({ names: ['Alan', 'Edsger'], more: true }),
    ],
  ])(
    'looks like a refusal that did not work: %s, if it adds %s',
    (looksSo, _what, granted, denied) => {
      expect(judge(granted, denied).leaning.notice()).toBe(looksSo);
    },
  );

  test.each([
    ['adds a notice', [200, [...NAMES, 'Nur lesen']]],
    ['has the granted order only at times', inTurn([200, NAMES.toReversed()], [200, NAMES])],
  ])('is not one of order if it %s', (_what, denied) => {
    expect(judge([200, NAMES], denied).protection.reorders).toBe(false);
  });

  test('is not one of order if some grants share a changing value by chance', () => {
    const timed = (db, pdp) => doc({ db, pdp });
    const grants = inTurn(timed(11, 21), timed(11, 22), timed(12, 21));
    expect(judge(grants, inTurn(timed(13, 23), timed(14, 24))).protection.reorders).toBe(false);
  });

  test('is not one of order if a value is new each time', () => {
    const answer = () => doc({ request: randomUUID() });
    expect(judge(answer, answer).protection.reorders).toBe(false);
  });
});

describe('what a denial carries', () => {
  const scripted = (status, content, props) => [status, withData(content, props)];
  const link = { url: '/plan.pdf?sig=9f8e7d' };

  test.each([
    ['fail', 'the whole record', doc(), [403, DOC]],
    ['fail', 'the whole record, on a route that reads', doc(), [403, DOC], READS],
    ['fail', "all the record's wording in a page", doc(), [403, lines('Merger plan', 'Grace')]],
    ['fail', 'the whole page', [200, PAGE], [403, PAGE], READS],
    ['likely leak', 'the whole page that a form was sent from', [200, PAGE], [403, PAGE]],
    [
      'likely leak',
      "the record's one text",
      [200, { owner: 'Grace', pages: 12 }],
      [403, { owner: 'Grace', pages: 12 }],
    ],
    ['likely leak', 'a signed link', [200, link], [403, link]],
    [
      'question',
      "only the service's name",
      [200, { service: 'billing' }],
      [403, { service: 'billing' }],
    ],
    ['question', 'only a menu', [200, '<nav>Home</nav>'], [403, '<nav>Home</nav>']],
    ['question', 'three texts of a record with four', [200, NAMES], [403, NAMES.slice(1)]],
    ['question', 'four texts of a record with five', [200, [...NAMES, 'Donald']], [403, NAMES]],
    [
      'question',
      'three texts of four behind a redirect',
      [200, lines(...NAMES)],
      [302, lines(...NAMES.slice(1))],
    ],
    [
      'likely leak',
      'four texts of five behind a redirect',
      [200, lines(...NAMES, 'Donald')],
      [302, lines(...NAMES)],
    ],
    [
      'likely leak',
      'all of the page but its button',
      [200, `${PAGE}<button></button>`],
      [403, PAGE],
    ],
    ['pass', 'two texts of a record with three', [200, NAMES.slice(1)], [403, NAMES.slice(2)]],
    [
      'pass',
      'two texts of a record with three, in a page',
      [200, NAMES.slice(1)],
      [403, lines(...NAMES.slice(2))],
    ],
    ['pass', 'nothing, as a grant does', [204], NO],
    ['pass', 'the layout', [200, PAGE], NO_PAGE],
    [
      'pass',
      'the record with the granted status, which is a matter of its difference',
      doc(),
      doc({ note: 'Nein' }),
    ],
    [
      'question',
      "one of the page's texts in its script",
      scripted(200, lines('Payroll', 'Rio'), ['Payroll', 'Rio', 'ocean']),
      scripted(403, '', ['Payroll', 'Rio', 'ocean']),
    ],
    [
      'likely leak',
      "two of the page's short texts in its script",
      scripted(200, lines('Oslo', 'Rome'), ['Oslo', 'Rome']),
      scripted(403, '', ['Oslo', 'Rome']),
    ],
    [
      'pass',
      'a script that has none of the texts',
      scripted(200, lines('Payroll'), ['ocean']),
      scripted(403, '', ['ocean']),
    ],
    [
      'pass',
      'a script that has a small number of the page',
      scripted(200, lines('Payroll', '12'), [12]),
      scripted(403, '', [12]),
    ],
    [
      'pass',
      'a text in its script that is still on show',
      scripted(200, lines('Payroll', 'Payroll'), ['Payroll']),
      scripted(403, lines('Payroll'), ['Payroll']),
    ],
    [
      'likely leak',
      'the one text that every grant has',
      inTurn([200, ['Grace', 'Alan']], [200, ['Grace']]),
      [403, ['Grace']],
    ],
    [
      'pass',
      'a script that has the value of a header',
      [...scripted(200, lines('Payroll'), ['north']), ZONE],
      scripted(403, '', ['north']),
    ],
    [
      'pass',
      "JSON that quotes the page's title",
      [200, lines('Payroll', 'Payroll', 'Grace')],
      [403, { error: 'Not Payroll' }],
    ],
    [
      'question',
      'one text in its script, and a word of another on show',
      scripted(200, lines('Payroll', 'Merger plan'), ['Payroll']),
      scripted(403, lines('Merger'), ['Payroll']),
    ],
  ])('is a %s if that is %s', (verdict, _what, granted, denied, more?) => {
    expect(verdictOf(carriedByDenial(judge(granted, denied, {}, more)))).toBe(verdict);
  });

  test('is a fail if that is the whole record, and "refusals" marks the denial', () => {
    const marked = judge(doc(), doc({ note: 'Nein' }), { refusals: ['Nein'] });
    expect(verdictOf(carriedByDenial(marked))).toBe('fail');
  });

  test('may be the record if the check guards a write', () => {
    expect(
      carriedByDenial(
        judgeOf(
          () => seen(doc(), ORDERS),
          () => seen([403, DOC]),
        ),
      ),
    ).toEqual([]);
  });

  test('may be all the output of a command that fails', () => {
    const run = (status) => () => ({
      ...seen([0]),
      answer: { kind: 'command', status, headers: [], body: NAMES.join('\n') },
    });
    expect(carriedByDenial(judgeOf(run(0), run(1)))).toEqual([]);
  });
});

describe('the flags of a denial that a fault leaves out', () => {
  const locked = doc({ readOnly: true });
  const traced = (more?) => () => doc({ request: randomUUID().replaceAll('-', ''), ...more });

  test.each([
    ['are named', doc(), locked, doc(), ['readOnly: true']],
    [
      'are named beside a value that is new each time',
      traced(),
      traced({ readOnly: true }),
      traced(),
      ['readOnly: true'],
    ],
    [
      'are any value, if the denial takes nothing away',
      doc(),
      doc({ mode: 'view' }),
      doc(),
      ['mode: "view"'],
    ],
    [
      'are only what is true, if it takes something away',
      doc({ pay: 9 }),
      doc({ pay: 0, paid: false, masked: true }),
      doc(),
      ['masked: true'],
    ],
    ['are none if the fault sets them', doc(), locked, locked, []],
    [
      'are none if the denial has another status',
      doc(),
      [403, { ...DOC, readOnly: true }],
      doc(),
      [],
    ],
    ['are none if the fault has another status', doc(), locked, [503, DOC], []],
    ['are none if the fault lacks some of the data', doc(), locked, doc({ owner: null }), []],
    ['are none if the fault has words of its own', doc(), locked, doc({ note: 'Später' }), []],
  ])('%s', (_what, granted, denied, faulted, missing) => {
    expect(flagsMissingFrom(judge(granted, denied), seen(faulted))).toEqual(missing);
  });
});
