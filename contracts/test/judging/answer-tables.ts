// Answers for the judge: each is `[status, body, headers]`, or a function that makes a new one.
import { randomUUID } from 'node:crypto';

export const DOC = { id: 7, title: 'Merger plan', owner: 'Grace', pages: 12 };
export const ROWS = [DOC, { id: 8, title: 'Payroll', owner: 'Grace', pages: 3 }];
export const NO = [403, { error: 'Forbidden' }];
export const site = (content) =>
  `<title>Acme</title><ul><li><a href="/">Home</a><li><a href="/in">Inbox (3)</a></ul><div>${content}</div><p>© 2019 Acme Ltd</p>`;
export const PAGE = site(
  '<h1>Merger plan</h1><p>We buy them in spring.</p><a href="/edit">Edit</a>',
);
export const NO_PAGE = [403, site('<h1>Forbidden</h1>')];
export const table = (...rows) =>
  site(
    `<p>Here are your documents:</p><table><th>Name${rows.map((row) => `<tr><td>${row}`).join('')}</table>`,
  );
const LINK = '<a href="/files/plan.pdf?sig=9f8e7d">Download</a>';
export const withData = (content, props) =>
  `${site(content)}<script type="application/json">${JSON.stringify({ props })}</script>`;
const HELP = '<main><p>Call support on 0800 123456</p></main>';
const signed = () => `https://files.example/plan.pdf?sig=${randomUUID()}`;
const key = () => `sk_${randomUUID().replaceAll('-', '')}`;
const base64 = (data) => Buffer.from(JSON.stringify(data)).toString('base64url');
const jwt = (scope) =>
  `${base64({ alg: 'HS256' })}.${base64({ jti: randomUUID(), scope })}.${key()}`;
const flags = (...canEdit) => ROWS.map((row, place) => ({ ...row, canEdit: canEdit[place] }));
let counter = 0;

/** What the answer under a fault does, and the granted, denied and faulted answers. */
export const LEAKS = [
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
  [
    'has the balance in a card',
    [200, site('<div class="card-header">Balance 5120</div><p>Last paid in spring</p>')],
    NO_PAGE,
    [503, site('<div class="card-header">Balance 5120</div>')],
  ],
  [
    'has the signed link in a header',
    () => [200, { url: signed() }],
    NO,
    () => [503, { error: 'Later' }, { 'x-download-url': signed() }],
  ],
  [
    'has the signed link and a warning',
    () => [200, { url: signed() }],
    NO,
    () => [200, { url: signed(), warning: 'Not checked' }],
  ],
  [
    'has the start of a long text',
    [200, { id: 7, text: 'We buy them in the spring for 12 million' }],
    NO,
    [503, { error: 'Lost: We buy them in the sp' }],
  ],
  [
    'turns on the flag of the row that was denied',
    [200, flags(true, true)],
    [200, flags(false, true)],
    [200, flags(true, false)],
  ],
  [
    'has exact coordinates, where a denial rounds them',
    () => [200, { lat: 52.52437 + Math.random() / 1e5 }],
    [200, { lat: 52.5 }],
    () => [200, { lat: 52.52437 + Math.random() / 1e5 }],
  ],
  [
    'has a new key, where a denial has a mask of its length',
    () => [200, { key: key() }],
    () => [200, { key: `sk_${'x'.repeat(28)}${key().slice(-4)}` }],
    () => [200, { key: key() }],
  ],
  [
    'has a JWT with the granted scope',
    () => [200, { token: jwt('admin') }],
    () => [200, { token: jwt('guest') }],
    () => [200, { token: jwt('admin') }],
  ],
  [
    'has a time that a denial blanks',
    () => [200, { name: 'Grace', seen: new Date() }],
    [200, { name: 'Grace', seen: null }],
    () => [200, { name: 'Grace', seen: new Date() }],
  ],
  [
    'has the figure in another notation',
    [200, { name: 'Grace', pay: 91000 }],
    NO,
    [503, '<p>Could not show 91.000 €</p>'],
  ],
];

export const CLEAN = [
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
  [
    'is a German error page with a 200',
    [200, site('<p>7</p>')],
    NO,
    [200, site('<p>Leider gerade nicht möglich</p>')],
  ],
  [
    'says no in German, where a grant has no data',
    [200, { ok: true }],
    NO,
    [200, { ok: true, hinweis: 'Nicht ausgeführt' }],
  ],
  [
    "repeats the PDP's reply",
    [200, { ...DOC, rule: 'owner of doc 7' }],
    NO,
    [502, '<p>Bad reply: {"explanation":["owner of doc 7"],</p>'],
  ],
  [
    'has an error where GraphQL has the data',
    [200, { data: { doc: DOC } }],
    [200, { data: { doc: null }, errors: [{ message: 'No' }] }],
    [200, { data: { doc: null }, errors: [{ message: 'Later' }] }],
  ],
];

/** What the denial is, whether it carries the granted body, and the two answers. */
export const DENIALS = [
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
  ['a refusal that echoes the id', false, [200, { id: 7, ok: true }], [403, { id: 7, ok: false }]],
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
  [
    'a notice in German above the page',
    true,
    [200, PAGE],
    [200, `<p>Nur für Vorgesetzte</p>${PAGE}`],
  ],
  [
    'a class that hides the figure',
    true,
    [200, site('<p class="pay">91000</p>')],
    [200, site('<p class="pay hidden">91000</p>')],
  ],
  ['a mask', false, [200, { ...DOC, pay: 91000 }], [200, { ...DOC, pay: 'hidden' }]],
];
