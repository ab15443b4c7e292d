import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { draftSuite } from '../src/verify/app/drafts/draft-suite.js';
import { drafting, entry, form, har, html, json } from './drafting.js';

const { drafted, folder, saved } = drafting();

const KEY = 'q7Zk2VxP9mWb4TfH8sLd3NcR6yJg5EuA';
const OTHER_KEY = 'Zx8Cv2Bn6Mq1Wk5Rt9Yp3Ls7Df4Gh0Jw';
const from = (...entries) => drafted('a.har', har(...entries));
const lines = (list) => list.map((each) => each.request ?? each);

describe('secrets', () => {
  test.each(['user[pass]', 'newPwd', 'otpCode', '_wpnonce', 'SAMLResponse', 'hmac'])(
    'the field %s is replaced in a form, a query and JSON',
    (name) => {
      const { text, variables } = from(
        entry(`POST /a?${new URLSearchParams({ [name]: 'hush1' })}`, {
          body: form({ [name]: 'hush2' }),
        }),
        entry('POST /b', { body: json({ [name]: 'hush3' }) }),
      );
      expect(text).not.toContain('hush');
      expect(variables).toHaveLength(3);
    },
  );

  test('are found by form, and the rest of the value stays', () => {
    const body = { db: 'postgres://app:hush@db/shop', env: [{ name: 'api_key', value: 'hush2' }] };
    const { suite, notes } = from(entry(`POST /hooks/${KEY}/send`, { body: json(body) }));
    expect(suite.routes).toEqual([
      {
        request: 'POST /hooks/${APP_TOKEN}/send',
        body: {
          db: 'postgres://app:${APP_POSTGRES_PASSWORD}@db/shop',
          env: [{ name: 'api_key', value: '${APP_API_KEY}' }],
        },
      },
    ]);
    expect(notes.at(-1)).toMatch(/APP_TOKEN, .*may be left, so read it/);
  });

  test('include what a page shows as dots', () => {
    const { text } = from(
      entry('GET /safe', { content: html('<input name="word" type="password">') }),
      entry('POST /safe', { body: form({ word: 'hush' }) }),
    );
    expect(text).toContain('word: ${APP_PASSWORD}');
  });

  test('a password that is a plain word leaves paths and keys alone', () => {
    const { suite } = from(entry('POST /password/rules', { body: json({ password: 'password' }) }));
    expect(suite.routes).toEqual([
      { request: 'POST /password/rules', body: { password: '${APP_PASSWORD}' } },
    ]);
  });

  test('do not include what the app calls an id', () => {
    const { suite } = from(
      entry('GET /docs', { content: json([{ id: KEY }]) }),
      entry(`GET /docs/${KEY}`),
    );
    expect(suite.routes).toEqual(['GET /docs', `GET /docs/${KEY}`]);
  });
});

describe('nothing is lost', () => {
  test('what may be guarded stays, and the rest is counted by reason', () => {
    const image = { content: { mimeType: 'image/png' } };
    const kept = [
      'GET /scans/7',
      'GET /users/7/passport.png',
      'GET /@ada/drafts',
      'GET /admin/oauth/clients',
      'POST /users/7/token',
      'GET /_next/data/b/a.json',
    ];
    const { suite, notes } = from(
      ...kept.map((line, place) => entry(line, place < 2 ? image : {})),
      entry('GET /scans/8', image),
      entry('GET /static/logo.png', image),
      entry('GET /@vite/client'),
      entry('OPTIONS /a'),
      entry('TRACE /a'),
      entry('GET /private', { status: 403 }),
      entry('GET /gone', { status: 404 }),
      entry('GET /blocked', { status: 0 }),
      entry('GET https://stats.example.com/hit'),
      null,
    );
    expect(suite.routes).toEqual(kept);
    const counts = notes.flatMap(
      (note) => /^Left out (\d+) requests?: (\S+ \S+)/.exec(note)?.slice(1).join(' ') ?? [],
    );
    expect(counts).toEqual([
      '1 no method',
      '1 to https://stats.example.com.',
      '2 scripts, styles,',
      '1 preflights (OPTIONS',
      '1 a method',
      '1 refused, so',
      '1 answered with',
      '1 no answer',
      '1 of the',
    ]);
  });

  test('an odd value or header costs only itself', () => {
    const params = [
      { name: 'filter', value: { a: 1 } },
      { name: 'n', value: 2 },
    ];
    const headers = {
      'X Bad': '1',
      '': '2',
      'X-Name': '日本',
      Expect: '100-continue',
      'X-Fine': 'yes',
    };
    const { sent, notes } = from(entry('POST /a', { headers, body: { params } }));
    expect(sent().body).toBe('filter=%7B%22a%22%3A1%7D&n=2');
    expect(Object.keys(sent().headers).sort()).toEqual(['content-type', 'x-fine']);
    expect(notes).toContain('Left out headers that cannot be sent: "x bad", "", "x-name".');
  });

  test.each([
    '{"id":1790345678901234567,"price":10.50,"note":"${a}"}',
    '"text"',
    '[1e400]',
    '{"a":"//b","c":"=","<<":{"d":1}}',
  ])('the body %s is sent as it was', (text) => {
    const { sent } = from(entry('POST /a', { body: { mimeType: 'application/json', text } }));
    expect([sent().body, sent().headers['content-type']]).toEqual([text, 'application/json']);
  });

  test('a multipart form is kept, and an upload becomes a comment', async () => {
    const body = (part) => ({
      mimeType: 'multipart/form-data; boundary=b',
      text: `--b\r\nContent-Disposition: form-data; ${part}\r\n\r\nRake\r\n--b\r\nContent-Disposition: form-data; name="pwd"\r\n\r\nhush\r\n--b--\r\n`,
    });
    const { sent, notes } = from(
      entry('POST /a', { body: body('name="title"') }),
      entry('POST /b', { body: body('name="f"; filename="a.txt"') }),
    );
    const fields = await new Response(sent().body, { headers: sent().headers }).formData();
    expect([...fields]).toEqual([
      ['title', 'Rake'],
      ['pwd', 'set'],
    ]);
    expect(notes).toContain('Wrote 1 route as a comment (POST /b). It uploads a file. Add a body.');
  });

  const attached = (_file) =>
    har(
      entry('POST /a', { body: { mimeType: 'application/json', text: '', _file } }),
      entry('GET /b'),
    );

  test('a body is read from beside the recording, or from its zip', () => {
    saved('body.json', '{"n":1}');
    expect(drafted('a.har', attached('body.json')).sent().body).toBe('{"n":1}');
    const zip = zipSync({
      'har.har': strToU8(JSON.stringify(attached('z.json'))),
      'z.json': strToU8('{"n":2}'),
    });
    expect(drafted('a.zip', zip).sent().body).toBe('{"n":2}');
    expect(() => draftSuite(saved('b.zip', zip.subarray(0, 60)))).toThrow('Cannot unpack');
    expect(() => draftSuite(saved('c.zip', zipSync({ a: strToU8('a') })))).toThrow('no .har file');
  });

  test('a body is never read from another folder', () => {
    const outside = saved('outside.json', '{"word":"private"}');
    saved('inner/keep', '');
    symlinkSync(outside, join(folder, 'inner/link.json'));
    for (const name of ['../outside.json', outside, 'link.json']) {
      const { text, notes } = drafted('inner/a.har', attached(name));
      expect(text).not.toContain('private');
      expect(notes.join()).toContain('outside the folder of the recording');
    }
  });

  test('routes beyond the limit of a suite become comments', () => {
    const { suite, text } = from(...Array.from({ length: 1001 }, (_, n) => entry(`GET /page${n}`)));
    expect(suite.routes).toHaveLength(1000);
    expect(text).toContain('# - GET /page1000');
  });
});

describe('login and capture', () => {
  const signIn = (password, more) =>
    entry('POST /api/login', { body: json({ user: 'ada', password }), ...more });

  test('a bearer token comes from the sign-in that worked', () => {
    const headers = { Authorization: `Bearer ${KEY}` };
    const { suite, variables } = from(
      signIn('wrong', { content: json({ error: 'no' }) }),
      signIn('right', { content: json({ data: { jwt: KEY } }) }),
      entry('GET /notes', { headers }),
      entry('POST /password', {
        headers,
        body: json({ oldPassword: 'right', newPassword: 'other' }),
      }),
    );
    expect(suite).toMatchObject({
      headers: { authorization: 'Bearer ${TOKEN}' },
      login: [
        {
          request: 'POST /api/login',
          body: { user: 'ada', password: '${APP_PASSWORD}' },
          capture: { TOKEN: { json: '/data/jwt' } },
        },
      ],
      routes: ['GET /notes'],
    });
    expect(variables).toEqual(['APP_PASSWORD']);
  });

  test.each([
    [
      { content: html(`<meta name="csrf-token" content="${KEY}">`) },
      { regex: 'name="csrf-token" content="([^"]+)' },
    ],
    [
      { content: html(`<input value="${KEY}" name="_csrf">`) },
      { regex: 'input value="([^"]+)" name="_csrf"' },
    ],
    [
      { content: html(`<script>a = '${OTHER_KEY}'; b = '${KEY}'</script>`) },
      { regex: "'; b = '([^']+)" },
    ],
    [{ gives: { 'X-Csrf': KEY } }, { header: 'x-csrf' }],
    [{ gives: { 'Set-Cookie': `XSRF-TOKEN=${KEY}; Path=/` } }, { cookie: 'XSRF-TOKEN' }],
  ])('a token in %j is captured before the request that uses it', (answer, CSRF) => {
    const headers = { 'x-csrf-token': KEY };
    const { suite } = from(entry('GET /form', answer), entry('POST /save', { headers }));
    expect(suite.routes[1]).toEqual({
      request: 'POST /save',
      headers: { 'x-csrf-token': '${CSRF}' },
      before: [{ request: 'GET /form', capture: { CSRF } }],
    });
  });

  test('a sign-in under another name is known by its password and its cookie', () => {
    const { suite, variables } = from(
      entry('GET /', { gives: { 'Set-Cookie': 'test=1' } }),
      entry('POST /anmelden', {
        headers: { Cookie: 'test=1' },
        body: form({ name: 'ada', pwd: 'hush' }),
        status: 302,
        gives: { 'Set-Cookie': `sid=${KEY}` },
      }),
      entry('GET /notes', { headers: { Cookie: `sid=${KEY}` } }),
    );
    expect(lines(suite.login)).toEqual(['GET /', 'POST /anmelden']);
    expect([suite.routes, variables]).toEqual([['GET /', 'GET /notes'], ['APP_PWD']]);
  });

  test('a sign-in whose body cannot be drafted leaves the cookie to a variable', () => {
    const { suite, variables } = from(
      entry('POST /login', {
        body: { mimeType: 'text/xml', text: '<a/>' },
        gives: { 'Set-Cookie': `sid=${KEY}` },
      }),
      entry('GET /notes', { headers: { Cookie: `sid=${KEY}` } }),
    );
    expect([suite.login, variables]).toEqual([undefined, ['APP_COOKIE']]);
  });

  test('a new id is captured for its own kind of record, and stays a number', () => {
    const { suite } = from(
      entry('POST /notes', { content: json({ id: 7, author: { id: 3 } }) }),
      entry('DELETE /notes/7'),
      entry('POST /stars', { body: json({ noteId: 7, count: 7 }) }),
      entry('GET /users/7'),
      entry('GET /notes/3'),
    );
    const before = [{ request: 'POST /notes', capture: { NEW_NOTES_ID: { json: '/id' } } }];
    expect(suite.routes.slice(1)).toEqual([
      { request: 'DELETE /notes/${NEW_NOTES_ID}', before },
      {
        request: 'POST /stars',
        headers: { 'content-type': 'application/json' },
        body: '{"noteId":${NEW_NOTES_ID},"count":7}',
        before,
      },
      'GET /users/7',
      'GET /notes/3',
    ]);
  });

  test('a new record is also known by its Location, or by a link on the next page', () => {
    const { suite } = from(
      entry('POST /notes', { status: 302, gives: { Location: '/notes/7' } }),
      entry('GET /notes/7/edit'),
      entry('GET /tags/', { content: html('<a href="/tags/1/">') }),
      entry('POST /tags/add', { status: 302, gives: { Location: '/tags/' } }),
      entry('GET /tags/', { content: html('<a href="/tags/1/"><a href="/tags/2/">') }),
      entry('POST /tags/2/delete'),
      entry('GET /tags/1/'),
    );
    expect(suite.routes[1]).toEqual({
      request: 'GET ${NEW_NOTES_URL}/edit',
      before: [{ request: 'POST /notes', capture: { NEW_NOTES_URL: { header: 'location' } } }],
    });
    expect(suite.routes.slice(-2)).toEqual([
      {
        request: 'POST /tags/${NEW_TAGS_ID}/delete',
        before: [
          'POST /tags/add',
          { request: 'GET /tags/', capture: { NEW_TAGS_ID: { regex: '^[^]*/tags/(\\d+)\\b' } } },
        ],
      },
      'GET /tags/1/',
    ]);
  });
});
