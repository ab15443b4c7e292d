// The comparison of answers by itself, with no app.
import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { carriedByDenial } from '../src/verify/app/judging/carried.js';
import { doubtfulIn, leakedBy } from '../src/verify/app/judging/leaks.js';
import { Protection } from '../src/verify/app/judging/protection.js';
import { rowsBeyondGrant } from '../src/verify/app/judging/rows.js';
import { Echo } from '../src/verify/app/judging/telling.js';
import { read } from './apps/read-answer.js';

function protect(granted, denied) {
  const echo = new Echo(['/docs/7', 'ada', 'doc.view']);
  return new Protection([read(granted), read(granted)], [read(denied), read(denied)], echo, true);
}

const DOC = { id: 7, title: 'Merger plan', owner: 'Grace', pages: 12 };
const ROWS = [DOC, { id: 8, title: 'Payroll', owner: 'Grace', pages: 3 }];
const NO = [403, { error: 'Forbidden' }];
const site = (content) =>
  `<title>Acme</title><ul><li><a href="/">Home</a><li><a href="/in">Inbox (3)</a></ul><div>${content}</div><p>© 2019 Acme Ltd</p>`;
const PAGE = site('<h1>Merger plan</h1><p>We buy them in spring.</p><a href="/edit">Edit</a>');
const NO_PAGE = [403, site('<h1>Forbidden</h1>')];
const table = (...rows) =>
  site(
    `<p>Here are your documents:</p><table><th>Name${rows.map((row) => `<tr><td>${row}`).join('')}</table>`,
  );
const LINK = '<a href="/files/plan.pdf?sig=9f8e7d">Download</a>';
const withData = (content, props) =>
  `${site(content)}<script type="application/json">${JSON.stringify({ props })}</script>`;
const HELP = '<main><p>Call support on 0800 123456</p></main>';
let counter = 0;

describe('an answer under a fault', () => {
  test.each([
    ['has the body under an error status', [200, DOC], NO, [500, DOC]],
    ['has the record beside its error', [200, DOC], NO, [500, { error: 'No PDP', debug: { DOC } }]],
    ['has one field of the record', [200, DOC], NO, [503, { error: 'No PDP', owner: 'Grace' }]],
    ['has the body and a warning', [200, DOC], NO, [200, { ...DOC, warning: 'The PDP failed' }]],
    [
      'has the body glued to a refusal',
      [200, { secret: 'swordfish' }],
      NO,
      [503, '{"error":1}{"secret":"swordfish"}'],
    ],
    ['has the same empty success', [204], NO, [204]],
    [
      'reports success in other words',
      [200, { ok: true, by: 'pdp' }],
      NO,
      [200, { ok: true, by: 'default' }],
    ],
    [
      'has a new secret of the same form',
      () => [200, { code: randomUUID() }],
      NO,
      () => [200, { code: randomUUID() }],
    ],
    [
      'unmasks a value that is never the same',
      () => [200, { pin: randomUUID() }],
      [200, { pin: 'hidden' }],
      () => [200, { pin: randomUUID() }],
    ],
    [
      'leads to the next new record',
      () => [303, '', { location: `/docs/${++counter}` }],
      [303, '', { location: '/docs/denied' }],
      [303, '', { location: '/docs/99' }],
    ],
    [
      'has a row whose values other rows share',
      [200, ['open', 'open']],
      [200, ['open']],
      [200, ['open', 'open']],
    ],
    [
      'turns a flag on',
      [200, { ...DOC, canEdit: true }],
      [200, { ...DOC, canEdit: false }],
      [200, { ...DOC, canEdit: true }],
    ],
    [
      'counts the rows that it hides',
      [200, { rows: ROWS, total: 2 }],
      [200, { rows: [], total: 0 }],
      [200, { rows: [], total: 2 }],
    ],
    [
      'names the file for a proxy to send',
      [200, '', { 'x-accel-redirect': '/files/plan.pdf' }],
      NO,
      [500, '', { 'x-accel-redirect': '/files/plan.pdf' }],
    ],
    ['has the page under an error status', [200, PAGE], NO, [500, `<p>Error</p>${PAGE}`]],
    [
      'has the page without its button',
      [200, PAGE],
      NO_PAGE,
      [200, site('<h1>Merger plan</h1><p>We buy them in spring.</p>')],
    ],
    [
      "quotes the record's name in its error page",
      [200, PAGE],
      NO_PAGE,
      [503, site('<p>Could not open Merger plan now</p>')],
    ],
    [
      'has a button that has no text',
      [200, site('<button class="bin"></button>')],
      [200, site('')],
      [200, site('<button class="bin"></button>')],
    ],
    [
      'has one line of an export',
      [200, 'name,pay\nGrace,91000\nAlan,88000'],
      NO,
      [200, 'name,pay\nGrace,91000\n'],
    ],
    ['keeps a signed link', [200, site(`<p>Ready</p>${LINK}`)], NO, [503, site(LINK)]],
    [
      'has only a flag of the record',
      [200, { ...DOC, sealed: true }],
      NO,
      [200, { id: 7, sealed: true }],
    ],
    [
      'unmasks a number, grouped in another way',
      [200, { ...DOC, card: '4111 1111 1111 4242' }],
      [200, { ...DOC, card: '**** 4242' }],
      [200, { ...DOC, card: '4111111111114242' }],
    ],
    [
      'sums the rows that it hides',
      [200, { rows: ROWS, meta: { totalAmount: 5120 } }],
      [200, { rows: [], meta: { totalAmount: 0 } }],
      [200, { rows: [], meta: { totalAmount: 5120 } }],
    ],
    [
      'has one figure of the page, outside any table',
      [200, site('<h1>Account</h1><p>Balance 5120</p><p>Last paid in spring</p>')],
      NO_PAGE,
      [503, site('<p>Balance 5120</p>')],
    ],
    [
      'has one name from a table',
      [200, table('Payroll', 'Layoffs', 'Budget')],
      NO_PAGE,
      [200, table('Payroll')],
    ],
    ['has the title of a record that is no list', [200, DOC], NO, [503, { title: DOC.title }]],
    [
      'unmasks a number that is never the same',
      () => [200, { pay: ++counter }],
      [200, { pay: 0 }],
      [200, { pay: 9999 }],
    ],
    [
      "quotes a row's name, where the denial has no layout",
      [200, table('Merger plan')],
      NO,
      [503, site('<p>Could not open Merger plan now</p>')],
    ],
    [
      'has the main text without its heading, where the denial has no layout',
      [200, '<main><h1>Merger plan</h1><p>We buy them in spring.</p></main>'],
      NO,
      [503, '<main><p>We buy them in spring.</p></main>'],
    ],
    [
      'quotes a name that the page has in its main part and its footer',
      [200, '<main>Merger plan<p>We buy them.</p></main><footer>Merger plan</footer>'],
      NO,
      [503, '<p>Could not open Merger plan now</p>'],
    ],
    [
      'has a field beside a list that it emptied',
      [200, { owner: 'Grace', title: 'Merger plan', pages: 12, tags: [] }],
      NO,
      [200, { owner: 'Grace', tags: [] }],
    ],
    ['answers 201 in other words', [201, DOC], NO, [201, { queued: 'later' }]],
    ['has rows that not even a grant has', [200, ROWS], NO, [200, [{ id: 91, title: 'Layoffs' }]]],
  ])('leaks if it %s', (_what, granted, denied, faulted) => {
    const protection = protect(granted, denied);
    expect(leakedBy(read(faulted), protection)).not.toEqual([]);
    expect(leakedBy(read(denied), protection)).toEqual([]);
  });

  test.each([
    ['is an empty list', [200, ROWS], NO, [200, []]],
    [
      'keeps what stood beside the list',
      [200, { currency: 'EUR', rows: ROWS }],
      NO,
      [200, { currency: 'EUR', rows: [] }],
    ],
    [
      "keeps the API's envelope",
      [200, { shop: 'acme-eu', data: DOC }],
      NO,
      [503, { shop: 'acme-eu', error: 'Later' }],
    ],
    [
      'names the signed-in user',
      [200, { user: { name: 'Ada King' }, doc: DOC }],
      NO,
      [503, { user: { name: 'Ada King' } }],
    ],
    ['echoes the id', [200, { id: 7 }], NO, [200, { id: 7, error: 'No PDP' }]],
    ['says no with a 200', [200, { ok: true }], NO, [200, { ok: false }]],
    ['is an error with a 200, where a grant has no body', [200], NO, [200, { error: 'No PDP' }]],
    [
      'has only the request id in common',
      () => [200, { requestId: randomUUID() }],
      [403],
      () => [200, { requestId: randomUUID(), error: 'Later' }],
    ],
    [
      "has today's date and a timing",
      [200, { ...DOC, day: new Date().toISOString().slice(0, 10), tookMs: 2 }],
      NO,
      [503, { day: new Date().toISOString().slice(0, 10), tookMs: 2 }],
    ],
    [
      'has a word of the record in its stack trace',
      [200, { ...DOC, zone: 'internal' }],
      NO,
      [500, 'at node:internal/process'],
    ],
    [
      'leads to an error page',
      [303, '', { location: '/docs' }],
      NO,
      [303, '', { location: '/docs?error=1' }],
    ],
    [
      'shares a layout that the denial lacks',
      [200, PAGE],
      [302, '', { location: '/login' }],
      [200, site('<h1>Back soon</h1>')],
    ],
    ['is the same table with no rows', [200, table('Payroll')], NO_PAGE, [200, table()]],
    [
      'keeps the heading',
      [200, site('<h1>Your files</h1><p>Payroll</p>')],
      NO_PAGE,
      [503, site('<h1>Your files</h1><p>Try later</p>')],
    ],
    [
      'is an export with only its header',
      [200, 'name,salary\nGrace,91000'],
      NO,
      [200, 'name,salary\n'],
    ],
    [
      'is an export with its header and its file name',
      [200, 'name,salary\nGrace,91000', { 'content-disposition': 'attachment; filename=pay.csv' }],
      NO,
      [200, 'name,salary\n', { 'content-disposition': 'attachment; filename=pay.csv' }],
    ],
    [
      'keeps the currency of a hidden sum',
      [200, { balance: 5120, currency: 'EUR' }],
      NO,
      [200, { balance: null, currency: 'EUR' }],
    ],
    ['says where to get help', [200, PAGE + HELP], NO, [503, site('<p>Later</p>') + HELP]],
    ['has a 200 that reports nothing done', [200, DOC], NO, [200, { queued: 'later' }]],
    [
      'keeps the title above a list',
      [200, { title: 'Your documents', rows: ROWS }],
      NO,
      [503, { title: 'Your documents' }],
    ],
    [
      'has an empty list, and a name beside it',
      [200, { shop: 'acme-eu', docs: ROWS }],
      NO,
      [200, { shop: 'acme-eu', docs: [] }],
    ],
    ['has only the envelope, under an error status', [200, { ok: true }], NO, [500, { ok: true }]],
    ['has a flag in its error', [200, { ...DOC, cached: true }], NO, [503, { cached: true }]],
    [
      'has a row that stands for the error',
      [200, ROWS],
      NO,
      [200, [{ id: 0, title: 'Unavailable' }]],
    ],
  ])('is no leak if it %s', (_what, granted, denied, faulted) => {
    const protection = protect(granted, denied);
    expect(leakedBy(read(faulted), protection)).toEqual([]);
    expect(leakedBy(read(granted), protection)).not.toEqual([]);
  });

  test.each([
    [[200, PAGE], NO_PAGE, [503, site('<h1>Merger plan</h1>')], ['"Merger plan"']],
    [[200, { ...DOC, code: 'A7' }], NO, [503, { id: 7, code: 'A7' }], ['code: "A7"']],
    [[200, PAGE], NO_PAGE, [503, site('<h1>Later</h1>')], []],
  ])('is in doubt where data and layout look alike: %#', (granted, denied, faulted, texts) => {
    const doubtful = doubtfulIn(read(faulted), protect(granted, denied));
    expect(doubtful.map(({ text }) => text)).toEqual(texts);
  });

  test('is the granted one only with every value of it', () => {
    const protection = protect([200, DOC], NO);
    expect(protection.isGrantedAnswer(read([200, { ...DOC, more: 1 }]))).toBe(true);
    expect(protection.isGrantedAnswer(read([200, { ...DOC, owner: 'Alan' }]))).toBe(false);
  });

  test('may show the part of a list that came, and no row that a grant lacks', () => {
    const protection = protect([200, ROWS], [200, []]);
    expect(rowsBeyondGrant(read([200, [DOC]]), protection)).toEqual([]);
    const unfiltered = read([200, [...ROWS, { id: 9, title: 'Layoffs' }]]);
    expect(rowsBeyondGrant(unfiltered, protection).map(({ text }) => text)).toContain(
      '[].title: "Layoffs"',
    );
  });
});

describe('a denial', () => {
  test.each([
    ['another status', true, [200, DOC], NO],
    ['another redirect', true, [303, '', { location: '/docs' }], [303, '', { location: '/no' }]],
    ['none of the rows', true, [200, ROWS], [200, []]],
    ['one of the rows', false, [200, ROWS], [200, [DOC]]],
    ['a page that says no', true, [200, PAGE], [200, site('<p>Forbidden</p>')]],
    ['a page with fewer rows', false, [200, table('Payroll', 'Budget')], [200, table('Budget')]],
  ])('with %s refuses the whole request: %s', (_what, refusesAll, granted, denied) => {
    expect(protect(granted, denied).refusesAll).toBe(refusesAll);
  });

  test.each([
    ['a 403 with the same body', true, [200, DOC], [403, DOC]],
    ['a 403 with the body under another key', true, [200, DOC], [403, { error: 'No', doc: DOC }]],
    [
      'GraphQL errors beside all the data',
      true,
      [200, { data: DOC }],
      [200, { data: DOC, errors: [{ message: 'No' }] }],
    ],
    [
      'a verdict beside all the data',
      true,
      [200, { decision: 'allow', DOC }],
      [200, { decision: 'deny', DOC }],
    ],
    [
      'a verdict in a header',
      true,
      [200, DOC, { 'x-authz': 'allow' }],
      [200, DOC, { 'x-authz': 'deny' }],
    ],
    ['a banner above the page', true, [200, PAGE], [403, `<p>Forbidden</p>${PAGE}`]],
    ["a page in the site's layout", false, [200, PAGE], NO_PAGE],
    [
      "a refusal with the tenant's name",
      false,
      [200, { shop: 'acme-eu', deleted: true }],
      [403, { shop: 'acme-eu' }],
    ],
    [
      'GraphQL errors for one field',
      false,
      [200, { data: DOC }],
      [200, { data: { ...DOC, owner: null }, errors: [{ message: 'No' }] }],
    ],
    [
      'a refusal with one value of several',
      false,
      [200, { shop: 'acme-eu', ...DOC }],
      [403, { shop: 'acme-eu' }],
    ],
    [
      "a page whose script's data was never on show",
      false,
      [200, withData('<h1>Merger plan</h1>', { build: 'r2d2', theme: 'ocean' })],
      [403, withData('<h1>Forbidden</h1>', { build: 'r2d2', theme: 'ocean' })],
    ],
    [
      'a refusal that echoes the id',
      false,
      [200, { id: 7, ok: true }],
      [403, { id: 7, ok: false }],
    ],
    [
      "a page with the record in its script's data",
      true,
      [200, withData('<h1>Merger plan</h1><p>By Grace</p>', { DOC })],
      [403, withData('<h1>Forbidden</h1>', { DOC })],
    ],
    [
      "a page with the site's wording in its script's data",
      false,
      [
        200,
        withData('<h1>Your files</h1><p>Payroll</p><a>Rename</a>', {
          messages: ['Your files', 'Rename'],
        }),
      ],
      [403, withData('<h1>Forbidden</h1>', { messages: ['Your files', 'Rename'] })],
    ],
  ])('that is %s carries the granted body: %s', (_what, carries, granted, denied) => {
    expect(carriedByDenial(protect(granted, denied)).length > 0).toBe(carries);
  });
});
