import { describe, expect, test } from 'vitest';
import { draftSuite } from '../src/verify/app/drafts/draft-suite.js';
import { drafting } from './drafting.js';

const { drafted, saved } = drafting();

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
      version: 2,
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
      version: 2,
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
      version: 2,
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
  ])('loses one route, and says where, if %j becomes %j', (good, bad, message) => {
    const { suite, notes } = drafted('api.yaml', DESCRIPTION.replace(good, bad));
    expect(suite.routes).toHaveLength(3);
    expect(notes.join('\n')).toMatch(message);
  });

  test('is refused without paths', () => {
    const path = saved('api.yaml', DESCRIPTION.replace('paths:', 'path:'));
    expect(() => draftSuite(path)).toThrow(/api.yaml:1:1 +missing key "paths"/);
  });
});
