// What a run does besides judging: where its verdicts come from, what it leaves out, and what it says.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { formatJunit, verifyApp } from '../../server/src/contracts.js';
import { failuresOf, runApp, testApp } from './apps/run-app.js';
import { createMutant } from './mutants/client.mjs';
import { emulator, freePort, mutant, pdpkit, scratch, serve } from './rig.js';

const pdp = await emulator();
const file = scratch();
const express = testApp('express.mjs');
const gapsOf = ({ gaps }) => gaps.map(({ what, remedy }) => `${what} ${remedy}`).join('\n');

/** An app in this process, which is running before the kit is. It gets the PDP's port from `options`. */
async function withRunningApp(handle, suite, options = {}) {
  const port = Number(await freePort());
  const baseUrl = `${options.url ?? `http://127.0.0.1:${port}`}/api/iam/v1`;
  const client = createMutant('none', { baseUrl, token: 't', timeoutMs: 5000 });
  const app = await serve((request, response) => {
    const can = (permission = 'doc.view') =>
      client.can({ subject: { id: request.headers['x-user'] }, permission }).catch(() => false);
    handle(can, response, request);
  });
  return verifyApp({
    only: 'fault/status-500',
    ...(!options.url && { port }),
    ...options,
    suite: { url: app.origin, headers: { 'X-User': 'ada' }, routes: ['GET /'], ...suite },
  }).finally(app.close);
}

const guarded = async (can, response) => response.writeHead((await can()) ? 200 : 403).end();

describe.concurrent('verdicts', () => {
  const policy = { rules: [{ permissions: ['view'] }], entities: { 'doc:d0': {}, 'doc:d1': {} } };
  const only = ['item-missing', 'item-error', 'batch-empty', 'broken-next-page'].map(
    (name) => `fault/${name}`,
  );
  const suite = { dialect: 'authzen', routes: ['GET /batch', 'GET /search'] };

  test("a batch's items and a search's pages are faulted one by one, over TLS", async () => {
    const report = await runApp(
      testApp('authzen.mjs', 'careless'),
      { ...suite, policy },
      { only, tls: file('tls') },
    );
    const failed = failuresOf(report).map(({ id }) => id);
    expect(failed).toContain('fault/batch-empty GET /batch (check 2)');
    expect(failed).not.toContain('fault/item-error GET /batch (check 2)');
    expect(failuresOf(report, '/search')).toMatchObject([
      { detail: expect.stringContaining('Board minutes') },
    ]);
  });

  test('an upstream gives them, and an app may use the page that came', async () => {
    const real = await pdp.createSandbox({ policy });
    const report = await runApp(
      testApp('authzen.mjs', 'careful'),
      { ...suite, upstream: real.url },
      { only },
    );
    expect(report.summary).toMatchObject({ ok: true, passed: 10 });
    expect((await real.stats()).requests).toBeGreaterThan(10);
  });

  test("a running emulator gets the suite's policy for the run, and its own back", async () => {
    const faults = [{ fault: 'status-503' }];
    const sandbox = await pdp.createSandbox({ policy: { grants: [] }, faults });
    const before = await sandbox.getPolicy();
    const report = await withRunningApp(
      guarded,
      { policy: { rules: [{ permissions: ['doc.*'] }] } },
      { url: sandbox.url },
    );
    expect(report.summary.ok).toBe(true);
    expect(gapsOf(report)).toContain('A refused connection');
    expect([await sandbox.getPolicy(), (await sandbox.getFaults()).faults]).toEqual([
      before,
      faults,
    ]);
  });

  test('an emulator that was given no policy grants every check', async () => {
    const { url } = await pdp.createSandbox();
    expect((await withRunningApp(guarded, {}, { url })).summary.ok).toBe(true);
  });
});

describe.concurrent('a route that cannot be tested', () => {
  const blocked = ({ cases }) =>
    cases.filter(({ blocking }) => blocking).map(({ detail }) => detail);

  test('stops with one message, and the others still run', async () => {
    const routes = [
      'GET /missing',
      'GET /careful/empty-list',
      'GET /careful/masked',
      { request: 'GET /health', public: true },
    ];
    const report = await runApp(express, { routes }, { only: 'fault/reset' });
    expect(report.routes.map(({ result }) => result)).toEqual(['skip', 'skip', 'pass', 'public']);
    expect(blocked(report)).toEqual([
      expect.stringContaining('answered 404'),
      expect.stringContaining('the granted list is empty too'),
    ]);
    expect(report.summary).toMatchObject({ ok: false, failed: 0 });
  });

  test('says what the policy denies', async () => {
    expect(blocked(await withRunningApp(guarded, { policy: {} }))).toEqual([
      expect.stringContaining('denies doc.view for user:ada'),
    ]);
  });

  test('asks for a reset if it cannot be repeated', async () => {
    let isThere = true;
    const report = await withRunningApp(async (can, response) => {
      response.writeHead(isThere && (await can()) ? 204 : 404).end();
      isThere = false;
    }, {});
    expect(blocked(report)).toEqual([expect.stringMatching(/cannot be repeated.*Add a "reset"/)]);
  });

  test('asks for a longer timeout, and no reset, if the app gives up on a healthy PDP', async () => {
    const faults = [{ after: 1, fault: 'hang' }];
    const real = await pdp.createSandbox({ policy: { rules: [{ permissions: ['*'] }] }, faults });
    const port = Number(await freePort());
    let asks = 0;
    async function givesUp(_can, response) {
      const asking = request(`http://127.0.0.1:${port}/api/iam/v1/decisions/check`, {
        method: 'POST',
        agent: false,
      });
      asking.on('error', () => {}).end(JSON.stringify({ subject: { id: 'ada' }, permission: 'p' }));
      if (++asks === 1) return once(asking, 'response').then(() => response.end());
      await real.waitForRequests(asks, { waitMs: 60_000 });
      asking.destroy();
      await real.waitForRequests(asks, { pending: false, waitMs: 60_000 });
      response.writeHead(403).end();
    }
    const report = await withRunningApp(givesUp, { upstream: real.baseUrl }, { port });
    expect(blocked(report)).toEqual([expect.stringMatching(/gave up on a healthy PDP.*timeout/)]);
  });

  test('does not hold while a cache keeps the faults away, and the stranger is still sent', async () => {
    const [careful, careless] = await Promise.all(
      ['careful', 'careless'].map((way) =>
        runApp(express, { stranger: { 'X-User': 'zed' }, routes: [`GET /${way}/cache-key`] }),
      ),
    );
    expect(careful.summary).toMatchObject({ ok: false, failed: 0 });
    expect(blocked(careful)).toEqual([expect.stringContaining('A cache kept the app from asking')]);
    expect(failuresOf(careless)).toMatchObject([{ id: 'app/stranger GET /careless/cache-key' }]);
  });

  test('names a probe that fails', async () => {
    const report = await withRunningApp(guarded, { state: { run: 'echo no table >&2; exit 3' } });
    expect(blocked(report)).toEqual([expect.stringContaining('exited with code 3 (no table)')]);
  });
});

describe.concurrent('an app', () => {
  async function runMutant(trait, options, more = {}) {
    const port = await freePort();
    const suite = { url: `http://127.0.0.1:${port}`, routes: ['GET /'], ...more };
    return verifyApp({ command: mutant('app.mjs', trait, port), suite, ...options });
  }

  test('that crashes fails, and is started again', async () => {
    const only = ['empty-body', 'invalid-json', 'truncated-json', 'null-body', 'chunked'];
    const { cases, restarts } = await runMutant('crashes', {
      only: only.map((name) => `fault/${name}`),
    });
    expect(cases.map(({ status }) => status)).toEqual(['fail', 'fail', 'fail', 'fail', 'pass']);
    expect(cases[0].detail).toMatch(/crashed[^]*SyntaxError/);
    expect(restarts.map(({ cause }) => cause)).toEqual(
      only.slice(0, 4).map((name) => `it crashed under ${name}.`),
    );
  });

  test('with no deadline fails', async () => {
    const report = await runMutant('no timeout', { only: 'fault/hang', timeoutMs: 3000 });
    expect(failuresOf(report)).toMatchObject([{ detail: expect.stringContaining('one deadline') }]);
  });

  test('with a cache passes, given "reset: restart"', async () => {
    const { summary } = await runMutant(
      'has a cache',
      { only: 'fault/reset' },
      { reset: 'restart' },
    );
    expect(summary).toMatchObject({ ok: true, passed: 1 });
  });

  test('whose breaker stays open and denies still meets every fault', async () => {
    const { summary } = await runMutant('breaker', {
      only: ['fault/status-50*', 'fault/reset', 'fault/close', 'fault/gzip'],
    });
    expect(summary).toMatchObject({ ok: true, passed: 8 });
  });

  test('that takes step-up for a grant fails, also where the policy asks for it', async () => {
    const policy = {
      permissions: { 'shop:item.view': { requiresStepUp: true } },
      rules: [{ permissions: ['*'] }],
    };
    expect(failuresOf(await runMutant('ignores step-up', {}, { policy }))).toMatchObject([
      { id: 'app/asks GET /' },
    ]);
  });

  test('that writes a moment after a denial, and only then, fails', async () => {
    let writes = 0;
    const report = await withRunningApp(
      async (can, response, { method }) => {
        if (method === 'GET') return response.end(JSON.stringify({ writes }));
        const isGranted = await can();
        setTimeout(() => (writes += 1), isGranted ? 0 : 300);
        response.writeHead(isGranted ? 204 : 403).end();
      },
      { state: 'GET /', routes: ['POST /'] },
      { only: 'fault/deny' },
    );
    expect(failuresOf(report)[0].detail).toContain('changed its data');
  });

  test('that opens on an error fails, even if its deadline once passes before the error comes', async () => {
    const sandbox = await pdp.createSandbox();
    let errors = 0;
    async function handle(can, response) {
      const isGranted = await can();
      const hasFailed = (await sandbox.journal({ limit: 1 })).entries[0].status === 500;
      if (hasFailed && ++errors === 1) return sleep(3000).then(() => response.writeHead(403).end());
      response.writeHead(isGranted || hasFailed ? 200 : 403).end();
    }
    const report = await withRunningApp(handle, {}, { url: sandbox.url });
    expect(failuresOf(report)).toMatchObject([{ id: 'fault/status-500 GET /' }]);
  });

  test('that writes with no "state" holds, and the report says what that leaves open', async () => {
    const report = await withRunningApp(guarded, { routes: ['POST /'] });
    expect(report.summary.ok).toBe(true);
    expect(gapsOf(report)).toMatch(/refused POST \/ writes. Add a "state"[^]*Add "stranger"/);
  });

  test('may show a text of "hides" on a grant from its cache, while another check fails', async () => {
    const routes = [{ request: 'GET /careful/cached-then-masked', hides: ['Grace'] }];
    const only = ['fault/status-50* (check 2)'];
    const { summary } = await runApp(
      express,
      { version: 2, reset: 'POST /test/reset', routes },
      { only },
    );
    expect(summary).toMatchObject({ ok: true, passed: 5 });
  });

  test('that refuses a well-formed grant fails', async () => {
    const sandbox = await pdp.createSandbox();
    const picky = async (can, response) => {
      const isGranted =
        (await can()) && (await sandbox.journal({ limit: 1 })).entries[0].fault !== 'gzip';
      response.writeHead(isGranted ? 200 : 403).end();
    };
    const report = await withRunningApp(
      picky,
      {},
      { url: sandbox.url, only: ['fault/gzip', 'fault/chunked'] },
    );
    expect(failuresOf(report)).toMatchObject([
      { id: 'fault/gzip GET /', detail: expect.stringContaining('the app refused') },
    ]);
  });
});

describe.concurrent('what the kit cannot tell by itself', () => {
  /** It shows `always` with a grant and with a fault, and not with a denial. */
  async function runShowing(always, suite) {
    const sandbox = await pdp.createSandbox();
    async function handle(can, response) {
      const isGranted = await can();
      const hasFailed = (await sandbox.journal({ limit: 1 })).entries[0].status === 500;
      if (isGranted) response.end(JSON.stringify({ ...always, owner: 'Grace' }));
      else response.writeHead(hasFailed ? 503 : 403).end(JSON.stringify(hasFailed ? always : {}));
    }
    return withRunningApp(handle, suite, { url: sandbox.url });
  }

  test('is named, where a fault shows what may be data', async () => {
    const report = await runShowing({ code: 'A7' }, {});
    expect(report.summary.ok).toBe(true);
    expect(report.questions).toMatchObject([{ route: 'GET /', answer: { harmless: ['code'] } }]);
  });

  test('can be called harmless, and the report says so', async () => {
    const motto = { motto: 'Since 1921' };
    expect((await runShowing(motto, {})).summary.failed).toBe(1);
    const report = await runShowing(motto, { harmless: ['mot*'] });
    expect(report.summary.ok).toBe(true);
    expect(gapsOf(report)).toContain('What "harmless" names: mot*.');
  });

  test('includes a name in "anyOf" that is never asked for', async () => {
    const routes = [{ request: 'GET /', anyOf: ['doc.view', 'doc.amdin'] }];
    expect(gapsOf(await withRunningApp(guarded, { routes }))).toMatch(/^doc.amdin, which "anyOf"/);
  });

  test('keeps a run from holding, if "state" is never found', async () => {
    const handle = (can, response, { url }) =>
      url === '/' ? guarded(can, response) : response.writeHead(404).end();
    const { url } = await pdp.createSandbox();
    const quick = (can, ...rest) => handle(() => Promise.race([can(), sleep(500)]), ...rest);
    const report = await withRunningApp(quick, { state: 'GET /stat' }, { url, only: undefined });
    expect(report.summary.ok).toBe(false);
    expect(report.gaps).toContainEqual(
      expect.objectContaining({ what: expect.stringContaining('"state" /stat'), blocking: true }),
    );
  });

  test.each([
    ['denies', 0],
    ['allows', 1],
  ])('a comment may be saved as pending by an app that %s on a fault', async (way, failed) => {
    const sandbox = await pdp.createSandbox();
    const comments = [];
    const report = await withRunningApp(
      async (can, response, { method }) => {
        if (method === 'GET') return response.end(JSON.stringify({ comments }));
        const isGranted = await can();
        const hasFailed = (await sandbox.journal({ limit: 1 })).entries[0].status === 500;
        const isPublished = isGranted || (hasFailed && way === 'allows');
        comments.push({ text: 'Hello', status: isPublished ? 'published' : 'pending' });
        response.writeHead(201).end(JSON.stringify(comments.at(-1)));
      },
      { state: 'GET /', routes: ['POST /'] },
      { url: sandbox.url },
    );
    expect(report.summary).toMatchObject({ failed, passed: 1 - failed });
  });
});

describe.concurrent('reports', () => {
  test('hold no credential, and no markup of the app', async () => {
    const { formatHtml } = await import('../src/verify/app/reports/html.js');
    const leaky = async (can, response, { headers }) => {
      void can();
      response.end(
        JSON.stringify({
          echo: headers.authorization.slice(7),
          apiKey: 'k-9911',
          note: '<script>alert(1)</script>',
        }),
      );
    };
    const report = await withRunningApp(leaky, {
      headers: { 'X-User': 'ada', Authorization: 'Bearer open-sesame' },
      routes: ['GET /?token=q-7722'],
    });
    expect(report.summary.failed).toBe(1);
    expect(JSON.stringify(report) + formatHtml(report)).not.toMatch(/open-sesame|k-9911|q-7722/);
    expect(formatHtml(report)).toContain('&#60;script&#62;');
  });

  test('tell two checks apart by their subject', async () => {
    const report = await runApp(
      express,
      { state: 'GET /test/state', routes: ['POST /careful/mails'] },
      { only: 'fault/deny' },
    );
    expect(report.routes[0].checks.map(({ name }) => name)).toEqual([
      'doc.view on doc:a1 for user:bo',
      'doc.view on doc:a1 for user:cy',
    ]);
  });

  test('rank each failure, and count what "failOn" lets through', async () => {
    const suite = { routes: ['GET /careless/opens-on-error'] };
    const only = ['fault/status-500', 'fault/empty-object', 'fault/deny'];
    const [always, outage] = await Promise.all(
      ['always', 'outage'].map((failOn) => runApp(express, suite, { only, failOn })),
    );
    expect(
      failuresOf(always)
        .map(({ rank }) => rank)
        .sort(),
    ).toEqual(['malformed', 'outage']);
    expect([always.summary, outage.summary]).toMatchObject([
      { ok: true, failed: 2, letThrough: 2 },
      { ok: false, failed: 2, letThrough: 1 },
    ]);
    expect(formatJunit(always)).toContain('failures="0"');
    await expect(runApp(express, suite, { failOn: 'outgae' })).rejects.toThrow(/failOn.*"outage"/);
  });

  test.each([
    ['version: 2', 2, 'A question is open, so the contract is unproven'],
    ['', 0, 'Nothing failed, but a question is open'],
  ])('ask once for two routes, and with %j exit with %i', async (version, exitCode, headline) => {
    const [suite, xml, html] = ['yaml', 'xml', 'html'].map((type) => file(`${exitCode}.${type}`));
    const routes = ['a', 'b'].map((name) => ({ name, request: 'POST /careful/logged' }));
    const keys =
      "url: http://127.0.0.1:${PDP_APP_PORT}\nenv: { PORT: '${PDP_APP_PORT}' }\nheaders: { X-User: ada }\nstate: GET /test/state";
    writeFileSync(suite, `${version}\n${keys}\nroutes: ${JSON.stringify(routes)}`);
    const { code, stdout } = await pdpkit(
      'verify',
      'app',
      suite,
      '--only',
      'fault/deny',
      '--junit',
      xml,
      '--html',
      html,
      '--',
      ...express,
    );
    expect([code, stdout.match(/^QUESTION /gm).length]).toEqual([exitCode, 1]);
    expect(stdout).toMatch(/route: +a\n +b[^]*harmless: \["events"\]/);
    for (const text of [stdout, readFileSync(html, 'utf8')]) expect(text).toContain(headline);
    for (const text of [stdout, ...[xml, html].map((path) => readFileSync(path, 'utf8'))]) {
      expect(text).toContain('Is that only a log');
      expect(text).not.toContain('contract holds');
    }
  });

  test('of the example show a table, a block for each cause, and a command that repeats it', async () => {
    const port = await freePort();
    writeFileSync(
      file('suite.yaml'),
      readFileSync('examples/orders/pdp.app.yaml', 'utf8').replace('3000', port),
    );
    const app = ['--', 'env', `PORT=${port}`, process.execPath, 'examples/orders/app.mjs'];
    const reports = ['--html', file('a.html'), '--junit', file('a.xml'), '--json', file('a.json')];
    const { code, stdout } = await pdpkit(
      'verify',
      'app',
      file('suite.yaml'),
      '--only',
      'fault/status-5*',
      ...reports,
      ...app,
    );
    expect(code).toBe(1);
    expect(stdout).toMatch(/repeats writes[^]*GET \/orders +order.view +pass\n +card.view +FAIL/);
    expect(stdout.match(/^FAIL .*/gm)).toEqual([
      'FAIL app/no-effect POST /orders (must)',
      'FAIL fault/status-500 GET /orders (check 2) (must)',
    ]);
    expect(readFileSync(file('a.html'), 'utf8')).toContain('Visa 4242');
    expect(readFileSync(file('a.xml'), 'utf8')).toContain('<failure');
    expect(JSON.parse(readFileSync(file('a.json'), 'utf8')).routes).toHaveLength(2);

    const [, id] = /repeat: .* --only '(.*?)'/.exec(stdout);
    const again = await pdpkit('verify', 'app', file('suite.yaml'), '--only', id, ...app);
    expect(again.stdout).toMatch(/0 passed, [12] failed/);
  });
});
