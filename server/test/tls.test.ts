import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Agent, request } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { trustingEnvironment } from '#contracts/processes/trust.js';
import { emulator, GRANTED } from './emulator.js';

function newFolder() {
  const parent = mkdtempSync(join(tmpdir(), 'pdpkit-'));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  return join(parent, 'tls');
}

function ask({ baseUrl, certificate }, headers = {}) {
  const dispatcher = new Agent({ connect: { ca: certificate } });
  const body = JSON.stringify(GRANTED);
  return request(`${baseUrl}/decisions/check`, { method: 'POST', headers, body, dispatcher });
}

test('emulators that start together make one pair, keep the key private, and serve HTTPS', async () => {
  const tls = newFolder();
  const both = await Promise.all([emulator({ tls }), emulator({ tls })]);
  const certificate = readFileSync(join(tls, 'cert.pem'), 'utf8');
  expect(statSync(join(tls, 'key.pem')).mode & 0o077).toBe(0);
  for (const pdp of [...both, await emulator({ tls })]) {
    const sandbox = await pdp.createSandbox();
    expect(sandbox.url).toMatch(/^https:/);
    for (const baseUrl of [sandbox.baseUrl, pdp.baseUrl.replace('127.0.0.1', 'localhost')]) {
      expect((await (await ask({ baseUrl, certificate })).body.json()).data.allowed).toBe(true);
    }
  }
});

test('a reset is a real one under TLS too', async () => {
  const pdp = await emulator({ tls: newFolder() });
  await expect(ask(pdp, { 'x-pdp-fault': 'reset' })).rejects.toMatchObject({ code: 'ECONNRESET' });
  await expect(ask(pdp, { 'x-pdp-fault': 'close' })).rejects.toMatchObject({
    code: 'UND_ERR_SOCKET',
  });
});

test('Node, Python and curl trust the certificate with the variables made for a child', async () => {
  const pdp = await emulator({ tls: newFolder() });
  const url = `${pdp.url}/.well-known/authzen-configuration`;
  const env = { ...process.env, ...(await trustingEnvironment(pdp.certificate)) };
  for (const [program, ...args] of [
    ['node', '-e', 'fetch(process.argv[1]).then((r) => r.text()).then(console.log)'],
    [
      'python3',
      '-c',
      'import sys, urllib.request as u; print(u.urlopen(sys.argv[1]).read().decode())',
    ],
    ['curl', '-sS'],
  ]) {
    const { stdout } = await promisify(execFile)(program, [...args, url], { env });
    expect(JSON.parse(stdout).policy_decision_point).toBe(pdp.url);
    await expect(promisify(execFile)(program, [...args, url])).rejects.toThrow(/cert/i);
  }
});

test('half a pair, or a pair that does not fit, is refused and left as it is', async () => {
  const [tls, other] = [newFolder(), newFolder()];
  await Promise.all([emulator({ tls }), emulator({ tls: other })]);
  const key = join(tls, 'key.pem');
  writeFileSync(key, readFileSync(join(other, 'key.pem')));
  await expect(emulator({ tls })).rejects.toThrow('is not the key of cert.pem');
  writeFileSync(key, 'words');
  await expect(emulator({ tls })).rejects.toThrow('is not an unencrypted private key');
  rmSync(join(tls, 'cert.pem'));
  await expect(emulator({ tls })).rejects.toThrow('cert.pem is missing');
  expect(readFileSync(key, 'utf8')).toBe('words');
});
