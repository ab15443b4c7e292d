// How answers and states are taken apart before the judge sees them.
import { describe, expect, test } from 'vitest';
import { describePart, isRedirect, partsOf } from '../../src/verify/app/observers/answer-parts.js';
import { leavesOf, parseJsonBody } from '../../src/verify/app/observers/json-leaves.js';
import {
  changesBetween,
  describeChanges,
  rowsOf,
  withoutPaths,
} from '../../src/verify/app/observers/state-rows.js';
import { isTime, keyOf, viewOf } from '../../src/verify/app/observers/view.js';
import { TIME, withoutTimes, WordIndex } from '../../src/verify/app/observers/words.js';
import { seen } from './rig.js';

const JWT = `eyJhbGciOiJub25lIn0.${Buffer.from('{"level":2}').toString('base64url')}.`;
const STREAM = { 'content-type': 'text/event-stream' };
const ID = 'a1b2c3d4e5f6a7b8';

describe('the parts of an answer', () => {
  /** All but the status. */
  const parts = (answer) =>
    partsOf(seen(answer).answer)
      .parts.slice(1)
      .map((part) => `${part.kind} ${describePart(part)}`);

  test.each([
    ['are the pieces of a text, trimmed', 'a, b;  ;c', ['text "a"', 'text "b"', 'text "c"']],
    ['are a JSON value that stands alone', '5120', ['value 5120']],
    [
      'are the attributes that name an element, or hold a text',
      '<input disabled name="q" size="3" value="rake">',
      ['control <input disabled name="q">', 'text "rake"'],
    ],
    ['have a hidden field as markup', '<input type="hidden">', ['markup <input type="hidden">']],
    ['include comments', '<!doctype html><!-- Payroll -->', ['text "Payroll"']],
    [
      'leave out styles, links, scripts and the viewport',
      '<meta name="viewport" content="wide"><link href="/a.css"><script src="/a.js"></script><style>p{}</style>',
      ['markup <style>'],
    ],
    [
      'include the JSON that a script assigns',
      '<script>state = {"pay":9}</script>',
      ['value pay: 9', 'text "state ="'],
    ],
    ['have JSON on show as text', '<p>{"pay":9}</p>', ['markup <p>', 'text "{\\"pay\\":9}"']],
    ['have a script without JSON as text', '<script>go()</script>', ['text "go()"']],
    ['have a JWT in a text without its claims', JWT, [`text "${JWT}"`]],
  ])('%s', (_what, body, expected) => {
    expect(parts([200, body])).toEqual(expected);
  });

  test.each([
    [
      'the events of a stream',
      [200, 'data: {"pay":9}\n\ndata: done\n\n', { ...STREAM, vary: 'Origin' }],
      ['value [].pay: 9', 'value []: "done"'],
    ],
    ["a stream's refusal in JSON", [200, '{"pay":9}', STREAM], ['value pay: 9']],
    [
      'a text that only looks like a stream',
      [200, 'data: 9\n', { 'content-type': 'text/plain', vary: 'event-stream' }],
      ['text "data: 9"'],
    ],
    [
      'a cookie by its name, decoded and without its attributes',
      [200, '', { 'set-cookie': 'flash=Gr%C3%BCn; Path=/' }],
      ['header set-cookie.flash: Grün'],
    ],
    [
      'where a redirect leads as its head',
      [302, '', { location: '/a', 'x-zone': 'north' }],
      ['head location: /a', 'header x-zone: north'],
    ],
    [
      'where htmx is sent as its head',
      [200, '', { 'hx-redirect': '/a' }],
      ['head hx-redirect: /a'],
    ],
    [
      'the place of a new record as a header',
      [201, '', { location: '/a' }],
      ['header location: /a'],
    ],
  ])('have %s', (_what, answer, expected) => {
    expect(parts(answer)).toEqual(expected);
  });

  test('start with the status, or the exit code', () => {
    const headOf = (kind) =>
      describePart(partsOf({ kind, status: 1, headers: [], body: '' }).parts[0]);
    expect(['request', 'command'].map(headOf)).toEqual(['status: 1', 'exit code: 1']);
  });

  test('have places of a bounded length, however deep the page is', () => {
    const { place } = partsOf(seen([200, `${'<div>'.repeat(300)}deep</div>`]).answer).parts.at(-1);
    expect(place).toBe('<div>'.repeat(201));
  });
});

test('only a request with a 3xx is a redirect', () => {
  expect([299, 300, 399, 400].map((status) => isRedirect({ kind: 'request', status }))).toEqual([
    false,
    true,
    true,
    false,
  ]);
  expect(isRedirect({ kind: 'command', status: 302 })).toBe(false);
});

describe('JSON', () => {
  test.each([
    ['{"a":1}\n \n{"a":2} \n', [{ a: 1 }, { a: 2 }]],
    ['{"a":1}\n2', undefined],
    ['{"a":1}\n{"a":', undefined],
  ])('on the lines %j is %j', (text, value) => {
    expect(parseJsonBody(text)).toEqual(value);
  });

  test('has a star for a key that is a random id', () => {
    expect(leavesOf({ [ID]: { pay: 9 } })).toMatchObject([{ path: '*.pay' }]);
  });

  test('has rows that are known by the start of their first value, and by the rows around them', () => {
    const leaves = leavesOf([{ id: 7, tags: ['red', 'x'.repeat(101)] }]);
    expect(leaves.map(({ row }) => row.id)).toEqual(['/7', '/7/red', `/7/${'x'.repeat(100)}`]);
  });

  test.each([
    ['lists', (inner) => [inner]],
    ['objects', (inner) => ({ inner })],
  ])('is read to a depth of 64 %s', (_what, wrap) => {
    const valueAt = (depth) => leavesOf(Array.from({ length: depth }).reduce(wrap, 9))[0].value;
    expect([valueAt(64), valueAt(65)]).toEqual([9, null]);
  });
});

describe('a change to the state', () => {
  const changes = (...states) =>
    changesBetween(
      ...states.map((state) => rowsOf(typeof state === 'string' ? state : JSON.stringify(state))),
    );
  const ADA = { id: 1, role: 'guest', hits: 5 };

  test.each([
    ['is none for blank lines', 'a\n', 'a\n \n\n', []],
    ['is none for the order of keys', [ADA], [{ id: 1, hits: 5, role: 'guest' }], []],
    [
      'is the cell that changed',
      [ADA],
      [{ ...ADA, role: 'admin' }],
      ['- [].role: "guest"', '+ [].role: "admin"'],
    ],
    [
      'is a new cell, also beside one that changed',
      [ADA],
      [{ ...ADA, hits: 6, pay: 9 }],
      ['- [].hits: 5', '+ [].hits: 6', '- [].pay: null', '+ [].pay: 9'],
    ],
    ['is a cell that went', [ADA], [{ id: 1, role: 'guest' }], ['- [].hits: 5']],
    [
      'is a whole row, if another takes its place',
      [{ id: 1, n: 5 }],
      [{ id: 2, n: 5 }],
      ['+ [].id: 2', '+ [].n: 5', '- [].id: 1', '- [].n: 5'],
    ],
    [
      'is a value that moves to another random key',
      { [ID]: 9 },
      { [`${ID}0`]: 9 },
      ['+ #: 9', '- #: 9'],
    ],
    ['is a number that stands alone', '3', '4', ['- 3', '+ 4']],
  ])('%s', (_what, before, after, lines) => {
    expect(describeChanges(changes(before, after))).toEqual(lines);
  });

  test('of a number has the step that it took', () => {
    expect(changes([ADA], [{ ...ADA, hits: 3 }])).toMatchObject([{ kind: 'changed', step: -2 }]);
  });

  test('of two cells is one change for each', () => {
    expect(changes([ADA], [{ ...ADA, role: 'admin', hits: 6 }])).toHaveLength(2);
  });

  test.each([
    ['the cell that changed', [ADA], [{ ...ADA, hits: 6 }], '[].hits'],
    ['the table of a new row', [], [ADA], '[]'],
    ['every cell of a new row', [], [{ id: 1 }], '[].id'],
  ])('is none without %s', (_what, before, after, out) => {
    expect(withoutPaths(changes(before, after), (path) => path === out)).toEqual([]);
  });
});

describe('a view', () => {
  const view = (answer, declared = {}, more = {}) =>
    viewOf(seen(answer, more), { version: 2, harmless: [], ...declared });

  test.each([
    ['value', false],
    ['header', false],
    ['head', false],
    ['text', true],
  ])('takes a %s in another place for the same: %s', (kind, isSame) => {
    const [here, there] = ['a', 'b'].map((place) => keyOf({ kind, place, words: ['Grace'] }));
    expect(here === there).toBe(isSame);
  });

  test('takes a part for the time only if it has no other word', () => {
    expect([[TIME], ['Paid', TIME]].map((words) => isTime({ words }))).toEqual([true, false]);
  });

  test('leaves out the headers that are harmless, in any case, but never the status', () => {
    const { parts } = view([303, '', { location: '/a', 'x-zone': 'north' }], {
      harmless: ['Location', 'X-*', 'status', '303'],
    });
    expect(parts.map(describePart)).toEqual(['status: 303']);
  });

  test('leaves out all that lies under a harmless header, such as the claims of a cookie', () => {
    const { parts } = view([200, '', { 'set-cookie': `session=${JWT}` }], {
      harmless: ['set-cookie'],
    });
    expect(parts.map(describePart)).toEqual(['status: 200']);
  });

  test('has the JSON paths as its places, and no header', () => {
    expect([...view([200, { pay: null }, { 'x-zone': 'north' }]).places]).toEqual(['pay']);
  });

  test('finds words across markup, and in a harmless field from format 2 on', () => {
    expect(view([200, '<p>Merger <b>plan</b></p>']).words.count(['Merger', 'plan'])).toBe(1);
    const countIn = (version) =>
      view([200, { note: 'Grace' }], { version, harmless: ['note'] }).words.count(['Grace']);
    expect([1, 2].map(countIn)).toEqual([0, 1]);
  });

  test.each([
    [{ pay: 9 }, { doc: { pay: 9 } }, ['doc.pay']],
    [[9], { rows: [9] }, ['rows[]']],
    [{ pay: 9 }, { repay: 9 }, []],
    [{ pay: 9 }, { pay: null, old: { pay: 9 } }, []],
    [{ pay: 9, old: { pay: 9 } }, { old: { pay: 9 } }, []],
  ])('finds the first value of %j wrapped in %j at %j', (granted, body, places) => {
    const grant = view([200, granted]);
    expect(
      view([200, body])
        .wrapped(grant.parts[1], grant)
        .map(({ place }) => place),
    ).toEqual(places);
  });

  test('takes neither the status nor a flag for an echo of the request', () => {
    const echoing = view([200, { id: 200, all: true }], {}, { sent: ['/docs/200?all=true'] });
    expect(echoing.parts.filter((part) => echoing.echoesRequest(part)).map(describePart)).toEqual([
      'id: 200',
    ]);
  });
});

describe('words', () => {
  const now = Date.now();

  test.each([
    ['now in milliseconds', true, `${now}`],
    ['now in seconds', true, `${Math.floor(now / 1000)}`],
    ['another number of ten digits', false, '1000000000'],
    ["today's date", true, new Date(now).toISOString()],
    ['another date', false, '2001-02-03'],
    [
      'a time of today as a log writes it',
      true,
      `${new Date(now).toISOString().slice(0, 10)} 10:00:00,123`,
    ],
  ])('take %s for the time: %s', (_what, isNow, text) => {
    expect(withoutTimes(text)).toBe(isNow ? TIME : text);
  });

  test.each([
    ['a b', 2],
    ['b c', 1],
    ['c b', 0],
    ['a c', 0],
  ])('count the run "%s" %i times in "a b a b c"', (run, count) => {
    expect(new WordIndex([...'ababc']).count(run.split(' '))).toBe(count);
  });
});
