import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { load } from 'js-yaml';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { loadSuite as readSuite } from '../src/verify/app/suite/load-suite.js';
import { buildRequest } from '../src/verify/app/suite/requests.js';
import { Variables } from '../src/verify/app/suite/variables.js';
import { Session } from '../src/verify/app/workers/session.js';
import { host } from '../../server/src/app-host/host.js';

const loadSuite = (given, options?) => readSuite(given, host, options);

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

function sessionsOf(suite) {
  const variables = new Variables(suite.environment, { PDP_URL: 'http://pdp' });
  const around = { suite, url: new URL(suite.url), variables, env: {} };
  const user = new Session(around, suite.user);
  return [user, suite.stranger && new Session(around, suite.stranger, user)];
}

const sent = (session, { action: { request } }) =>
  buildRequest(request, session.headersFor(request.headers), session.around.url, session.variables);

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
    const [user, stranger] = sessionsOf(plan);
    expect(sent(user, read).url.href).toBe('http://127.0.0.1:3000/api/items?key=a%26b%2Bc');
    expect(sent(user, read).headers).toEqual({ authorization: 'Bearer a&b+c', 'x-tenant': '7' });
    expect(sent(stranger, read).headers).toEqual({ cookie: 'sid=zed', 'x-tenant': '7' });
    expect([sent(user, write).body, sent(user, form).body]).toEqual([
      '{"name":"a&b+c","price":"${cents}"}',
      'a=1&a=2',
    ]);
    expect([plan.folder, read.state]).toMatchObject([folder, { file: 'data.json' }]);
    expect(user.environment.OPA_URL).toBe('http://pdp/x');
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
    ['version: 3\nroutes: [GET /a]', /:2:\d+ +version: expected the number 2/],
    ['routes:\n  - { request: GET /a, run: ls }', /:3:5 .*one of "request", .*"run"/],
    ['routes:\n  - { run: ls, body: a }', /:3:5 .*"body" does not go with "run"/],
    ['routes:\n  - GET /a/${ID}', /:3:5 .*ID is not set, and no earlier step captures it/],
    ["routes:\n  - run: 'cat ${NOT_SET_ANYWHERE}'", /:3:\d+ .*NOT_SET_ANYWHERE is not set/],
    ['login:\n  - GET /${B}\n  - { run: ls, as: B }\nroutes: [GET /a]', /:3:5 .*B is not set/],
    ["login: [{ run: ls, as: B }]\nroutes:\n  - run: ['${B}']", /:4:\d+ .*not the program/],
    ['login: [{ token: { sub: a } }]\nroutes: [GET /a]', /:2:\d+ .*needs "as"/],
    ['login: [{ run: ls, as: PDP_URL }]\nroutes: [GET /a]', /:2:\d+ .*sets PDP_URL itself/],
    [
      'login: [{ request: GET /, capture: { A: { json: id } } }]\nroutes: [GET /a]',
      /:2:\d+ .*JSON pointer/,
    ],
    [
      "login: [{ request: GET /, capture: { A: { regex: '(' } } }]\nroutes: [GET /a]",
      /:2:\d+ .*Invalid regular/,
    ],
    ['dialect: authzn\nroutes: [GET /a]', /:2:\d+ .*"authzen"/],
    ['policy: gone.yaml\nroutes: [GET /a]', /:2:\d+ .*no such file/],
    ['policy: { grant: [] }\nroutes: [GET /a]', /:2:\d+ .*unknown key "grant"/],
    ['policy: {}\nupstream: http://127.0.0.1:9\nroutes: [GET /a]', /:3:\d+ .*not both/],
  ])('with %j is refused at its line', (text, message) => {
    expect(() => loadSuite(saved('bad.yaml', URL_LINE + text))).toThrow(message);
  });

  test.each([
    [{ routes: ['GET /a'] }, {}, 'needs the suite to have a "url"'],
    [
      { url: 'http://127.0.0.1:3000', routes: ['GET /a'] },
      { workers: 2, command: ['a'] },
      'cannot share a fixed port',
    ],
    [
      { url: 'http://127.0.0.1:${PDP_APP_PORT}', routes: ['GET /a'] },
      {},
      'an app that the kit starts',
    ],
  ])('%j is refused with the options %j', (suite, options, message) => {
    expect(() => loadSuite(suite, options)).toThrow(message);
  });

  test.each([
    ['a"b', '{"password": "${GIVEN}"}', { password: 'a"b' }],
    ['{"a": "b"}', '{"user": ${GIVEN}}', { user: { a: 'b' } }],
  ])("puts the environment's %j into the JSON %j", (value, body, expected) => {
    vi.stubEnv('GIVEN', value);
    const { plan } = loadSuite({
      url: 'http://127.0.0.1:3000',
      routes: [{ request: 'POST /', body }],
    });
    expect(JSON.parse(sent(sessionsOf(plan)[0], plan.routes[0]).body)).toEqual(expected);
  });

  test('cannot leave its url by a path that looks like a host', () => {
    const { plan } = loadSuite({ url: 'http://127.0.0.1:3000', routes: ['GET //127.0.0.1:9/a'] });
    expect(sent(sessionsOf(plan)[0], plan.routes[0]).url.origin).toBe('http://127.0.0.1:3000');
  });

  describe('keeps a captured value as text', () => {
    const before = [{ request: 'GET /', capture: { X: { json: '/x' } } }];
    function withValue(value, route) {
      const { plan } = loadSuite({
        url: 'http://127.0.0.1:3000/api',
        routes: [{ ...route, before }],
      });
      const [user] = sessionsOf(plan);
      user.captured.set('X', value);
      return route.run ? user.perform(route, { timeoutMs: 20_000 }) : sent(user, plan.routes[0]);
    }

    test('in a path, a query and each kind of body', () => {
      const value = '../a?b=c&d"<';
      const { url } = withValue(value, { request: 'GET /n/${X}?q=${X}' });
      expect([url.pathname, [...url.searchParams]]).toEqual([
        `/api/n/${encodeURIComponent(value)}`,
        [['q', value]],
      ]);
      const bodyOf = (body, type?) =>
        withValue(value, {
          request: 'POST /',
          body,
          ...(type && { headers: { 'Content-Type': type } }),
        }).body;
      expect(JSON.parse(bodyOf({ x: '${X}' }))).toEqual({ x: value });
      expect(JSON.parse(bodyOf('{"x": "${X}"}'))).toEqual({ x: value });
      expect([...new URLSearchParams(bodyOf('x=${X}'))]).toEqual([['x', value]]);
      expect(bodyOf('<x>${X}</x>', 'text/xml')).toBe('<x>../a?b=c&#38;d&#34;&#60;</x>');
    });

    test("as the app's own address", () => {
      expect(withValue('/api/n/7', { request: 'GET ${X}/edit' }).url.pathname).toBe(
        '/api/n/7/edit',
      );
    });

    test.each([
      ['http://127.0.0.1:9/a', { request: 'GET ${X}' }, "only to the suite's url"],
      ['..', { request: 'GET /n/${X}/a' }, 'cannot be part of a path'],
      ['a\r\nX-Admin: 1', { request: 'GET /', headers: { A: '${X}' } }, 'HTTP does not allow'],
    ])('and refuses %j for %j', (value, route, message) => {
      expect(() => withValue(value, route)).toThrow(message);
    });

    test.each([
      ['printf %s ${X}'],
      ['printf %s "${X}"'],
      [['printf', '%s', '${X}']],
      [['sh', '-c', 'printf %s ${X}']],
    ])('in the command %j', async (run) => {
      const value = `a  * '; echo "$(echo b)" \`echo c\``;
      expect((await withValue(value, { run })).answer.body).toBe(value);
    });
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
