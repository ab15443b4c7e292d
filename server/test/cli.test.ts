import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { promisify } from 'node:util';
import { decodeJwt } from 'jose';
import { describe, expect, test } from 'vitest';
import { connectPdp } from '#contracts/index.js';
import { run, serve, start } from './command-line.js';
import { check, emulator, GRANTED, outcome, send, SHOP } from './emulator.js';
import { folder } from './files.js';
import { rawCheck } from './raw-socket.js';

const hasIpv6 = Object.values(networkInterfaces()).some((list) =>
  list.some(({ address }) => address === '::1'),
);

describe('serve', () => {
  test('prints a curl line that gets a grant, under --production too', async () => {
    const pdp = await serve(['--production'], { cwd: folder()() });
    const [line] = await pdp.printed(/curl .*(?=\n)/);
    const { stdout } = await promisify(execFile)('sh', ['-c', line]);
    expect(JSON.parse(stdout).data).toMatchObject({ allowed: true, requires_step_up: false });
  });

  test('logs one line per request, as text, and each kind of warning once', async () => {
    const pdp = await serve([SHOP, '--step-up', 'shop:*.view', '--step-up', 'other'], {
      env: { FORCE_COLOR: '1', CI: '1' },
    });
    expect(await outcome(pdp, GRANTED)).toBe('step-up');
    await check(pdp, { ...GRANTED, subject: { id: '\u001b[2J\nforged' } });
    await send('POST', `${pdp.url}/step-up/challenges`, GRANTED);
    await pdp.printed(/the code is 123456/);
    const { stdout } = pdp.output;
    expect(stdout).toMatch(
      /^\d\d:\d\d:\d\d {2}200 {2}step-up {2}user:ada shop:item.view {2}[\d.]+ms$/m,
    );
    expect(stdout).toContain('user:\\u001b[2J\\nforged');
    expect(stdout).not.toContain('\u001b');
    expect(stdout.match(/no Idempotency-Key/g)).toHaveLength(1);
  });

  test('takes options from the environment, and with --json prints a ready line first', async () => {
    const env = {
      PDPKIT_SEED: '7',
      PDPKIT_ERROR_RATE: '100%',
      PDPKIT_LATENCY: '1h',
      PDPKIT_PRODUCTION: 'false',
    };
    const pdp = await serve(['--json', '--latency', '3ms'], { env });
    expect((await check(pdp)).status).toBe(503);
    await pdp.printed(/"event":"request".*\n/);
    const [ready, ...rest] = pdp.output.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(ready).toEqual({ event: 'ready', url: pdp.url, baseUrl: pdp.baseUrl, seed: 7 });
    expect(rest.at(-1)).toMatchObject({ fault: 'status-503', latencyMs: 3, outcome: 'granted' });
  });

  test('answers on both loopback addresses, where there are two', async () => {
    const { port } = new URL((await serve()).url);
    for (const host of ['localhost', '127.0.0.1', ...(hasIpv6 ? ['[::1]'] : [])]) {
      expect(await outcome({ baseUrl: `http://${host}:${port}/api/iam/v1` }, GRANTED)).toBe(
        'granted',
      );
    }
  });

  test.each(['SIGINT', 'SIGTERM'])(
    '%s stops it with connections open and delays pending',
    async (signal) => {
      const pdp = await serve(['--latency', '1h']);
      const delayed = rawCheck(pdp, { connection: 'keep-alive' });
      await connectPdp(pdp.url).waitForRequests(1);
      pdp.child.kill(signal);
      expect((await pdp.ended).code).toBe(0);
      expect((await delayed.ended).bytes).toHaveLength(0);
    },
  );

  test('names a port that is in use', async () => {
    const { port } = new URL((await emulator()).url);
    expect(await run(['serve', '--port', port])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`Port ${port} is already in use`),
    });
  });
});

test.each([
  ['serve --latency fast', /--latency: expected a duration/],
  ['serve --error-rate 50', /--error-rate: expected a share/],
  ['serve --port 70000', /--port: expected a port/],
  ['serve --seed x', /--seed: expected a whole number/],
  ['serve --fault rest', /--fault: .*Did you mean "reset"/],
  ['serve --scenario flakey', /Did you mean "flaky"/],
  ['serve --rate-limit lots', /--rate-limit: expected a rate/],
  ['serve --upstream iam', /--upstream: expected an http/],
  ['serve --upstream http://127.0.0.1:1 --step-up x', /--step-up cannot be used with --upstream/],
  ['serve --latncy 5', /Did you mean --latency/],
  ['serve missing.yaml', /Cannot read missing.yaml: there is no such file/],
  ['serve examples', /it is a folder/],
  ['srve', /Did you mean serve/],
  ['exec npm test', /Put it after "--"/],
  ['exec -- no-such-command', /Cannot run "no-such-command"/],
  ['check user:ada', /missing required argument 'permission'/],
  [`check user:ada p --policy ${SHOP} --context [1]`, /--context: expected a JSON object/],
  ['token user:ada --url 4010', /is not a URL/],
])('"pdpkit %s" exits 2 with a message and no stack trace', async (line, message) => {
  const { code, stderr } = await run(line.split(' '));
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test.each([
  ['user:ada shop:item.view', 0, /^granted\n.*shop:manager/],
  ['user:ada shop:item.delete', 1, /^step-up\n/],
  ['user:ada shop:item.delete item:archive --aal aal2', 1, /^denied\n.*a deny wins/],
  [
    'user:bo shop:order.refund --organization acme --context {"amount":5} --json',
    0,
    /"allowed":true.*"policy_version":7/,
  ],
])('"pdpkit check %s" exits %i', async (line, code, text) => {
  expect(await run(['check', ...line.split(' '), '--policy', SHOP])).toMatchObject({
    code,
    stdout: expect.stringMatching(text),
  });
});

test('init writes a policy that works, and never writes over one', async () => {
  const path = folder();
  const cwd = path();
  expect((await run(['check', 'user:ada', 'shop:item.view'], { cwd })).code).toBe(2);
  expect((await run(['init'], { cwd })).code).toBe(0);
  const written = readFileSync(path('pdp.yaml'), 'utf8');
  expect(await run(['check', 'user:bo', 'app:doc.edit', 'doc:7'], { cwd })).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect((await run(['init'], { cwd })).code).toBe(2);
  expect(readFileSync(path('pdp.yaml'), 'utf8')).toBe(written);
});

test('init --manifest grants the first role of the manifest', async () => {
  const manifest = {
    schema: 'laravel-iam.manifest.v2',
    app: { key: 'hr' },
    permissions: [{ key: 'a' }],
    roles: [{ key: 'r', permissions: ['a'] }],
  };
  const cwd = folder({ 'my app.json': JSON.stringify(manifest) })();
  await run(['init', '--manifest', 'my app.json'], { cwd });
  expect((await run(['check', 'user:ada', 'hr:a'], { cwd })).code).toBe(0);
});

test('faults lists the catalogue, and token mints from a running emulator', async () => {
  const pdp = await emulator({ controlToken: 'c' });
  const { stdout } = await run(['faults']);
  for (const { name } of await pdp.catalogue()) expect(stdout).toContain(`  ${name} `);
  const minted = await run([
    'token',
    'user:ada',
    '--aal',
    'aal2',
    '--expires-in',
    '60',
    '--url',
    pdp.url,
    '--control-token',
    'c',
  ]);
  const claims = decodeJwt(minted.stdout.trim());
  expect([claims.sub, claims.acr, claims.exp - claims.iat]).toEqual(['ada', 'aal2', 60]);
});

describe('exec', () => {
  const node = (script) => ['--', process.execPath, '-e', script];
  // A process that has ended stays listed until something collects it, which a container may not do.
  const isRunning = (pid) =>
    promisify(execFile)('ps', ['-o', 'stat=', '-p', pid]).then(
      ({ stdout }) => !stdout.includes('Z'),
      (error) => error.code !== 1,
    );

  test('gives the command the addresses, passes on its exit code and ends with a summary', async () => {
    const script = `fetch(process.env.PDP_URL + '/decisions/check', { method: 'POST', body: ${JSON.stringify(JSON.stringify(GRANTED))} })
      .then(({ status }) => { console.log(status, process.env.PDP_URL.replace(process.env.PDP_CONTROL_URL, '')); process.exit(3); })`;
    const { code, stdout, stderr } = await run(
      ['exec', SHOP, '--seed', '9', '--fault', 'status-500', ...node(script)],
      { env: { FORCE_COLOR: '0' } },
    );
    expect([code, stdout]).toEqual([3, '500 /api/iam/v1\n']);
    expect(stderr).toMatch(
      /served 1 request\n.*1 granted.*\n.*1 status-500\n.*1 no-token.*\n.*--seed 9\)\n$/,
    );
  });

  test('passes on a signal, and leaves no grandchild behind, even one that ignores it', async () => {
    const stubborn =
      "process.on('SIGTERM', () => {}); console.log('pid ' + process.pid); setTimeout(() => {}, 60000)";
    const script = `require('child_process').spawn(process.execPath, ['-e', ${JSON.stringify(stubborn)}], { stdio: 'inherit' })`;
    const running = start(['exec', ...node(script)]);
    const [, pid] = await running.printed(/pid (\d+)\n/);
    expect(await isRunning(pid)).toBe(true);
    running.child.kill('SIGTERM');
    expect((await running.ended).code).toBe(143);
    await expect.poll(() => isRunning(pid)).toBe(false);
  });
});

test('a bad value from the environment is reported under its variable', async () => {
  const { stderr } = await run(['serve'], { env: { PDPKIT_ERROR_RATE: 'abc' } });
  expect(stderr).toMatch(/^PDPKIT_ERROR_RATE: expected a share/);
});
