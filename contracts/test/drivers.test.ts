import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { Value } from '@sinclair/typebox/value';
import { JSDOM } from 'jsdom';
import { describe, expect, test, vi } from 'vitest';
import { Report, verifyClient } from '../src/index.js';
import { ClientRig } from '../src/verify/client/client-rig.js';
import { clientCases } from '../src/verify/client/verify-client.js';
import { runCases } from '../src/verify/runner/run-cases.js';
import { emulator, idsWith, mutant, pdpkit, scratch } from './rig.js';

const pdp = await emulator();
const { url } = pdp;
const path = scratch();
const verify = (trait, options) =>
  verifyClient({ url, command: mutant('driver.mjs', trait), ...options });
const cli = (...args) => pdpkit('verify', 'client', ...args);

/** A zombie has ended, and only waits for its parent. */
const isRunning = (pid) =>
  /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout);
const haveEnded = (pids) =>
  vi.waitFor(() => expect(pids.map(isRunning)).toEqual([false, false]), 30_000);

describe.concurrent('a driver', () => {
  test('that starts slowly is waited for', async () => {
    expect((await verify('starts slowly', { only: 'fault/hang' })).summary.passed).toBe(1);
  });

  // suites/client.test.ts holds the JavaScript client to every case, so here it gets those that
  // depend on its driver: tokens, lines that overlap, a client that is kept, and the timeout.
  const ofDriver = ['token/*', 'concurrent/aal', 'cache/*', 'verdict/step-up-*', 'fault/hang'];
  const only = (globs) => ['--url', url, ...globs.map((glob) => `--only=${glob}`)];

  test.each([
    ['Python', ['--', 'python3', 'examples/drivers/python_driver.py']],
    [
      'JavaScript',
      ['--tokens', ...only(ofDriver), '--', process.execPath, 'examples/drivers/javascript.mjs'],
    ],
    ['a module', ['--tokens', '--module', '@pdpkit/react', ...only(['token/*', 'wire/*'])]],
  ])('in %s passes with --strict', async (_, args) => {
    const { code, stdout } = await cli('--strict', ...args);
    expect(stdout).toMatch(/The contract holds: \d+ passed, 0 failed\.\n$/);
    expect(code).toBe(0);
  });

  test('that prints noise passes, and the noise is not shown', async () => {
    // Not the long outage, which on a busy machine notes how few timeouts it had time for.
    const report = await verify('noisy', {
      only: [
        'verdict/granted',
        'verdict/*-deny',
        'verdict/step-up-*',
        'verdict/other-*',
        'verdict/retry',
      ],
    });
    expect(report.cases.filter(({ status, detail }) => status !== 'pass' || detail)).toEqual([]);
  });

  test('that crashes fails that case, and is started again', async () => {
    const report = await verify('crashes on step-up', { only: 'verdict/step-up-*' });
    expect(report.cases.map(({ status }) => status)).toEqual(['fail', 'pass']);
    expect(report.cases[0].detail).toMatch(/exited with code 1[^]*no such level/);
  });

  test('that always crashes is started three times', async () => {
    const { summary } = await verifyClient({
      url,
      command: [process.execPath, '-e', 'process.exit(3)'],
    });
    expect(summary).toMatchObject({ ok: false, passed: 0, failed: 3 });
  });

  test('that leaves eight lines unanswered cuts the run short', async () => {
    let asked = 0;
    const ask = async () =>
      asked++ === 0 ? { kind: 'answer', granted: false } : { kind: 'silent', problem: 'Silent.' };
    const rig = new ClientRig(
      pdp,
      { isWarm: true, ask, output: () => [], stop: async () => {} },
      {},
    );
    const cases = clientCases(await pdp.catalogue()).filter(({ id }) => id.startsWith('fault/'));
    const report = await runCases(cases, cases, rig, {});
    expect(report.summary).toMatchObject({ failed: 8, skipped: cases.length - 8 });
  });

  test('that never reads fails once, and nothing that it started is left', async () => {
    const file = path('deaf.pids');
    const command = ['sh', '-c', 'trap "" TERM; sleep 600 & printf "$$ $!" > "$0"; wait', file];
    const report = await verifyClient({ url, command, startTimeoutMs: 4000 });
    expect(idsWith(report, 'fail')).toEqual(['verdict/granted']);
    expect(report.cases[0].detail).toContain('--start-timeout');
    await haveEnded(readFileSync(file, 'utf8').split(' '));
  });

  test('is stopped, with all that it started, on Ctrl-C', async () => {
    const file = path('interrupted.pids');
    const run = cli('--start-timeout', '2m', '--', ...mutant('driver.mjs', 'never reads', file));
    const pids = await vi.waitFor(
      () => /(\d+) (\d+)/.exec(readFileSync(file, 'utf8')).slice(1),
      60_000,
    );
    expect(pids.map(isRunning)).toEqual([true, true]);
    run.child.kill('SIGINT');
    expect(await run).toMatchObject({ signal: 'SIGINT', stdout: '' });
    await haveEnded(pids);
  });

  test('that answers with a string is told of the protocol', async () => {
    const { cases } = await verify('answers in words', { only: 'verdict/granted' });
    expect(cases[0]).toMatchObject({
      status: 'fail',
      detail: expect.stringContaining('true or false'),
    });
  });

  test('cannot put control characters or markup into a report', async () => {
    const [json, junit] = [path('out/report.json'), path('out/report.xml')];
    const flags = [
      '--only=fault/de*',
      '--json',
      json,
      '--junit',
      junit,
      '--url',
      url,
      '--control-token',
      'secret',
    ];
    const { code, stdout } = await cli(...flags, '--', ...mutant('driver.mjs', 'hostile'));
    const report = JSON.parse(readFileSync(json, 'utf8'));
    const xml = new JSDOM(readFileSync(junit), { contentType: 'text/xml' }).window.document;
    expect(code).toBe(1);
    expect(Value.Check(Report, report)).toBe(true);
    expect(xml.querySelectorAll('failure')).toHaveLength(1);
    for (const text of [stdout, report.cases[0].detail, xml.querySelector('failure').textContent]) {
      expect(text).toContain('| \\u001b[2J\\u0000\\u0007');
      expect(text).toContain(']]><failure a="1">&amp;\\u000d::error::');
      expect(text).not.toMatch(/(?!\n)\p{Cc}|secret/u);
      expect(text).toContain(
        `verify client --url ${url} --control-token "$PDPKIT_CONTROL_TOKEN" --only fault/deny -- `,
      );
    }
  });
});

writeFileSync(path('empty.mjs'), 'export const other = 1;');

test.concurrent.each([
  [[], 'Give either a driver'],
  [['--', 'no-such-driver'], 'there is no such command'],
  [['--', process.execPath, 'no-such.mjs'], 'there is no file "no-such.mjs"'],
  [['--module', './no-such.mjs'], 'there is no file'],
  [['--module', path('empty.mjs')], 'does not export IamClient'],
  [['--only', 'token/*', '--', 'true'], '--tokens'],
  [['--timeout', 'soon', '--', 'true'], '--timeout: expected a duration'],
  [['--json', '.', '--', 'true'], 'Cannot write the report'],
])('verify client %j cannot run, and exits 2', async (args, message) => {
  const { code, stderr } = await cli('--url', url, ...args);
  expect(stderr).toContain(message);
  expect(code).toBe(2);
});
