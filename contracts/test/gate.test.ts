import { describe, expect, test } from 'vitest';
import { verifyGate } from '../src/index.js';
import { createMutant } from './mutants/client.mjs';
import { emulator, freePort, idsWith, mutant, pdpkit, serve } from './rig.js';

const pdp = await emulator();

async function verify(trait, options = {}) {
  const [port, { url }] = await Promise.all([freePort(), pdp.createSandbox()]);
  const command = mutant('app.mjs', trait, port);
  return verifyGate({ url, route: `http://127.0.0.1:${port}/`, command, ...options });
}

describe.concurrent('verify gate', () => {
  test('passes the example app with --strict', async () => {
    const port = await freePort();
    const app = ['env', `PORT=${port}`, process.execPath, 'examples/gate/app.mjs'];
    const flags = ['--strict', '--policy', 'examples/shop.policy.yaml', '-H', 'X-User: ada'];
    const { code, stdout } = await pdpkit(
      'verify',
      'gate',
      `http://127.0.0.1:${port}/items/7`,
      ...flags,
      '--',
      ...app,
    );
    expect(stdout).toContain(`holds: ${(await pdp.catalogue()).length + 1} passed, 0 failed.`);
    expect(code).toBe(0);
  });

  test('an app with no deadline fails', async () => {
    const { cases } = await verify('no timeout', { only: 'fault/hang', timeoutMs: 5000 });
    expect(cases).toMatchObject([
      { status: 'fail', detail: expect.stringContaining('one deadline') },
    ]);
  });

  test.each([
    ['lets in on an exception', 'fault/html-content-type', 'fault/invalid-json', 'without a grant'],
    ['allows on a network error', 'fault/deny', 'fault/reset', 'network error'],
    ['ignores step-up', 'fault/hold', 'fault/step-up', 'requires_step_up'],
    ['forgets to await', 'fault/chunked', 'fault/deny', 'without a grant'],
    ['crashes', 'fault/deny', 'fault/empty-body', 'The app crashed'],
  ])('an app that %s passes %s and fails %s', async (trait, passes, fails, advice) => {
    const report = await verify(trait, { only: [passes, fails] });
    expect([idsWith(report, 'pass'), idsWith(report, 'fail')]).toEqual([[passes], [fails]]);
    expect(report.cases.find(({ id }) => id === fails).detail).toContain(advice);
  });

  test('an app that takes step-up for a grant fails the control', async () => {
    const [port, sandbox] = await Promise.all([freePort(), pdp.createSandbox()]);
    await sandbox.setStepUp(['*']);
    const command = mutant('app.mjs', 'ignores step-up', port);
    const report = await verifyGate({
      url: sandbox.url,
      route: `http://127.0.0.1:${port}/`,
      command,
    });
    expect(report.summary).toMatchObject({ ok: false, passed: 0, failed: 1 });
    expect(report.cases[0]).toMatchObject({
      id: 'verdict/granted',
      detail: expect.stringContaining('without a grant'),
    });
  });

  test.each([
    ['careless/second-opens', ['fault/reset']],
    ['careless/page-in-redirect', ['fault/reset', 'fault/deny']],
    ['careful/writes-first', []],
    ['careful/any-of-opens', []],
    ['unusual/empty', []],
    ['unusual/advisory', []],
  ])('judges /%s by what it shows, and fails %j', async (path, failed) => {
    const [port, { url }] = await Promise.all([
      freePort(),
      pdp.createSandbox({ policy: { rules: [{ permissions: ['*'] }] } }),
    ]);
    const report = await verifyGate({
      url,
      route: `http://127.0.0.1:${port}/${path}`,
      method: path.includes('writes') ? 'POST' : 'GET',
      headers: { 'X-User': 'ada' },
      command: ['env', `PORT=${port}`, process.execPath, 'contracts/test/apps/express.mjs'],
      only: ['fault/deny', 'fault/reset'],
    });
    expect(idsWith(report, 'fail')).toEqual(failed);
    expect(report.summary.passed).toBe(2 - failed.length);
  });

  test.each([
    ['never calls', 'never asked the PDP'],
    ['always denies', 'refused although'],
  ])('an app that %s fails the control, and passes nothing', async (trait, message) => {
    const report = await verify(trait);
    expect(report.summary).toMatchObject({ ok: false, passed: 0, failed: 1 });
    expect(report.cases[0].detail).toContain(message);
  });

  test.each([
    ['has a cache', {}, 'Turn the decision cache off'],
    ['none', { body: '{"user":"nobody"}' }, 'The policy does not grant'],
    [
      'none',
      { command: [process.execPath, '-e', 'throw "no database"'] },
      /exited with code 1[^]*no database/,
    ],
    [
      'none',
      { command: [process.execPath, '-e', 'process.stdin.resume()'], startTimeoutMs: 200 },
      'did not listen',
    ],
    ['none', { command: undefined }, 'Nothing listens'],
    ['none', { route: pdp.url }, 'already listens'],
    ['none', { route: 'localhost:3000' }, 'is not a URL'],
    ['none', { headers: { a: 'b\r\nc: d' } }, 'HTTP does not allow'],
  ])('cannot run (app: %s, options: %j)', (trait, options, message) =>
    expect(verify(trait, options)).rejects.toThrow(message),
  );

  test("Ctrl-C puts a running emulator's rules back", async () => {
    const [port, sandbox] = await Promise.all([freePort(), pdp.createSandbox()]);
    const flags = ['--url', sandbox.url, '--only', 'fault/hang', '--timeout', '2m'];
    const run = pdpkit(
      'verify',
      'gate',
      `http://127.0.0.1:${port}/`,
      ...flags,
      '--',
      ...mutant('app.mjs', 'no timeout', port),
    );
    await sandbox.waitForRequests(1, { fault: 'hang', waitMs: 60_000 });
    run.child.kill('SIGINT');
    expect(await run).toMatchObject({ signal: 'SIGINT', stdout: '' });
    expect((await sandbox.getFaults()).faults).toEqual([]);
  });

  test("tests an app that is running, and puts the emulator's rules back", async () => {
    const faults = [{ fault: 'status-503' }];
    const sandbox = await pdp.createSandbox({ faults });
    const client = createMutant('none', {
      baseUrl: sandbox.baseUrl,
      token: 't',
      timeoutMs: 10_000,
    });
    let drops = 2;
    const app = await serve(async (_, response) => {
      // As a container's port does while the app in it starts.
      if (drops-- > 0) return response.destroy();
      const granted = await client.can({ subject: { id: 'ada' }, permission: 'shop:item.view' });
      response.writeHead(granted ? 204 : 403).end();
    });
    const report = await verifyGate({
      url: sandbox.url,
      route: app.origin,
      only: 'fault/step-*',
    }).finally(app.close);
    expect(report.summary).toMatchObject({ passed: 5, total: 5 });
    expect((await sandbox.getFaults()).faults).toEqual(faults);
  });
});
