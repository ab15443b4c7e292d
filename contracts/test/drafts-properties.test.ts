import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drafting, entry, form, har, html, json } from './drafting.js';

const { drafted } = drafting();

const RUNS = {
  seed: Number(process.env.DRAFTS_SEED ?? 27),
  numRuns: Number(process.env.DRAFTS_RUNS ?? 50),
};

const ODD = [
  '',
  '$',
  '${A}',
  '$${',
  '//a',
  '=',
  '<<',
  '__proto__',
  'constructor',
  'a b',
  '\n',
  ' a\n\n',
  '\0',
  '\ud800',
  '日本',
  '%',
  '..',
  '#',
  '?',
  '{',
  '```',
  'id',
  'token',
  'name',
  'value',
  'content-length',
  'content-type',
  'host',
];
const text = fc.oneof(fc.constantFrom(...ODD), fc.string(), fc.string({ unit: 'binary' }));
const data = fc.oneof(
  text,
  fc.jsonValue({ maxDepth: 3 }),
  fc.dictionary(text, text, { maxKeys: 3 }),
);
const few = (item) => fc.array(item, { maxLength: 4 });
/** Now and then, anything at all stands where the format wants something else. */
const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 9 }, data);
const some = (fields) => fc.record(fields, { requiredKeys: [] });

/** 24 to 48 bytes that are as good as random, in the spellings that keys have. */
const secret = fc
  .tuple(
    fc.nat(),
    fc.integer({ min: 24, max: 48 }),
    fc.constantFrom('hex', 'base64', 'base64url', 'base36', 'base62'),
  )
  .map(([seed, size, spelling]) => {
    const bytes = createHash('sha512').update(String(seed)).digest().subarray(0, size);
    if (spelling === 'base36') return BigInt(`0x${bytes.toString('hex')}`).toString(36);
    if (spelling === 'base62') return bytes.toString('base64').replace(/\W/g, '');
    return bytes.toString(spelling);
  });

function expectNoPartOf(planted, written) {
  const plain = written.replace(/%2B|%2F|%3D/g, decodeURIComponent);
  const parts = Array.from({ length: planted.length - 11 }, (_, at) => planted.slice(at, at + 12));
  expect(parts.filter((part) => plain.includes(part))).toEqual([]);
}

const escaped = encodeURIComponent;
/** No name here says that the value is secret. */
const PLACES_IN_A_RECORDING = [
  (key) => [entry(`GET /files/${escaped(key)}/view`)],
  (key) => [entry(`GET /files/${escaped(key)}.pdf`, { status: 404 })],
  (key) => [entry(`GET /q?x=${escaped(key)}`)],
  (key) => [entry(`GET /bare?${escaped(key)}`)],
  (key) => [entry(`GET /go?next=${escaped(`https://a.test/r?x=${escaped(key)}`)}`)],
  (key) => [entry('GET /h', { headers: { 'X-Thing': key } })],
  (key) => [entry('GET /o', { headers: { Accept: `text/plain; v=${key}` } })],
  (key) => [entry('GET /c', { headers: { Cookie: `a=${key}` } })],
  (key) => [entry('POST /f', { body: form({ x: key }) })],
  (key) => [entry('POST /fk', { body: form({ [key]: 'x' }) })],
  (key) => [entry('POST /j', { body: json({ a: [{ b: key }] }) })],
  (key) => [entry('POST /k', { body: json({ [key]: true }) })],
  (key) => [entry('POST /t', { body: json({ note: `Use ${key} for it.`, operationName: key }) })],
  (key) => [entry('POST /n', { body: json({ inner: JSON.stringify({ x: key }) }) })],
  (key) => [entry('POST /u', { body: json({ db: `redis://:${escaped(key)}@db` }) })],
  (key) => [entry('POST /logout', { body: form({ x: key }) })],
  (key) => [entry('POST /login', { body: form({ user: 'ada', x: key }) })],
  (key) => [
    entry('GET /p', { content: html(`<i a="${key}" b="Zx8Cv2Bn6Mq1Wk5Rt9Yp3Ls7">`) }),
    entry('POST /p', { body: form({ x: 'Zx8Cv2Bn6Mq1Wk5Rt9Yp3Ls7' }) }),
  ],
];

const pairs = mostly(few(mostly(fc.record({ name: mostly(text), value: data }))));
const content = some({
  mimeType: fc.constantFrom(
    'application/json',
    'multipart/form-data',
    'application/x-www-form-urlencoded',
    'text/html',
  ),
  text: fc.oneof(
    data,
    data.map((value) => JSON.stringify(value)),
  ),
  params: pairs,
  _file: text,
});
const anyEntry = mostly(
  fc.record({
    request: fc.record({
      method: mostly(fc.constantFrom('GET', 'POST', 'post', 'DELETE', 'BREW')),
      url: mostly(
        fc
          .oneof(text, fc.constantFrom('login', 'notes', 'notes/1', 'notes/1?id=1'))
          .map((path) => `http://localhost:3000/${path}`),
      ),
      headers: pairs,
      cookies: pairs,
      postData: mostly(content),
    }),
    response: mostly(
      some({
        status: fc.constantFrom(200, 201, 302, '200'),
        headers: pairs,
        content,
        redirectURL: fc.oneof(text, fc.constant('/notes/1')),
      }),
    ),
  }),
);

test('every draft of a recording loads, and keeps no part of a planted secret', () => {
  const plants = fc.array(fc.tuple(fc.constantFrom(...PLACES_IN_A_RECORDING), secret), {
    minLength: 1,
    maxLength: 6,
  });
  fc.assert(
    fc.property(few(anyEntry), plants, (odd, planted) => {
      const entries = planted.flatMap(([place, key]) => place(key));
      const { text, notes } = drafted(
        'a.har',
        har(...odd, ...entries, entry('GET /plain')),
        'http://localhost:3000',
      );
      expect(text).toContain('GET /plain');
      for (const [, key] of planted) expectNoPartOf(key, text + notes);
    }),
    RUNS,
  );
}, 600_000);

const schema = mostly(
  some({
    type: fc.constantFrom('object', 'array', 'string'),
    example: data,
    format: text,
    properties: fc.dictionary(text, data, { maxKeys: 2 }),
    $ref: fc.constantFrom('#/components', '#/gone', '#', '#/%'),
  }),
);
const parameter = some({
  name: fc.oneof(text, fc.constant('p')),
  in: fc.constantFrom('path', 'query', 'header', 'cookie', 'formData', 'body'),
  style: fc.constantFrom('label', 'matrix', 'deepObject', 'form', 'pipeDelimited'),
  explode: fc.boolean(),
  example: data,
  schema,
}).map((fields) => ({ ...fields, required: true }));
const operation = mostly(
  some({
    parameters: mostly(few(parameter)),
    servers: mostly(
      few(
        fc.record({
          url: fc.oneof(
            text,
            text.map((base) => `/${base}`),
          ),
        }),
      ),
    ),
    security: fc.constant([{ key: [] }]),
    requestBody: fc.record({
      content: fc.dictionary(
        fc.oneof(
          text.map((type) => `${type}json`),
          fc.constant('application/x-www-form-urlencoded'),
        ),
        fc.record({ schema }),
        { maxKeys: 1 },
      ),
    }),
  }),
);

test('every draft of an OpenAPI document loads, and keeps no part of a planted secret', () => {
  const paths = fc.dictionary(
    fc.tuple(text, text).map(([a, b]) => `/${a}{p}${b}`),
    some({ get: operation, post: operation }),
    { maxKeys: 3 },
  );
  const scheme = fc.record({
    type: fc.constant('apiKey'),
    in: fc.constantFrom('query', 'header', 'cookie'),
    name: text,
  });
  const place = fc.constantFrom('path', 'query', 'header', 'cookie', 'formData', 'body');
  fc.assert(
    fc.property(paths, scheme, place, secret, (odd, key, within, example) => {
      const parameters = [{ name: 'x', in: within, required: true, example }];
      const { text, notes } = drafted('api.json', {
        openapi: '3.1.0',
        paths: { ...odd, '/plain/{x}': { post: { parameters } } },
        components: { securitySchemes: { key } },
      });
      expect(text).toContain('/plain/');
      expectNoPartOf(example, text + notes);
    }),
    RUNS,
  );
}, 600_000);
