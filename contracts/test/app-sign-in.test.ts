// Apps as they are: a sign-in, set-up steps, commands, and what the kit says when these go wrong.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { verifyApp } from '../../server/src/contracts.js';
import { runApp, testApp } from './apps/run-app.js';
import { pdpkit, scratch } from './rig.js';

const file = scratch();
const form = (user) => [
  { request: 'GET /login', capture: { CSRF: { regex: 'name="csrf" value="(.+?)"' } } },
  {
    request: 'POST /login',
    headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
    body: { user, csrf: '${CSRF}' },
  },
];
const SUITE = {
  version: 2,
  headers: {},
  ready: 'GET /health',
  login: form('ada'),
  strangerLogin: form('zed'),
};
const DELETION = {
  request: 'DELETE /notes/${ID}',
  before: [{ request: 'POST /notes', capture: { ID: { json: '/note/id' } } }],
  state: 'GET /state',
};
const run = (way, suite, options?) =>
  runApp(testApp('sessions.mjs', way), { ...SUITE, ...suite }, options);
const blockers = ({ cases }) =>
  cases.filter(({ blocking }) => blocking).map(({ detail }) => detail);

describe.concurrent('a suite', () => {
  test('signs in through a form, again whenever the session is lost, and follows a new id', async () => {
    const suite = { reset: 'POST /reset', routes: [DELETION] };
    const [careful, careless] = await Promise.all([run('careful', suite), run('careless', suite)]);
    expect(careful.cases.filter(({ status }) => status !== 'pass')).toEqual([]);
    expect(careful.cases.map(({ id }) => id)).toContain('app/stranger DELETE /notes/${ID}');
    expect(careless.routes[0].checks).toMatchObject([
      { name: 'note.use on folder:${ID}', result: 'pass' },
      { name: 'note.use on note:${ID}', result: 'fail' },
    ]);
    // It met the closed port signed in, although each error ends its session.
    expect(
      careful.routes[0].cases.find(({ name }) => name === 'app/connection-refused').answer,
    ).toMatch(/^403/);
  });

  test('signs tokens that verify by discovery, also while the PDP is down, and hides them', async () => {
    const token = (sub) => [{ token: { sub, aud: 'notes' }, as: 'TOKEN' }];
    const report = await run('careful', {
      login: token('ada'),
      strangerLogin: token('zed'),
      env: { ISSUER: '${PDP_ISSUER}' },
      headers: { Authorization: 'Bearer ${TOKEN}' },
      routes: [
        {
          request: 'GET ${NOTE}',
          before: [{ request: 'POST /notes', capture: { NOTE: { header: 'Location' } } }],
        },
      ],
    });
    expect(report.cases.filter(({ status }) => status !== 'pass')).toEqual([]);
    expect(report.cases.map(({ id }) => id)).toEqual(
      expect.arrayContaining(['app/stranger GET ${NOTE}', 'app/connection-refused GET ${NOTE}']),
    );
    expect(JSON.stringify(report)).not.toContain('eyJ');
  });

  test('is not spoiled by a later route that deletes its record', async () => {
    const routes = [
      'GET /notes/1',
      { request: 'DELETE /notes/1', reset: 'POST /reset' },
      { request: 'GET /notes/1', name: 'again' },
    ];
    const report = await run(
      'careful',
      { routes },
      { only: ['app/long-outage GET /notes/1 (check 2)', 'fault/deny'] },
    );
    expect([blockers(report), report.gaps.filter(({ blocking }) => blocking)]).toEqual([[], []]);
    expect(report.routes.map(({ result }) => result)).toEqual(['pass', 'pass', 'pass']);
    expect(report.cases).toContainEqual(
      expect.objectContaining({ id: 'app/long-outage GET /notes/1 (check 2)', status: 'pass' }),
    );
  });

  test('gives the same report with two workers, and shards share its routes', async () => {
    const suite = {
      routes: ['GET /notes/1', DELETION, { request: 'GET /notes/1', name: 'again' }],
    };
    const only = ['fault/reset', 'fault/deny'];
    const [one, two, first, second] = await Promise.all(
      [{}, { workers: 2 }, { shard: '1/2' }, { shard: '2/2' }].map((options) =>
        run('careless', suite, { only, ...options }),
      ),
    );
    const outcomes = ({ cases }) => cases.map(({ id, status }) => `${id} ${status}`);
    expect(one.summary.failed).toBe(3);
    expect(outcomes(two)).toEqual(outcomes(one));
    expect([first, second].map(({ routes }) => routes.map(({ name }) => name))).toEqual([
      ['GET /notes/1', 'again'],
      ['DELETE /notes/${ID}'],
    ]);
  });

  test("of one command finds the hole behind a team's own test", async () => {
    const { cases, summary } = await verifyApp({
      suite: 'examples/own-test/pdp.app.yaml',
      only: ['fault/status-500', 'fault/reset'],
    });
    expect(cases.map(({ status }) => status)).toEqual(['fail', 'pass']);
    expect(summary.ok).toBe(false);
  });
});

describe.concurrent('one message with its line, and exit 2, come of', () => {
  let count = 0;
  test.each([
    [
      'a step that fails',
      'login:\n  - { request: POST /login, body: csrf=x }\nroutes: [GET /a]',
      /yaml:6:5 +login\[0\]: this step failed. It got 403 Bad token/,
    ],
    [
      'a step that says it was interrupted',
      'login:\n  - run: echo interrupted; exit 1\nroutes: [GET /a]',
      /yaml:6:5 +login\[0\]: this step failed/,
    ],
    [
      'a capture that finds nothing',
      'login:\n  - { request: GET /health, capture: { A: { json: /a } } }\nroutes: [GET /a]',
      /yaml:6:5 .*A found nothing.*200 ok/,
    ],
    [
      'a pattern that never ends',
      "login:\n  - { request: GET /long, capture: { A: { regex: '(a+)+$' } } }\nroutes: [GET /a]",
      /yaml:6:5 .*took over 1000 ms/,
    ],
    [
      'a step that never ends',
      'routes:\n  - request: GET /a\n    before: [{ run: sleep 600 }]',
      /yaml:7:\d+ .*did not end within 3000 ms/,
    ],
    [
      'a command that never ends',
      'routes:\n  - run: sleep 600',
      /yaml:6:5 .*did not end within 3000 ms/,
    ],
    [
      'a state that never ends',
      'state: { run: sleep 600 }\nroutes: [GET /a]',
      /yaml:5:\d+ +state: .*did not end within 3000 ms/,
    ],
    [
      'a text in "hides" that a grant lacks',
      `login: ${JSON.stringify(form('ada'))}\nroutes:\n  - { request: GET /notes/1, hides: [Payroll] }`,
      /yaml:7:\d+ .*does not have "Payroll"/,
    ],
  ])('%s', async (_what, text, message) => {
    const [suite, json] = [file(`${++count}.yaml`), file(`${count}.json`)];
    writeFileSync(
      suite,
      `version: 2\nurl: http://127.0.0.1:\${PDP_APP_PORT}\nenv: { PORT: '\${PDP_APP_PORT}' }\nready: GET /health\n${text}\n`,
    );
    writeFileSync(json, 'an earlier report');
    const { code, stdout, stderr } = await pdpkit(
      'verify',
      'app',
      suite,
      '--timeout',
      '3s',
      '--json',
      json,
      '--',
      ...testApp('sessions.mjs'),
    );
    expect([code, (stdout + stderr).match(RegExp(message, 'g'))?.length]).toEqual([2, 1]);
    expect(!existsSync(json) || JSON.parse(readFileSync(json, 'utf8')).summary.ok === false).toBe(
      true,
    );
  });
});

describe.concurrent('the kit says what would help', () => {
  test('when the app is never ready', async () => {
    await expect(
      run('careful', { ready: 'GET /notes/1', routes: ['GET /'] }, { startTimeoutMs: 8000 }),
    ).rejects.toThrow(/ready: the app was not ready.*302 to \/login/);
  });

  test('when a route leads to a sign-in page', async () => {
    const report = await run('careful', { login: [], strangerLogin: [], routes: ['GET /notes/1'] });
    expect(blockers(report)).toEqual([
      expect.stringMatching(/302 to \/login, and never asked.*Sign in with "login"/),
    ]);
  });

  const post = (url) => [
    process.execPath,
    '-e',
    `fetch(process.argv[1], { method: 'POST', body: '{"input":{}}' }).then(() => process.exit(1))`,
    url,
  ];
  const grpc = [
    process.execPath,
    '-e',
    `const c = http2.connect(process.env.PDP_CONTROL_URL).on('error', () => {}); c.request({ ':path': '/a.B/Check' }).on('error', () => {}).on('close', () => process.exit(1)).end().resume()`,
  ];
  test.each([
    ["for another dialect's route", 'laravel', post('${PDP_URL}/v1/data/a'), 'Set "dialect: opa"'],
    [
      'for a route that the dialect lacks',
      'openfga',
      post('${PDP_URL}/nothing'),
      'a route that the openfga dialect lacks',
    ],
    [
      'for an app that wants another result from OPA',
      'opa',
      post('${PDP_URL}/v1/data/a/b'),
      'results: [{ path: a/b',
    ],
    ['for gRPC', 'openfga', grpc, 'spoke gRPC'],
  ])('%s', async (_what, dialect, command, hint) => {
    const report = await verifyApp({ suite: { version: 2, dialect, routes: [{ run: command }] } });
    expect(blockers(report)).toEqual([expect.stringContaining(hint)]);
  });
});

test('Ctrl-C leaves neither an app nor a command running', async () => {
  const [suite, pids] = [file('interrupted.yaml'), file('pids')];
  writeFileSync(
    suite,
    `routes:\n  - run: echo $$ >> ${pids}; exec sleep 600\n  - run: echo $$ >> ${pids}; exec sleep 601\n`,
  );
  const running = pdpkit(
    'verify',
    'app',
    suite,
    '--workers',
    '2',
    '--timeout',
    '2m',
    '--',
    'sh',
    '-c',
    `echo $$ >> ${pids}; exec sleep 602`,
  );
  const started = () => (existsSync(pids) ? readFileSync(pids, 'utf8').trim().split('\n') : []);
  while (started().length < 4) await sleep(20);
  running.child.kill('SIGINT');
  expect((await running).signal).toBe('SIGINT');
  for (const pid of started()) expect(() => process.kill(Number(pid), 0)).toThrow('ESRCH');
});
