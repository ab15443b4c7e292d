// Runs each compose service's command in the folder that its Dockerfile stage made. Only what a
// container's network and mounts would provide is swapped: addresses, ports and mounted paths.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { connectPdp } from '#contracts/index.js';
import { startProcessGroup } from '#contracts/processes/process-group.js';
import { bearer, check, control, GRANTED, outcome, send } from '../emulator.js';
import { readComposeFile } from './compose-file.js';
import { baseEnvironment, buildImages } from './dockerfile.js';

const folder = mkdtempSync(join(tmpdir(), 'pdpkit-images-'));
const eventually = (read) => expect.poll(read, { timeout: 60_000 });
let images;
beforeAll(async () => void (images = await buildImages(folder)));
afterAll(() => rmSync(folder, { recursive: true }));

/** Starts a service after those that it depends on. */
async function up(name, variables = {}, extraEnvironment = {}) {
  const { services } = readComposeFile(variables);
  const { build, depends_on = {}, volumes = [], ports = [], environment, command } = services[name];
  const image = images.get(build.target);
  for (const port of ports) expect(port.split(':').at(-1)).toBe(image.port);

  const swaps: [string, string][] = [['0.0.0.0', '127.0.0.1']];
  for (const other of Object.keys(depends_on)) {
    expect(services[other].networks).toEqual(services[name].networks);
    const { url, isHealthy } = await up(other, variables);
    expect(await isHealthy()).toBe(true);
    swaps.push([`http://${other}:${images.get(services[other].build.target).port}`, url]);
    for (const port of services[other].ports ?? []) {
      // Another name for the same place, as the published address is.
      swaps.push([`http://${port.replace(/:\d+$/, '')}`, url.replace('127.0.0.1', 'localhost')]);
    }
  }
  for (const [source, target] of volumes.map((volume) => volume.split(':'))) {
    swaps.push([`${target}/`, `${resolve(source)}/`]);
  }
  const swap = (text) => {
    const found = swaps.find(([from]) => text.startsWith(from));
    return found ? text.replace(...found) : text;
  };

  const cwd = join(image.root, image.workdir);
  const envWith = (port) => {
    const own = Object.entries({ ...image.env, ...environment, ...extraEnvironment });
    const swapped = own.map(([key, value]) => [key, value === image.port ? port : swap(value)]);
    return { ...baseEnvironment(), ...Object.fromEntries(swapped), NO_COLOR: '1' };
  };
  const words = [...image.entrypoint, ...(command ?? image.cmd ?? [])].map(swap);
  const group = await startProcessGroup(words, { cwd, env: envWith('0') });
  onTestFinished(() => group.stop());
  let output = '';
  for (const stream of [group.child.stdout, group.child.stderr]) {
    stream!.on('data', (chunk) => (output += chunk));
  }

  const address = /https?:\/\/127\.0\.0\.1:\d+(?=\D)/;
  if (image.port) await eventually(() => output).toMatch(address);
  const url = address.exec(output)?.[0];
  const isHealthy = () =>
    new Promise((done) => {
      const [program, ...args] = image.healthcheck;
      execFile(program, args, { cwd, env: envWith(new URL(url!).port) }, (error) => done(!error));
    });
  return { ...group, url, isHealthy, output: () => output };
}

test('every image that runs does so as an ordinary user, and the servers need no node_modules', () => {
  expect([...images.keys()].at(-1)).toBe('emulator');
  for (const { build } of Object.values(readComposeFile().services)) {
    expect(images.get(build.target).user).toBe('node');
  }
  for (const { root, env } of [images.get('emulator'), images.get('shop')]) {
    expect(existsSync(join(root, 'app/node_modules'))).toBe(false);
    expect(env.PDPKIT_HOST ?? env.HOST).toBe('0.0.0.0');
  }
});

test('pdp serves and reloads the mounted policy, is healthy until stopped, and stops cleanly', async () => {
  const mounted = join(folder, 'mounted');
  cpSync('examples/shop.policy.yaml', join(mounted, 'mine.yaml'));
  const variables = { POLICY_FOLDER: mounted, POLICY_FILE: 'mine.yaml', PDPKIT_CONTROL_TOKEN: 't' };
  const service = await up('pdp', variables);
  const pdp = connectPdp(service.url, { controlToken: 't' });
  expect(await service.isHealthy()).toBe(true);
  expect((await pdp.journal()).entries).toEqual([]);
  expect((await control(pdp, 'GET', '/status')).status).toBe(401);
  const [script] = /\/assets\/[^"]+\.js/.exec((await control(pdp, 'GET', '/')).text)!;
  expect((await control(pdp, 'GET', script)).text).toContain('Break the PDP');

  expect(await outcome(pdp, GRANTED)).toBe('granted');
  writeFileSync(join(mounted, 'saved'), 'grants: []\n');
  renameSync(join(mounted, 'saved'), join(mounted, 'mine.yaml'));
  await eventually(() => outcome(pdp, GRANTED)).toBe('denied');

  service.signal('SIGTERM');
  expect(await service.exited).toBe(0);
  expect(await service.isHealthy()).toBe(false);
});

test('the image has what expressions and TLS load on demand, and is healthy under TLS', async () => {
  const rules = [{ permissions: ['*'], if: "subject.id.matches('^a')" }];
  writeFileSync(join(folder, 'rules.json'), JSON.stringify({ rules }));
  const variables = { POLICY_FOLDER: folder, POLICY_FILE: 'rules.json' };
  const service = await up('pdp', variables, { PDPKIT_TLS: join(folder, 'tls') });
  expect(service.url).toMatch(/^https:/);
  expect(await service.isHealthy()).toBe(true);
});

test('chaos runs the flaky scenario or the one named, and is healthy through an outage', async () => {
  const flaky = connectPdp((await up('chaos', { SEED: '5' })).url);
  const { scenarios } = (await control(flaky, 'GET', '/scenarios')).json;
  const { faults } = scenarios.find(({ name }) => name === 'flaky');
  expect(await flaky.getFaults()).toEqual({ seed: 5, faults });

  const outage = await up('chaos', { SCENARIO: 'outage' });
  expect((await check(connectPdp(outage.url))).status).toBe(503);
  expect(await outage.isHealthy()).toBe(true);
});

test('shop serves its page, and accepts a step-up made at the address that the browser uses', async () => {
  const shop = await up('shop');
  expect(await shop.isHealthy()).toBe(true);
  expect((await send('GET', `${shop.url}/main.js`)).text).toContain('Stockroom');
  const { pdpUrl } = (await send('GET', `${shop.url}/api/settings`)).json;
  expect(new URL(pdpUrl).hostname).toBe('localhost');

  const remove = (headers) => send('DELETE', `${shop.url}/api/items/8`, undefined, headers);
  const token = await connectPdp(pdpUrl).mintToken({ subject: 'user:ada', aal: 'aal2' });
  expect((await remove({ 'x-shop-user': 'ada' })).status).toBe(403);
  expect((await remove({ 'x-shop-user': 'ada', ...bearer(token) })).status).toBe(200);
  shop.signal('SIGTERM');
  expect(await shop.exited).toBe(0);
});

test('contract runs the kit on the hooks package, against the emulator of its own network', async () => {
  const run = await up('contract');
  expect(await run.exited, run.output()).toBe(0);
  await eventually(run.output).toMatch(/\b[1-9]\d+ passed/);
});
