import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { drafting } from './drafting.js';

const { drafted, folder, saved } = drafting();

const api = (paths, more = {}) => ({ openapi: '3.1.0', paths, ...more });
const posting = (schema) => ({
  post: { requestBody: { content: { 'application/json': { schema } } } },
});

describe('a $ref', () => {
  saved('project/.git/HEAD', '');

  test('is followed into neighbouring files, each time from where it stands', () => {
    saved('project/api/paths/notes.yaml', posting({ $ref: '../../shared/my%20types.yaml#/Note' }));
    saved(
      'project/shared/my types.yaml',
      `Note:
  required: [id, tag, size]
  properties:
    id: { example: 1790345678901234567 }
    tag: { $ref: '#/a~1b' }
    size: { $ref: '../api/api.json#/components/schemas/Size' }
    parent: { $ref: '#/Note' }
a/b: { enum: [red] }`,
    );
    const components = { schemas: { Size: { default: 3 } } };
    const { sent } = drafted(
      'project/api/api.json',
      api({ '/notes': { $ref: 'paths/notes.yaml' } }, { components }),
    );
    expect(sent().body).toBe('{"id":1790345678901234567,"tag":"red","size":3}');
  });

  test('is never followed over the network or out of the project', async () => {
    let requests = 0;
    const server = createServer((_, response) => response.end(`{"example":${(requests += 1)}}`));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const host = `127.0.0.1:${server.address().port}`;
    const outside = saved('outside.yaml', 'example: private');
    symlinkSync(outside, join(folder, 'project/link.yaml'));
    const refs = [
      `http://${host}/a`,
      `//${host}/a`,
      '../outside.yaml',
      '%2e%2e/outside.yaml',
      outside,
      `file://${outside}`,
      'link.yaml',
      'gone.yaml',
    ];
    const paths = Object.fromEntries(refs.map(($ref, n) => [`/p${n}`, posting({ $ref })]));
    const { suite, text, notes } = drafted(
      'project/api.json',
      api({ ...paths, '/fine': { get: {} } }),
    );
    await once(server.close(), 'close');
    expect([requests, suite.routes]).toEqual([0, ['GET /fine']]);
    expect(text).not.toContain('private');
    expect(notes.filter((note) => /api.json:\d+:\d+ .*was not opened/.test(note))).toHaveLength(
      refs.length,
    );
  });

  test('that leads back to itself costs one route', () => {
    const components = { a: { $ref: '#/components/b' }, b: { $ref: '#/components/a' } };
    const { suite, notes } = drafted(
      'api.json',
      api({ '/a': posting({ $ref: '#/components/a' }), '/b': { get: {} } }, { components }),
    );
    expect(suite.routes).toEqual(['GET /b']);
    expect(notes.join()).toContain('leads back to itself');
  });
});

const LIST = ['a', 'b c'];
const MAPPING = { x: 1, y: 2 };

test.each([
  ['path', {}, MAPPING, '/x,1,y,2'],
  ['path', { explode: true }, MAPPING, '/x=1,y=2'],
  ['path', {}, LIST, '/a,b%20c'],
  ['path', {}, 'a/b', '/a%2Fb'],
  ['path', { style: 'label' }, LIST, '/.a,b%20c'],
  ['path', { style: 'label', explode: true }, MAPPING, '/.x=1.y=2'],
  ['path', { style: 'matrix' }, MAPPING, '/;p=x,1,y,2'],
  ['path', { style: 'matrix', explode: true }, LIST, '/;p=a;p=b%20c'],
  ['path', { style: 'matrix', explode: true }, MAPPING, '/;x=1;y=2'],
  ['query', {}, LIST, '/1?p=a&p=b%20c'],
  ['query', {}, MAPPING, '/1?x=1&y=2'],
  ['query', { explode: false }, MAPPING, '/1?p=x,1,y,2'],
  ['query', { style: 'spaceDelimited' }, [1, 2], '/1?p=1%202'],
  ['query', { style: 'pipeDelimited' }, [1, 2], '/1?p=1%7C2'],
  ['query', { style: 'deepObject' }, MAPPING, '/1?p%5Bx%5D=1&p%5By%5D=2'],
  ['query', { type: 'array' }, [1, 2], '/1?p=1,2'],
  ['query', { type: 'array', collectionFormat: 'multi' }, [1, 2], '/1?p=1&p=2'],
  ['query', { content: { 'application/json': { example: { x: 1 } } } }, 0, '/1?p=%7B%22x%22:1%7D'],
])('in a %s, %j writes %j as %s', (place, style, example, target) => {
  const parameters = [{ name: 'p', in: place, required: true, example, ...style }];
  const { suite } = drafted('api.json', api({ '/{p}': { get: { parameters } } }));
  expect(suite.routes).toEqual([`GET ${target}`]);
});

test('headers and cookies have their styles too, and one that cannot be sent is named', () => {
  const parameters = [
    { name: 'X-Point', in: 'header', explode: true, example: MAPPING },
    { name: 'theme', in: 'cookie', example: [1, 2] },
    { name: 'Content-Length', in: 'header' },
    { name: 'My Header', in: 'header' },
  ].map((parameter) => ({ ...parameter, required: true }));
  const { sent, notes } = drafted('api.json', api({ '/a': { get: { parameters } } }));
  expect(sent().headers).toEqual({ 'x-point': 'x=1,y=2', cookie: 'theme=1,2' });
  expect(notes.join()).toContain('"content-length", "my header"');
});

test('a parameter in no known place is named, and not passed over', () => {
  const parameters = [{ name: 'id', in: 'PATH', required: true }];
  const { suite, notes } = drafted(
    'api.json',
    api({ '/{id}': { get: { parameters } }, '/b': { get: {} } }),
  );
  expect(suite.routes).toEqual(['GET /b']);
  expect(notes.join()).toContain('Did you mean "path"');
});

test('a field that the document calls a password is replaced', () => {
  const schema = { example: { word: 'hush' }, properties: { word: { format: 'password' } } };
  const { suite } = drafted('api.json', api({ '/a': posting(schema) }));
  expect(suite.routes[0].body).toEqual({ word: '${APP_PASSWORD}' });
});

describe("an operation's own servers", () => {
  const at = (url) => ({ servers: [{ url }] });
  const document = api(
    {
      '/a': { get: {} },
      '/b': { ...at('/v2'), get: {}, put: at('https://api.example.com/v3') },
      '/c': { get: at('https://files.example.com/store') },
    },
    at('https://api.example.com/v1'),
  );

  test('give it its base path, and make it a comment if they are elsewhere', () => {
    const { suite, notes } = drafted('api.json', document, 'http://127.0.0.1:8000');
    expect(suite).toMatchObject({
      url: 'http://127.0.0.1:8000',
      routes: ['GET /v1/a', 'GET /v2/b', 'PUT /v3/b'],
    });
    expect(notes.join()).toContain('(GET /store/c). It is served by https://files.example.com');
  });

  test('can be chosen with --origin', () => {
    const { suite } = drafted('api.json', document, 'https://files.example.com');
    expect(suite.url).toBe('https://files.example.com');
    expect(suite.routes).toContain('GET /store/c');
    expect(suite.routes).not.toContain('GET /v1/a');
  });
});
