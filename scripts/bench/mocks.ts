// WireMock, Prism and Mockoon, each serving one static stub with its logging turned down.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Contender, SMALL } from './servers.js';
import { CHECK_PATH, scratchFile, STUB } from './workload.js';

// The newest versions that run on Node 20.
const PACKAGES = { wiremock: '3.13.2', '@stoplight/prism-cli': '5.14.2', '@mockoon/cli': '9.9.0' };

/** Installs them outside the project. Without install scripts, their install-time telemetry never runs. */
function install(): string {
  const folder = join(homedir(), '.cache', 'pdpkit-bench', Object.values(PACKAGES).join('_'));
  if (!existsSync(join(folder, 'node_modules/.package-lock.json'))) {
    mkdirSync(join(folder, 'mappings'), { recursive: true });
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies: PACKAGES }));
    const args = ['install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'];
    execFileSync('npm', args, { stdio: ['ignore', 2, 2] });
  }
  return folder;
}

export function mocks(): Contender[] {
  const folder = install();
  const installed = (path: string): string => join(folder, 'node_modules', path);
  writeFileSync(
    join(folder, 'mappings/check.json'),
    JSON.stringify({
      request: { method: 'POST', url: CHECK_PATH },
      response: { status: 200, jsonBody: STUB },
    }),
  );
  const content = { 'application/json': { example: STUB } };
  const openApi = scratchFile(
    'openapi.json',
    JSON.stringify({
      openapi: '3.0.3',
      info: { title: 'stub', version: '1' },
      paths: {
        [CHECK_PATH]: {
          post: {
            requestBody: { content: { 'application/json': {} } },
            responses: { 200: { description: 'ok', content } },
          },
        },
      },
    }),
  );
  const commands: Record<string, (port: string) => string[]> = {
    WireMock: (port) => [
      ...['java', '-jar', installed(`wiremock/build/wiremock-standalone-${PACKAGES.wiremock}.jar`)],
      ...['--root-dir', folder, '--bind-address', '127.0.0.1', '--port', port],
      ...['--no-request-journal', '--disable-request-logging'],
    ],
    Prism: (port) => [
      ...[process.execPath, installed('@stoplight/prism-cli/dist/index.js'), 'mock', openApi],
      ...['--host', '127.0.0.1', '--port', port, '--verboseLevel', 'silent'],
    ],
    Mockoon: (port) => [
      ...[process.execPath, installed('@mockoon/cli/bin/run.js'), 'start', '--data', openApi],
      ...[
        '--hostname',
        '127.0.0.1',
        '--port',
        port,
        '--disable-log-to-file',
        '--disable-admin-api',
      ],
    ],
  };
  return Object.entries(commands).map(([name, command]) => ({ name, size: SMALL, command }));
}
