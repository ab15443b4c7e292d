import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { startPdp } from '../../server/src/index.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const mutant = (name, ...args) => [
  process.execPath,
  join(root, 'contracts/test/mutants', name),
  ...args,
];

/** An emulator for the whole file. */
export async function emulator(options?) {
  const pdp = await startPdp(options);
  afterAll(() => pdp.close());
  return pdp;
}

/** A folder for the whole file; the function gives a path in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'pdpkit-kit-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name) => join(folder, name);
}

export function pdpkit(...args) {
  const child = spawn(process.execPath, ['dist/cli/main.js', ...args], { cwd: root });
  const ending = Promise.all([once(child, 'exit'), text(child.stdout), text(child.stderr)]);
  const result = ending.then(([[code, signal], stdout, stderr]) => ({
    code,
    signal,
    stdout,
    stderr,
  }));
  return Object.assign(result, { child });
}

export async function serve(handler?) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { port: String(port), origin: `http://127.0.0.1:${port}`, close };
}

let ports = 0;

/** Below the range that the system hands out, so that no other test is given it meanwhile. */
export async function freePort() {
  for (;;) {
    const port = 20_000 + ((process.pid * 37 + ports++) % 10_000);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => false)) {
      await new Promise((resolve) => server.close(resolve));
      return String(port);
    }
  }
}

export const idsWith = ({ cases }, wanted) =>
  cases.filter(({ status }) => status === wanted).map(({ id }) => id);
