import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { load } from 'js-yaml';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { draftSuite } from '#contracts/verify/app/drafts/draft-suite.js';
import { loadSuite } from '../src/suites/load-suite.js';

const folder = mkdtempSync(join(tmpdir(), 'pdpkit-suite-'));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

function saved(name, content) {
  writeFileSync(
    join(folder, name),
    typeof content === 'string' ? content : JSON.stringify(content, null, 2),
  );
  return join(folder, name);
}

const URL_LINE = 'url: http://127.0.0.1:3000\n';

describe('a suite', () => {
  test('reads variables, and paths beside the file', () => {
    vi.stubEnv('KEY', 'a&b+c');
    saved('rules.yaml', "rules: [{ permissions: ['doc.*'] }]");
    const { plan, policy } = loadSuite(
      saved(
        'good.yaml',
        `url: http://127.0.0.1:3000/api/
policy: rules.yaml
headers: { Authorization: 'Bearer \${KEY}', X-Tenant: 7 }
stranger: { Cookie: sid=zed }
env: { OPA_URL: '\${PDP_URL}/x' }
state: { file: data.json }
routes:
  - get /items?key=\${KEY}
  - { request: POST /items, body: { name: '\${KEY}', price: '$\${cents}' } }
  - { request: POST /items, body: { a: [1, 2] }, headers: { Content-Type: application/x-www-form-urlencoded } }
`,
      ),
    );
    const [read, write, form] = plan.routes;
    expect(plan.routes.map(({ name }) => name)).toEqual([
      'GET /items?key=${KEY}',
      'POST /items',
      'POST /items #2',
    ]);
    expect(read.request.url.href).toBe('http://127.0.0.1:3000/api/items?key=a%26b%2Bc');
    expect(read.request.headers).toEqual({ authorization: 'Bearer a&b+c', 'x-tenant': '7' });
    expect(read.stranger.headers).toEqual({ cookie: 'sid=zed', 'x-tenant': '7' });
    expect([write.request.body, form.request.body]).toEqual([
      '{"name":"a&b+c","price":"${cents}"}',
      'a=1&a=2',
    ]);
    expect(read.state).toEqual({ file: join(folder, 'data.json') });
    expect(plan.env).toEqual({ OPA_URL: '${PDP_URL}/x' });
    expect(plan.secrets).toContain('a&b+c');
    expect(policy.rules).toHaveLength(1);
  });

  test.each([
    ['routes: [GET /a]\nrests: POST /r', /:3:1 +unknown key "rests".*"reset"/],
    ['routes: []', /:2:\d+ +routes: expected a list of 1 to/],
    ['routes:\n  - GTE /a', /:3:5 +routes\[0\]: unknown method "GTE".*GET/],
    ['routes:\n  - GET items', /:3:5 .*expected a method and a path/],
    ['routes:\n  - GET http://127.0.0.1:9/a', /:3:5 .*only to the suite's url/],
    [
      'state: GET http://127.0.0.1:9/\nroutes: [GET /a]',
      /:2:\d+ +state: .*only to the suite's url/,
    ],
    ['routes:\n  - { request: GET /a, anyof: [x] }', /:3:\d+ .*unknown key "anyof".*anyOf/],
    [
      "headers: { A: '${NOT_SET_ANYWHERE}' }\nroutes: [GET /a]",
      /:2:\d+ .*NOT_SET_ANYWHERE is not set/,
    ],
    ['headers: { A: "a\\nb" }\nroutes: [GET /a]', /:2:\d+ .*HTTP does not allow/],
    ['headers: { A: b }\nstranger: { a: b }\nroutes: [GET /a]', /:3:\d+ .*another user/],
    ['reset: restart\nroutes: [GET /a]', /:2:\d+ .*only an app that it started/],
    ['state: {}\nroutes: [GET /a]', /:2:\d+ .*either "run" or "file"/],
    ['dialect: authzn\nroutes: [GET /a]', /:2:\d+ .*"authzen"/],
    ['policy: gone.yaml\nroutes: [GET /a]', /:2:\d+ .*no such file/],
    ['policy: { grant: [] }\nroutes: [GET /a]', /:2:\d+ .*unknown key "grant"/],
    ['policy: {}\nupstream: http://127.0.0.1:9\nroutes: [GET /a]', /:3:\d+ .*not both/],
  ])('with %j is refused at its line', (text, message) => {
    expect(() => loadSuite(saved('bad.yaml', URL_LINE + text))).toThrow(message);
  });

  test('cannot leave its url by a path that looks like a host', () => {
    const [{ request }] = loadSuite({
      url: 'http://127.0.0.1:3000',
      routes: ['GET //127.0.0.1:9/a'],
    }).plan.routes;
    expect(request.url.origin).toBe('http://127.0.0.1:3000');
  });

  test.each(['examples/shop/pdp.app.yaml', 'examples/orders/pdp.app.yaml'])(
    '%s fits the JSON Schema',
    (path) => {
      const validate = new Ajv({ strict: false }).compile(
        JSON.parse(readFileSync('schemas/suite.schema.json', 'utf8')),
      );
      const suite = load(readFileSync(path, 'utf8'));
      expect([validate(suite), validate({ ...suite, route: [] })]).toEqual([true, false]);
    },
  );
});

/** A draft has to load once its variables are set. */
function drafted(name, content, origin?) {
  const { text, notes } = draftSuite(saved(name, content), origin);
  for (const [, variable] of text.matchAll(/\$\{(APP_\w+)\}/g)) vi.stubEnv(variable, 'set');
  loadSuite(saved('draft.yaml', text));
  return { text, notes, suite: load(text) };
}

describe('a draft from a recording', () => {
  const headers = {
    Authorization: 'Bearer SECRET-bearer',
    Cookie: 'sid=SECRET-cookie',
    'User-Agent': 'Firefox',
    'X-Tenant': 'acme',
  };
  const entry = (method, url, postData?, response = {}) => ({
    request: {
      method,
      url: url.startsWith('/') ? `http://localhost:3000${url}` : url,
      headers: Object.entries(headers).map(([name, value]) => ({ name, value })),
      postData,
    },
    response: { status: 200, ...response },
  });
  const json = (body) => ({ mimeType: 'application/json', text: JSON.stringify(body) });
  const har = (...entries) => ({ log: { entries } });

  test('names the routes that stand for requests with other values', () => {
    const paths = ['/docs?view=own', '/docs?view=all', '/same', '/same'];
    const acts = ['archive', 'delete'].map((action) => entry('POST', '/act', json({ action })));
    const { notes } = drafted('a.har', har(...paths.map((path) => entry('GET', path)), ...acts));
    expect(notes.join('\n')).toContain('other ids or values: GET /docs?view=own, POST /act. Add');
  });

  test('has one route for each kind of request that the app answered', () => {
    const { suite, notes } = drafted(
      'a.har',
      har(
        entry('GET', '/items/7'),
        entry('GET', '/items/8'),
        entry('GET', '/main.js'),
        entry('GET', '/gone', undefined, { status: 404 }),
        entry('GET', 'https://stats.example.com/hit'),
        entry('POST', '/logout'),
        entry('POST', '/graphql', json({ operationName: 'One', query: '{ one }' })),
        entry('POST', '/graphql', json({ query: '{ two(text: "${x}") }' })),
      ),
    );
    expect(suite).toEqual({
      url: 'http://localhost:3000',
      headers: {
        authorization: 'Bearer ${APP_TOKEN}',
        cookie: '${APP_COOKIE}',
        'x-tenant': 'acme',
      },
      routes: [
        'GET /items/7',
        { request: 'POST /graphql', name: 'One', body: { operationName: 'One', query: '{ one }' } },
        { request: 'POST /graphql', body: { query: '{ two(text: "$${x}") }' } },
      ],
    });
    expect(notes.join()).toMatch(/stats.example.com.*APP_TOKEN, APP_COOKIE/);
  });

  test('holds no credential, wherever it was', () => {
    const form = 'application/x-www-form-urlencoded';
    const { text, notes } = drafted(
      'b.har',
      har(
        entry('POST', '/login', json({ password: 'SECRET-1' }), {
          content: json({ accessToken: 'SECRET-answer' }),
        }),
        entry(
          'GET',
          'http://ada:SECRET-2@localhost:3000/a?api_key=SECRET-3&t=SECRET-answer&page=2',
        ),
        entry('GET', '/files/SECRET-cookie/eyJSECRET.eyJh.c2ln'),
        entry('POST', '/b', { mimeType: form, text: '_csrf=SECRET-4&name=Rake' }),
        entry(
          'POST',
          '/c',
          json({
            credentials: { word: 'SECRET-5' },
            query: 'mutation { x(password: "SECRET-6") }',
          }),
        ),
        entry('POST', '/d', { mimeType: 'text/xml', text: '<password>SECRET-7</password>' }),
      ),
    );
    expect(text + notes).not.toMatch(/SECRET-|eyJ/);
    expect(text).toMatch(/page=2[^]*name: Rake/);
  });

  test.each([
    [
      har({ request: { method: 'GET' } }),
      /c.har:\d+:\d+ +log.entries\[0\].request: missing key "url"/,
    ],
    [har({ request: { method: 'GET', url: '/a' } }), /c.har:7:\d+ .*expected a whole URL/],
    [har(), /no request that an app answered/],
    ['{"log": {"entries": [}}', /c.har:1:\d+ +not valid/],
    [{ items: [] }, /c.har:1:1 +expected a HAR recording/],
  ])('is refused for %j', (content, message) => {
    expect(() => draftSuite(saved('c.har', content))).toThrow(message);
  });
});

describe('a draft from an OpenAPI document', () => {
  const DESCRIPTION = `openapi: 3.1.0
servers: [{ url: 'https://api.example.com/{version}', variables: { version: { default: v1 } } }]
security: [{ bearer: [] }]
paths:
  /items/{id}:
    parameters: [{ name: id, in: path, required: true, example: 7 }]
    delete: {}
    get:
      parameters: [{ name: view, in: query, required: true, schema: { enum: [full] } }, { name: x, in: query }]
  /items:
    post:
      security: [{ key: [] }]
      requestBody: { content: { application/json: { schema: { $ref: '#/components/schemas/Item' } } } }
  /health:
    get: { security: [] }
components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
    key: { type: apiKey, in: header, name: X-Api-Key }
  schemas:
    Item:
      required: [id, name, stock, password]
      properties:
        id: { readOnly: true }
        name: { example: Rake }
        stock: { type: integer }
        password: { example: SECRET }
        parent: { $ref: '#/components/schemas/Item' }
`;

  test('has a route for each operation, with deletions last', () => {
    const { suite, notes } = drafted('api.yaml', DESCRIPTION);
    const bearer = { authorization: 'Bearer ${APP_TOKEN}' };
    expect(suite).toEqual({
      url: 'https://api.example.com/v1',
      routes: [
        { request: 'GET /items/7?view=full', headers: bearer },
        {
          request: 'POST /items',
          body: { name: 'Rake', stock: 1, password: '${APP_PASSWORD}' },
          headers: { 'x-api-key': '${APP_X_API_KEY}' },
        },
        { request: 'GET /health', public: true },
        { request: 'DELETE /items/7', headers: bearer },
      ],
    });
    expect(notes.join()).toContain('is not on this machine');
    expect(drafted('api.yaml', DESCRIPTION, 'http://127.0.0.1:8000').suite.url).toBe(
      'http://127.0.0.1:8000/v1',
    );
  });

  test('reads Swagger 2', () => {
    const post = {
      parameters: [{ in: 'body', name: 'body', schema: { properties: { n: { type: 'number' } } } }],
    };
    const { suite } = drafted('old.json', {
      swagger: '2.0',
      host: 'localhost:8080',
      basePath: '/api',
      paths: { '/a': { post } },
    });
    expect(suite).toEqual({
      url: 'http://localhost:8080/api',
      routes: [{ request: 'POST /a', body: { n: 1 } }],
    });
  });

  test.each([
    [
      "schemas/Item' } } } }",
      "schemas/Iten' } } } }",
      /api.yaml:13:\d+ .*Iten" is not in this document/,
    ],
    ['delete: {}', 'delete: soon', /api.yaml:7:\d+ .*delete: expected a mapping/],
    ['paths:', 'path:', /api.yaml:1:1 +missing key "paths"/],
  ])('is refused if %j becomes %j', (good, bad, message) => {
    expect(() => draftSuite(saved('api.yaml', DESCRIPTION.replace(good, bad)))).toThrow(message);
  });
});
